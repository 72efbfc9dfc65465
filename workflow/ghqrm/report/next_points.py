"""next-points.csv: the points that a table's owner should run next, in the table's own form."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ghqrm.models.table.form import Form
from ghqrm.store.files import file_digest, replacing, write_text

NEXT_POINTS, AS_WRITTEN = "next-points.csv", ".next-points.sha256"


def write_next_points(
    folder: Path, points: Sequence[Mapping[str, float]], form: Form | None
) -> None:
    path = folder / NEXT_POINTS
    _set_aside_if_edited(path)
    if not (points and form):
        path.unlink(missing_ok=True)
        path.with_name(AS_WRITTEN).unlink(missing_ok=True)
        return
    text = "".join(f"{line}\n" for line in form.lines(points))
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(form.encoding, errors="replace"))
        write_text(path.with_name(AS_WRITTEN), str(file_digest(scratch)))


def filled_files(folder: Path) -> list[Path]:
    """Those that were set aside, the newest last."""
    return sorted(folder.glob("filled-points-*.csv"), key=lambda file: file.stat().st_mtime)


def _set_aside_if_edited(path: Path) -> None:
    """A user may have typed results into the file. Those are solver runs, and must not be lost."""
    now, record = file_digest(path) or "unread", path.with_name(AS_WRITTEN)
    if path.exists() and not (record.exists() and record.read_bytes() == now.encode()):
        path.rename(path.with_name(f"filled-points-{now[:8]}.csv"))
