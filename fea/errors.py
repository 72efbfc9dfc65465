"""What this package raises for bad input."""


class FeaError(ValueError):
    """A part cannot be meshed, or a problem has no solution. The message names the cause."""


class NoSuchFace(FeaError):
    """A choice of face holds none."""
