"""Gaussian processes, and the warped and piecewise fits of a response."""
