import json
import tracemalloc
from dataclasses import asdict

import numpy as np
import pytest
from scipy.special import ndtr

from reliability.estimators.propagation.hermite import hermite_nodes
from reliability.estimators.simulation.monte_carlo import (
    Counts,
    crude_estimate,
    model_counts,
    quadrature_estimate,
    running_estimate,
    surrogate_counts,
)
from tests.support.problems import FIXED_GPS
from tests.support.reference_cases import fixed_gp, normals

NODES, WEIGHTS = hermite_nodes(11)


def linear(x):
    return 2 - x[:, 0], 0.5


def test_a_fixed_surrogate_through_json():
    case, (gp, inputs) = FIXED_GPS["bracket-blind"], fixed_gp("bracket-blind")
    chunks = [surrogate_counts(gp, inputs, NODES, 300_000, 0, chunk) for chunk in range(3)]
    chunks = [Counts(**json.loads(json.dumps(asdict(chunk)))) for chunk in chunks]
    joint, nodes = crude_estimate(chunks), quadrature_estimate(chunks, WEIGHTS)
    assert joint.pf == pytest.approx(case["exact_pf"], abs=4 * joint.standard_error)
    exact = case["quadrature"]["exact"]
    assert nodes.pf == pytest.approx(exact["pf"], abs=4 * nodes.standard_error)
    assert nodes.cov == pytest.approx(exact["cov"], rel=0.05)
    for w, node in zip(nodes.w, case["nodes"], strict=True):
        assert w == pytest.approx(node["exact"], abs=4 * (node["exact"] / nodes.samples) ** 0.5)


def test_standard_errors_match_the_scatter_between_chunks():
    chunks = [[surrogate_counts(linear, normals(1), NODES, 5000, 1, k)] for k in range(300)]
    for merge in (crude_estimate, lambda one: quadrature_estimate(one, WEIGHTS)):
        pf, errors = np.transpose([(merge(one).pf, merge(one).standard_error) for one in chunks])
        assert pf.mean() == pytest.approx(ndtr(-2 / 1.25**0.5), rel=0.02)
        assert pf.std() == pytest.approx(errors.mean(), rel=0.15)


def test_nothing_failing_gives_a_bound():
    result = crude_estimate([model_counts(lambda x: 5 - x[:, 0], normals(1), 100_000, 0, 0)])
    assert result.pf is None and "pf < 3.0e-5 at 95%" in result.status
    safe = surrogate_counts(lambda x: (0 * x[:, 0], 0), normals(1), NODES, 1000, 0, 0)
    assert quadrature_estimate([safe], WEIGHTS).pf is None


def test_nan_counts_as_failure():
    counts = model_counts(lambda x: np.sqrt(x[:, 0] + 2) - 0.3, normals(1), 400_000, 0, 0)
    result = crude_estimate([counts])
    assert result.pf == pytest.approx(ndtr(-1.91), abs=4 * result.standard_error)
    assert counts.undefined / counts.samples == pytest.approx(ndtr(-2), rel=0.05)
    assert "undefined (NaN)" in result.status


def test_the_running_estimate_retraces_shorter_runs():
    def counts(samples, chunk):
        return model_counts(lambda x: 2 - x[:, 0], normals(2), samples, 5, chunk)

    chunks = [counts(50_000, chunk) for chunk in range(3)]
    steps = running_estimate(chunks)
    assert (np.diff([step.samples for step in steps]) > 0).all()
    assert steps[-1] == crude_estimate(chunks)
    assert steps[10] == crude_estimate([counts(steps[10].samples, 0)])


def test_memory_does_not_grow_with_the_samples():
    peaks = []
    for samples in (50_000, 500_000):
        tracemalloc.start()
        surrogate_counts(linear, normals(2), NODES, samples, 0, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]
