"""The library against its peers on the reference surrogate `bracket-loose`, in CPU seconds."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from reliability.estimators.propagation.conditional import conditional
from reliability.estimators.propagation.hermite import hermite_nodes
from reliability.estimators.propagation.quadrature import gh_qrm
from tests.support.reference_cases import fixed_gp, scikit_learn_gp

CASE = "bracket-loose"
NODES = 11
COV = 0.01
REPEATS = 5
CRUDE_BATCH = 20_000
GRADIENT_STEP, HESSIAN_STEP = 1e-4, 1e-2  # of each variable's std


def quadrature_against_openturns() -> tuple[float, float]:
    """Tvedt-GQ by `gh_qrm`, and by OpenTURNS's SORM at each node on a scikit-learn GP."""
    (gp, inputs), predict = fixed_gp(CASE), scikit_learn_gp(CASE)
    levels, weights = hermite_nodes(NODES)
    ours, our_pf = fastest(lambda: gh_qrm(gp, inputs, NODES, "tvedt").pf)
    theirs, their_pf = fastest(
        lambda: weights @ [_openturns_tvedt(predict, inputs, gp.prior_std, u) for u in levels]
    )
    check_agreement(our_pf, their_pf, 0.01)
    return ours, theirs


def sampling_against_crude() -> tuple[float, float]:
    """pf to a cov of 1% by `conditional`, and by crude MCS through scikit-learn's `predict`."""
    (gp, inputs), predict = fixed_gp(CASE), scikit_learn_gp(CASE)
    ours, our_pf = fastest(lambda: conditional(gp, inputs, cov=COV).pf)
    theirs, their_pf = fastest(lambda: _crude(predict, inputs), repeats=1)
    check_agreement(our_pf, their_pf, 4 * math.sqrt(2) * COV)
    return ours, theirs


def _openturns_tvedt(predict: Callable, inputs: Any, scale: float, level: float) -> float:
    """With Abdo-Rackwitz, its faster search here, and steps that suit the variables' units."""
    import openturns as ot

    def g(x: Any) -> Any:
        mean, std = predict(np.asarray(x))
        return ((mean + level * std) / scale)[:, None]

    function = ot.PythonFunction(2, 1, func_sample=g)
    values = function.getEvaluation()
    function.setGradient(ot.CenteredFiniteDifferenceGradient(GRADIENT_STEP * inputs.stds, values))
    function.setHessian(ot.CenteredFiniteDifferenceHessian(HESSIAN_STEP * inputs.stds, values))
    modulus = ot.LogNormalMuSigma(inputs.means[0], inputs.stds[0]).getDistribution()
    joint = ot.JointDistribution([modulus, ot.Normal(inputs.means[1], inputs.stds[1])])
    response = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.SORM(solver, ot.ThresholdEvent(response, ot.Less(), 0))
    analysis.run()
    return analysis.getResult().getEventProbabilityTvedt()


def _crude(predict: Callable, inputs: Any) -> float:
    rng, samples, failures = np.random.default_rng(0), 0, 0
    while failures * COV**2 < 1:
        mean, std = predict(inputs.to_physical(rng.standard_normal((CRUDE_BATCH, 2))))
        failures += int((mean + rng.standard_normal(CRUDE_BATCH) * std < 0).sum())
        samples += CRUDE_BATCH
    return failures / samples


def fastest(work: Callable[[], Any], repeats: int = REPEATS) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def check_agreement(ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours / theirs - 1) > tolerance:
        raise RuntimeError(f"the answers differ: {ours:.4e} here, {theirs:.4e} by the peer")
