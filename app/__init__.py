"""quayplan: plans for container terminals. These modules are internal; see docs/architecture.md."""

__version__ = "0.2.0"
