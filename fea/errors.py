"""The one error that this package raises for bad input."""


class FeaError(ValueError):
    """A part cannot be meshed, or a problem has no solution. The message names the cause."""
