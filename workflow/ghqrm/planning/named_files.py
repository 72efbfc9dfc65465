"""The files that a study names. Each is a mapping with its path and its SHA-256."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ghqrm.files import Json


def named_files(value: Any) -> Iterator[Json]:
    if _is_file(value):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from named_files(item)


def movable(value: Any, folder: Path) -> Any:
    """With paths relative to the study's folder, so that moving it reruns nothing."""
    if _is_file(value):
        return value | {"path": os.path.relpath(value["path"], folder)}
    if isinstance(value, list):
        return [movable(item, folder) for item in value]
    if isinstance(value, dict):
        # A script that a command names by its absolute path stays where it is.
        return {key: v if key == "installed" else movable(v, folder) for key, v in value.items()}
    return value


def _is_file(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("sha256"), str) and "path" in value
