"""next-points.csv: the points that a table's owner should run next."""

import csv
from pathlib import Path

from ghqrm.files import Json, digest, replacing

SEPARATORS = set(",;\t|")


def write_next_points(folder: Path, points: list[Json], study: Json) -> None:
    path = folder / "next-points.csv"
    _set_aside_if_edited(path, max(1, len(study["model"]["responses"])))
    if not points:
        path.unlink(missing_ok=True)
        return
    units = {name: variable["unit"] for name, variable in study["variables"].items()}
    units |= {
        name: study["model"]["table"]["units"].get(name) for name in study["model"]["responses"]
    }
    header = [f"{name} ({unit})" if unit else name for name, unit in units.items()]
    style = study["finished"]["style"]
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=style["delimiter"], lineterminator="\n")
        writer.writerow(header)
        for point in points:
            writer.writerow(
                str(point.get(name, "")).replace(".", style["decimal"]) for name in units
            )


def _set_aside_if_edited(path: Path, responses: int) -> None:
    """A user may have typed results into the file. Those are solver runs, and must not be lost."""
    if not path.exists():
        return
    lines = path.read_text("utf-8", errors="replace").splitlines()
    if any(not SEPARATORS.issuperset(line[-responses:]) for line in lines[1:]):
        path.rename(path.with_name(f"filled-points-{digest(lines)[:8]}.csv"))
