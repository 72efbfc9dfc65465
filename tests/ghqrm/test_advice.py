import pytest

from ghqrm.summary.advice import contradictions, next_steps, warnings


def summary(true_pf=None, **budget):
    parts = {name: {"effect": 0.001} for name in ("surrogate", "form_sorm", "quadrature")}
    return {
        "answer": {"pf": 1e-3, "lower": 0.9e-3, "upper": 1.1e-3, "trusted": True, "reasons": []},
        "true_pf": true_pf and {"pf": true_pf, "standard_error": 2e-6, "status": "ok"},
        "error_budget": parts | {"mesh": None} | budget,
        "failed_runs": {"policy": "stop", "runs": []},
        "learning": None,
    }


def mesh(corrected, **fields):
    levels = [{"pf": 1e-3}, {"pf": 1.2e-3}]
    return {"corrected_pf": corrected, "levels": levels, "status": "ok"} | fields


@pytest.mark.parametrize(
    ("budget", "step"),
    [
        ({}, "Nothing"),
        ({"surrogate": {"effect": 0.3}}, "More runs"),
        ({"quadrature": {"effect": -0.1}}, "More nodes"),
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
        return summary(mesh=mesh(1e-3, surrogate_check={"miss": miss, "std": 1.0, "pf": 2e-3}))

    assert not list(contradictions(check(2.0)))
    assert "disagrees with the surrogate" in next(contradictions(check(-5.0)))


def test_an_unknown_mesh_error_is_a_warning():
    (warning,) = warnings(summary(mesh=mesh(None, status="the mesh check is switched off")))
    assert "unknown" in warning
