"""A surrogate's uncertainty carried into pf: the paper's methods."""
