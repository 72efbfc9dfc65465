"""A study's progress, for a terminal, a log and ghqrm status."""
