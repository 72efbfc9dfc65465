"""The random inputs: distributions, correlation, and the map to standard normal space."""
