"""The Gaussian process, and its fit as a surrogate."""
