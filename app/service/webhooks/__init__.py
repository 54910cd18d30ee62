"""Telling a client that its job has ended."""
