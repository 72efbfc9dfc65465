"""Reliability studies as a Snakemake workflow. The public surface is the command line."""

__version__ = "0.1.0"
