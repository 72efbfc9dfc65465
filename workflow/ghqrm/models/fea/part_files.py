"""What can be told about a part's files from their names and text, without running them."""

import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from fea.geo_text import read_script, without_comments
from ghqrm.language.fields import InputFile, Mistake
from ghqrm.language.names import NAME, nearest

FILE_REFERENCE = re.compile(r"""\b(?:Include|Merge|ShapeFromFile)\s*\(?\s*["']([^"']+)["']""")


def check_geo(main: InputFile, includes: Sequence[InputFile], parameters: Collection[str]) -> None:
    """An untracked file would go stale unnoticed, and a misspelt parameter would do nothing."""
    paths = [Path(file.path) for file in (main, *includes)]
    scripts = [path for path in paths if path.suffix.lower() == ".geo"]
    words: set[str] = set()
    for script in scripts:
        code = without_comments(read_script(script))
        words.update(NAME.findall(code))
        for reference in FILE_REFERENCE.findall(code):
            _check_reference(script, reference, paths)
    for name in parameters:
        if name not in words:
            hint = f" Did you mean '{match}'?" if (match := nearest(name, sorted(words))) else ""
            raise Mistake(f"{main.name} does not use '{name}'.{hint}", "parameters", name)


def _check_reference(script: Path, reference: str, tracked: Collection[Path]) -> None:
    if os.path.isabs(reference):
        raise Mistake(f"{script.name} must name {reference} by a path relative to itself", "file")
    if Path(os.path.normpath(script.parent / reference)) not in tracked:
        raise Mistake(
            f"{script.name} reads {reference}. List that file under `includes`, "
            "with its path from the study file, so that a change to it is noticed.",
            "file",
        )
