"""Geometry, meshing and linear elasticity in ten-node tetrahedra. Knows nothing of probability."""
