"""Failure modes and their system, on a surrogate for each response."""
