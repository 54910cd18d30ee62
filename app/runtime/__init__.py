"""How the service runs: its settings, child processes, broker and log."""
