"""Turns Snakemake's config into study files and a results folder."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ghqrm.language.errors import UserError
from ghqrm.models.fea.part import kind_of
from ghqrm.store.layout import RESERVED_NAMES, Results

QUOTING = "'\"`$\\"
CONFIG_KEYS = ("studies", "results", "retry_failed", "details")


def chosen_results(config: Mapping[str, Any]) -> Results:
    if unknown := sorted(set(config) - set(CONFIG_KEYS)):
        raise UserError(
            f"Unknown config key {unknown[0]!r}. The keys are {', '.join(CONFIG_KEYS)}; "
            "all other settings go in a study file."
        )
    folder = Path(str(config["results"])).expanduser()
    _refuse_braces(str(folder), "The results folder")
    if folder.exists() and not folder.is_dir():
        raise UserError(f"The results folder {folder} is a file.")
    return Results(folder)


def switch(config: Mapping[str, Any], key: str) -> bool:
    word = str(config.get(key, False)).lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise UserError(f"{key} must be true or false, not {word!r}.")
    return word in ("true", "yes", "1")


def chosen_studies(config: Mapping[str, Any], examples: Path) -> list[Path]:
    """`studies` is a list, or text with commas, of paths or of the examples' names."""
    entries = config["studies"]
    if not isinstance(entries, list):
        whole = Path(str(entries))
        entries = [whole] if whole.is_file() else str(entries).split(",")
    files = list(dict.fromkeys(_find(str(entry).strip(), examples) for entry in entries))
    if not files:
        raise UserError("The config names no study.")
    check_names(files)
    return files


def check_names(files: list[Path]) -> None:
    """A study's name is its folder among the results, so it must be free."""
    taken: dict[str, Path] = {}
    for file in files:
        name = file.stem.lower()  # some file systems ignore case
        _refuse_braces(file.stem, "A study's name")
        if name in RESERVED_NAMES or not name.strip("."):
            raise UserError(f"{file}: the results folder uses this name itself. Rename the file.")
        if taken.setdefault(name, file) != file:
            raise UserError(f"{taken[name]} and {file} have the same name. Rename one of them.")


def _find(entry: str, examples: Path) -> Path:
    path = Path(entry).expanduser()
    if kind_of(path.name):
        raise UserError(f"{entry} is a part, not a study. `ghqrm faces {entry}` lists its faces.")
    candidates = [path]
    if not path.suffix:
        candidates += [examples / f"{entry}.yaml"]
    for candidate in candidates:
        if candidate.is_file():
            return candidate.absolute()
    raise UserError(f"There is no study file {entry!r}.")


def _refuse_braces(text: str, subject: str) -> None:
    if set(text) & set("{}"):
        raise UserError(
            f"{subject} may not hold braces, which Snakemake takes as wildcards: {text}"
        )


def check_for_cluster(names: Iterable[str], paths: Iterable[Path]) -> None:
    """Snakemake does not quote these for a cluster's shell: every job would fail, or hang."""
    unfit = [(name, f",{QUOTING}") for name in names] + [(str(path), QUOTING) for path in paths]
    for text, characters in [*unfit, (sys.executable, f" {QUOTING}")]:
        for character in sorted(set(text) & set(characters)):
            raise UserError(
                f"Snakemake cannot pass {text} to a cluster job, since it holds {character!r}. "
                "Rename or move it, or run on this machine."
            )
