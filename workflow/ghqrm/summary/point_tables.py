"""training.csv: the runs that trained the surrogate."""

from pathlib import Path

from ghqrm.files import Json, write_text
from ghqrm.tabular import Cell, Number, as_csv


def write_training_table(folder: Path, rows: list[Json]) -> None:
    """In the form that `design.table` reads, so that it can seed another study."""
    variables = list(rows[0]["point"])
    names = dict.fromkeys(name for row in rows for name in row["responses"] or {})
    responses = sorted(name for name in names if name not in variables)

    def cells(row: Json) -> list[Cell]:
        values, no_value = row["responses"], "collapsed" if row["collapsed"] else "failed"
        return [
            *(Number(row["point"][name]) for name in variables),
            *(Number(values.get(name)) if values else no_value for name in responses),
            Number(row["limit_state"]),
            row["key"] or row.get("stored_run") or "",
        ]

    header = [*variables, *responses, "limit_state", "stored_run"]
    write_text(folder / "training.csv", as_csv(header, map(cells, rows)))
