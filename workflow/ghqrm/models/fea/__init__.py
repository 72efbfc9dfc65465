"""The built-in finite elements."""
