"""Reliability studies as a Snakemake workflow."""

from typing import TYPE_CHECKING, Any

from ghqrm.language.errors import Collapse
from ghqrm.version import __version__

if TYPE_CHECKING:
    from ghqrm.notebook import open_results

__all__ = ["Collapse", "__version__", "open_results"]


def __getattr__(name: str) -> Any:
    if name != "open_results":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ghqrm.notebook import open_results  # only now, since every job imports this file

    return open_results
