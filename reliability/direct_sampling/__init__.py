"""Reliability analysis with no surrogate, for a limit state that is cheap to evaluate."""
