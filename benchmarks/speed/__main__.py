"""Measures the table of docs/speed.md: python -m benchmarks.speed [ROW ...]"""

import compileall
import sys
import tempfile
from collections.abc import Callable
from operator import truediv
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.speed import learning, library, sampled, solver, workflow
from benchmarks.speed.processes import Cost


def _ratio(ours: float, theirs: float) -> str:
    return f"{ours / theirs:.2f}× the time ({ours:.3g} s against {theirs:.3g} s)"


def _speed_up(ours: float, theirs: float) -> str:
    return f"{theirs / ours:.0f}× faster ({ours:.3g} s against {theirs:.3g} s)"


def _growth(large: Cost, small: Cost) -> str:
    return f"{_ratio(large.seconds, small.seconds)}, {_memory(large.peak_bytes, small.peak_bytes)}"


def _memory(ours: int, theirs: int) -> str:
    return f"{ours / 1e6:.0f} MB against {theirs / 1e6:.0f} MB"


def _solve(_: Path) -> str:
    ours, theirs, peak = solver.solve_against_calculix()
    return f"{_ratio(ours, theirs)}, in {peak / 1e9:.2f} GB"


def _rows(folder: Path) -> str:
    fit, rest = map(_growth, workflow.table_study(folder, 2000), workflow.table_study(folder, 200))
    return f"the fit: {fit}; the rest: {rest}"


def _cheap(folder: Path, model: dict | None) -> str:
    ours, script, call = learning.against_the_library(folder, model)
    return f"{_ratio(ours, script)}; {ours / call:.2f}× the call alone, without its imports"


def _estimate(_: Path) -> str:
    found = sampled.estimate_against_openturns()
    return "; ".join(f"{name}: {_ratio(*seconds)}" for name, seconds in found.items())


ROWS: dict[str, Callable[[Path], str]] = {
    "solve": _solve,
    "quadrature": lambda _: _speed_up(*library.quadrature_against_openturns()),
    "sampling": lambda _: _speed_up(*library.sampling_against_crude()),
    "node": lambda folder: _ratio(*workflow.node_job(folder)),
    "learning": lambda folder: _ratio(*learning.each_run(folder)),
    "late-rounds": lambda folder: f"{truediv(*learning.late_against_early(folder)):.2f}× the time",
    "formula": lambda folder: _cheap(folder, None),
    "cheap": lambda folder: _cheap(folder, learning.FUNCTION | {"cheap": True}),
    "none": lambda folder: _ratio(*sampled.study_against_openturns(folder)),
    "estimate": _estimate,
    "curve": lambda folder: _ratio(*sampled.curve_against_one_point(folder)),
    "nothing": lambda folder: _ratio(*workflow.nothing_to_do(folder)),
    "samples": lambda folder: _growth(*workflow.tenfold_samples(folder)),
    "rows": _rows,
    "dry-run": lambda folder: _growth(*(workflow.dry_run(folder, n) for n in (1000, 100))),
}


def main(chosen: list[str]) -> None:
    if unknown := set(chosen) - set(ROWS):
        sys.exit(f"There is no row {unknown.pop()}. The rows: {', '.join(ROWS)}")
    for package in ("fea", "reliability", "workflow/ghqrm"):  # as an installation does
        compileall.compile_dir(workflow.ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for name in chosen or ROWS:
            try:
                result = ROWS[name](Path(scratch))
            except (ModuleNotFoundError, FileNotFoundError) as error:
                result = f"not measured, since a peer is missing: {error}"
            print(f"{name:12} {result}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
