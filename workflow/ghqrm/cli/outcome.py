"""--exit-code: whether the studies meet their targets, for a script."""

from collections.abc import Sequence
from pathlib import Path

from ghqrm.language.errors import UserError
from ghqrm.planning.campaign import current_summary
from ghqrm.store.layout import Results
from reliability.learning.levels import all_met

CODES = {True: 0, False: 3, None: 4}  # 1 is an error, and 2 a wrong option


def exit_code(study_files: Sequence[Path], results: Results) -> int:
    """An answer to an earlier form of a study decides nothing."""
    found = []
    for file in study_files:
        summary = current_summary(file, results)
        if summary and not summary.targets:
            raise UserError(f"--exit-code needs a `target` in {file.name}.")
        found.append(summary.answer.meets_target if summary else None)
    return CODES[all_met(found)]
