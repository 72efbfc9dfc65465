"""The report's table of the model's runs, from training.csv."""

import csv
from pathlib import Path

from ghqrm.report.tabular import Column, Table

MOST_ROWS = 300


def run_table(training: Path) -> Table:
    with training.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    note = "The runs are in the order in which they were requested."
    if len(rows) > MOST_ROWS:
        note = f"The last {MOST_ROWS} of {len(rows)} runs. training.csv has them all."
    shown = rows[-MOST_ROWS:]
    columns = [Column("Run", range(len(rows) - len(shown) + 1, len(rows) + 1), "d")]
    columns += [
        Column(name.replace("limit_state", "Limit state"), [_number(r[i]) for r in shown], ".5g")
        for i, name in enumerate(header[:-1])
    ]
    return Table("runs", "The model's runs", columns, note)


def _number(cell: str) -> float | str | None:
    try:
        return float(cell)
    except ValueError:
        return cell or None
