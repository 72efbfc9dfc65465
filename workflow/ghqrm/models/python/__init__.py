"""A Python function."""
