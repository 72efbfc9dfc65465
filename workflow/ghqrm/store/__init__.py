"""Where things lie, and how they are named and kept whole."""
