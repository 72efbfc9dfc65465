"""Starts a stage in a process of its own."""
