"""A study's arguments as a user would type them, for advice that names the next command."""

import shlex
from pathlib import Path

from ghqrm.store.layout import Results


def typed(study_file: Path, results: Results) -> str:
    here = Path.cwd()
    words = [str(study_file.relative_to(here) if study_file.is_relative_to(here) else study_file)]
    return shlex.join(words + ["--results", str(results.root)] * (results.root != Path("results")))
