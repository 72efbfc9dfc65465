"""A module for each stage: its settings, what it reads, and its result. See job.py."""
