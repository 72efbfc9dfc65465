"""Reliability studies as a Snakemake workflow."""

from ghqrm.errors import Collapse

__all__ = ["Collapse"]
__version__ = "0.1.0"
