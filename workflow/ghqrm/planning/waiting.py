"""A study whose solver is run by hand, while its table waits for the initial design."""

from pathlib import Path

from msgspec import Struct

from ghqrm.language.names import listing
from ghqrm.models.table.form import Form
from ghqrm.report.next_points import NEXT_POINTS, filled_files, write_next_points

NO_ANSWER = "there is no answer yet. The study waits for the runs of its initial design."


class Waiting(Struct, frozen=True):
    """It has no jobs: Snakemake would delete an output that the user may have typed into."""

    table: str  # its path
    absence: str | None  # a sentence, if there is no such file
    finished: int
    size: int  # of the initial design
    points: list[dict[str, float]]  # that are still to run
    form: Form
    responses: list[str]
    notes: list[str]  # on reading the table

    def write(self, folder: Path) -> None:
        write_next_points(folder, self.points, self.form)

    def lines(self, folder: Path, is_written: bool) -> list[str]:
        """How the table stands, and what to do next."""
        file, count = folder / NEXT_POINTS, len(self.points)
        runs = f"{self.finished or 'no'} finished run{'s' * (self.finished != 1)}"
        state = self.absence or f"The table {self.table} has {runs}, too few for a surrogate."
        which = f"the {count}" if count == self.size else f"the last {count} of the {self.size}"
        points = f"{which} points of the initial design"
        how = "save the file as the table" if self.absence else "add the lines to the table"
        steps = f"Run your solver at each, fill in {listing(self.responses)}, {how}, and run again."
        where = (
            f"{file} holds {points}." if is_written else f"`ghqrm run` writes {points} to {file}."
        )
        kept = [
            f"What was typed into {NEXT_POINTS} is kept as {each}. Only the table's runs count."
            for each in filled_files(folder)[-1:]
        ]
        return [state, *(f"Table: {note}" for note in self.notes), *kept, f"Next: {where} {steps}"]
