"""bracket.yaml with ten design seeds, through the workflow: python -m benchmarks.bracket_seeds"""

import json
import tempfile
from pathlib import Path

from benchmarks.speed.processes import measure
from benchmarks.speed.workflow import ROOT, WORKFLOW

SEEDS = range(1, 11)
PAPER_PF = 1.541e-3


def table_row(seed: int, summary: dict) -> str:
    rows = {row["method"]: row for row in summary["estimates"] if row["model"] == "surrogate"}
    answer, truth = summary["answer"], summary["true_pf"]["pf"]
    cells = [
        seed,
        f"{rows['tvedt-gq']['against_conditional']:+.2%}",
        f"{max(abs(row['pf'] / PAPER_PF - 1) for row in rows.values()):.1%}",
        f"{summary['true_pf']['surrogate_error']:+.2%}",
        "yes" if answer["lower"] <= truth <= answer["upper"] else "no",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    study = (ROOT / "config/studies/bracket.yaml").read_text()
    study = study.replace("nodes: 11", "nodes: 11, mesh_check: false")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for seed in SEEDS:
            (folder / f"{seed}.yaml").write_text(study.replace("seed: 1", f"seed: {seed}"))
        summaries = [f"results/{seed}/summary.json" for seed in SEEDS]
        studies = ",".join(f"{seed}.yaml" for seed in SEEDS)
        measure([*WORKFLOW, *summaries, "--config", f"studies={studies}"], folder)
        for seed, path in zip(SEEDS, summaries, strict=True):
            print(table_row(seed, json.loads((folder / path).read_text())))


if __name__ == "__main__":
    main()
