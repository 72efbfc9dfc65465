"""`surrogate: none` and `estimate` against OpenTURNS, in CPU seconds."""

import json
import math
import shutil
import sys
from pathlib import Path
from statistics import median

from benchmarks.speed.library import check_agreement, fastest
from benchmarks.speed.processes import measure
from reliability.estimators.simulation.sampling import estimate
from tests.support.problems import PROBLEMS
from tests.support.reference_cases import problem_case

COV = 0.005
TURNS = 3
PROBLEMS_OF_ONE_DESIGN_POINT = ("axial-beam", "RP22", "RP14", "oscillator", "RP107")
STUDY = {
    "variables": {
        "R": {"distribution": "lognormal", "mean": 10, "cov": 0.1},
        "S": {"distribution": "gumbel", "mean": 4, "cov": 0.2},
    },
    "constants": {"k": 1},
    "limit_state": "k*R - S",
    "surrogate": "none",
}
SWEEP = {"sweep": {"over": {"k": [0.7, 1.5]}, "points": 21}}
# SORM, and then importance sampling about the design point.
ANALYSIS = f"""
import openturns as ot

def analysed(marginals, names, formula, with_sorm=False):
    joint = ot.JointDistribution(marginals)
    g = ot.CompositeRandomVector(ot.SymbolicFunction(names, [formula]), ot.RandomVector(joint))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    search = (ot.SORM if with_sorm else ot.FORM)(solver, ot.ThresholdEvent(g, ot.Less(), 0))
    search.run()
    sampler = ot.PostAnalyticalImportanceSampling(search.getResult())
    sampler.setBlockSize(1000)
    sampler.setMaximumOuterSampling(10_000)
    sampler.setMaximumCoefficientOfVariation({COV})
    sampler.run()
    return sampler.getResult().getProbabilityEstimate()
"""
SCRIPT = f"""{ANALYSIS}
laws = [ot.LogNormalMuSigma(10, 1), ot.GumbelMuSigma(4, 0.8)]
print(analysed([law.getDistribution() for law in laws], ["R", "S"], "R - S", True))
"""


def study_against_openturns(folder: Path) -> tuple[float, float]:
    """The whole study with its report, and a script that prints pf."""
    import openturns  # noqa: F401

    turns = []
    for _ in range(TURNS):
        (seconds, pf), script = _study(folder), measure([sys.executable, "-c", SCRIPT], folder)
        check_agreement(pf, float(script.output.split()[-1]), 4 * math.sqrt(2) * COV)
        turns.append((seconds, script.cpu_seconds))
    ours, theirs = map(median, zip(*turns, strict=True))
    return ours, theirs


def curve_against_one_point(folder: Path) -> tuple[float, float]:
    turns = [(_study(folder, SWEEP)[0], _study(folder)[0]) for _ in range(TURNS)]
    curve, point = map(median, zip(*turns, strict=True))
    return curve, point


def estimate_against_openturns() -> dict[str, tuple[float, float]]:
    """By problem. OpenTURNS samples about one design point, so each problem has only one."""
    return {name: _estimates(name) for name in PROBLEMS_OF_ONE_DESIGN_POINT}


def _estimates(name: str) -> tuple[float, float]:
    exec(ANALYSIS, peer := {})
    ot, (g, inputs), problem = peer["ot"], problem_case(name), PROBLEMS[name]
    assert not problem["correlation"]
    laws = {
        "normal": ot.Normal,
        "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
        "uniform": lambda mean, std: ot.UniformMuSigma(mean, std).getDistribution(),
    }
    moments = zip(problem["variables"].values(), inputs.means, inputs.stds, strict=True)
    marginals = [laws[spec["distribution"]](mean, std) for spec, mean, std in moments]
    formula = problem["limit_state"].replace("**", "^").replace("pi", "pi_")
    ours, our_pf = fastest(lambda: estimate(g, inputs, COV).pf)
    theirs, their_pf = fastest(lambda: peer["analysed"](marginals, list(inputs.names), formula))
    check_agreement(our_pf, their_pf, 4 * math.sqrt(2) * COV)
    return ours, theirs


def _study(folder: Path, more: dict | None = None) -> tuple[float, float]:
    (folder / "formula.yaml").write_text(json.dumps(STUDY | (more or {})))
    shutil.rmtree(folder / "sampled", ignore_errors=True)
    command = [sys.executable, "-m", "ghqrm.cli", "run", "formula.yaml", "--results", "sampled"]
    seconds = measure(command, folder).cpu_seconds
    return seconds, json.loads((folder / "sampled/formula/summary.json").read_text())["answer"][
        "pf"
    ]
