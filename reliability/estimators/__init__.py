"""FORM, SORM, sampling and Gauss-Hermite quadrature."""
