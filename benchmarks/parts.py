"""Adaptive refinement on parts with known answers: the table of docs/mesh.md.

Run it from the project's root: ./run python -m benchmarks.parts [PART ...]. It needs CalculiX.
With --levels, three uniform meshes and `fidelity` take the place of adaptive refinement.
"""

import argparse
import resource
import sys
import tempfile

from tests.support.known_parts import PARTS
from tests.support.workflow import Project

# The middle one of three element sizes, 1.5 apart. It gives about 20,000 degrees of freedom.
SIZES = {"bracket": 0.011, "cylinder": 3.0, "plate": 2.3, "beam": 6.0, "pipe": 3.0}


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def with_levels(study: dict, size: float) -> dict:
    levels = {"constant": "size", "levels": [1.5 * size, size, size / 1.5], "costs": [1, 4, 20]}
    model = {"fea": study["model"]["fea"] | {"element_size": "size"}}
    return study | {"model": model, "fidelity": levels | {"extrapolate": True}}


def row(name: str, has_levels: bool) -> str:
    known, before = PARTS[name](), cpu_seconds()
    study = with_levels(known.study, SIZES[name]) if has_levels else known.study
    with tempfile.TemporaryDirectory() as folder:
        project = Project(folder).write("part.geo", known.script).write("study.yaml", study)
        project.run()
        summary, seconds = project.summary(), cpu_seconds() - before
    answer, mesh, truth = summary["answer"], summary["error_budget"]["mesh"], known.pf()
    print(*answer["reasons"], file=sys.stderr)
    if answer["pf"] is None:
        return f"| {name} | Singular | Unknown | | | no | | | {seconds:.0f} |"
    cells = [
        name,
        f"{truth:.3e}",
        f"{answer['pf']:.3e}",
        f"{answer['lower']:.3e} to {answer['upper']:.3e}",
        "yes" if answer["lower"] <= truth <= answer["upper"] else "NO",
        "yes" if answer["trusted"] else "no",
        str(summary["model_runs"]),
        f"{max(each['unknowns'] for each in mesh['responses']):,}" if mesh else "",
        f"{seconds:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--levels", action="store_true")
    options = parser.parse_args()
    print("| Part | True pf | pf | Interval | Holds | Trusted | Runs | Most DOFs | CPU (s) |")
    print("|---" * 9 + "|")
    for name in options.parts or (SIZES if options.levels else PARTS):
        print(row(name, options.levels), flush=True)
