import pytest
from msgspec.structs import replace

from ghqrm.report.advice import contradictions, next_steps, warnings
from ghqrm.report.summary import MeshCheck, MeshLevel, Summary, SurrogateCheck, Truth
from ghqrm.store.files import read
from tests.support.problems import REFERENCE

STORED = read(REFERENCE / "format-1/results/function/summary.json", Summary)


def summary(true_pf=None, mesh=None, **effects):
    effects = dict.fromkeys(("surrogate", "form_sorm", "quadrature"), 0.001) | effects
    parts = {
        name: replace(getattr(STORED.error_budget, name), effect=effects[name]) for name in effects
    }
    return replace(
        STORED,
        answer=replace(STORED.answer, pf=1e-3, lower=0.9e-3, upper=1.1e-3, trusted=True),
        true_pf=true_pf and Truth(true_pf, 1, "ok", 2e-6, None),
        error_budget=replace(STORED.error_budget, mesh=mesh, **parts),
    )


def mesh(corrected, status="ok", **fields):
    levels = [MeshLevel(1, "run", "mesh", 9, 0, pf, "ok") for pf in (1e-3, 1.2e-3)]
    return MeshCheck(status, levels, corrected_pf=corrected, **fields)


@pytest.mark.parametrize(
    ("budget", "step"),
    [
        ({}, "Nothing"),
        ({"surrogate": 0.3}, "More runs"),
        ({"quadrature": -0.1}, "More nodes"),
        ({"mesh": mesh(1.5e-3)}, "A finer mesh"),
        ({"mesh": mesh(None)}, "Round any sharp corner"),
    ],
)
def test_the_next_step_follows_the_large_part(budget, step):
    (advised,) = next_steps(summary(**budget), curable=False)
    assert advised.startswith(step)


def test_a_true_pf_outside_the_interval_ends_trust():
    assert not list(contradictions(summary(1.05e-3)))
    assert "outside the interval" in next(contradictions(summary(1.3e-3)))


def test_a_fresh_solve_that_the_surrogate_missed_ends_trust():
    def check(miss):
        return summary(mesh=mesh(1e-3, surrogate_check=SurrogateCheck(miss, 1.0, 2e-3)))

    assert not list(contradictions(check(2.0)))
    assert "disagrees with the surrogate" in next(contradictions(check(-5.0)))


def test_an_unknown_mesh_error_is_a_warning():
    (warning,) = warnings(summary(mesh=mesh(None, status="the mesh check is switched off")))
    assert "unknown" in warning
