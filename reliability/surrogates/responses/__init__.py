"""A surrogate of one response: smooth pieces, of which the least or the largest governs."""
