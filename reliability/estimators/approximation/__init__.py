"""FORM and SORM, and the search for design points."""
