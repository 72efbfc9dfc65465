"""Named modes, `system`, and the modes that a `min` or `max` implies."""

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from ghqrm.language.errors import StudyError
from ghqrm.language.expression import Expression
from ghqrm.language.splitting import split
from ghqrm.study.load import load_study
from tests.support.workflow import EXAMPLES

VARIABLES = {
    "F": {"distribution": "normal", "mean": 1, "std": 1},
    "fy": {"distribution": "lognormal", "mean": 5, "cov": 0.1},
}
NAMED = {"sag": "12 - w", "yield": "fy - max(s1, s2)", "slip": "s1 + 3"}


@pytest.fixture
def load(tmp_path):
    (tmp_path / "m.py").write_text("def solve(F):\n    return {'w': F, 's1': F, 's2': -F}\n")

    def loaded(limit_state, **more):
        study = {"variables": VARIABLES, "model": {"python": "m.py:solve"}}
        (tmp_path / "s.yaml").write_text(
            yaml.safe_dump(study | {"limit_state": limit_state} | more)
        )
        return load_study(tmp_path / "s.yaml")

    return loaded


@pytest.mark.parametrize(
    ("text", "modes"),
    [
        ("min(12 - w, min(fy - s1, 2.5e-3*s2))", ["12 - w", "fy - s1", "0.0025*s2"]),
        ("1 - max(s1, s2)/fy", ["1 - s1/fy", "1 - s2/fy"]),
        ("-2*max(w, s1 - (s2 - 1)) + 9", ["-2*w + 9", "-2*(s1 - (s2 - 1)) + 9"]),
        ("max(w, min(s1, s2))", ["w", "min(s1, s2)"]),
        ("fy/max(s1, s2) - 1", ["limit_state"]),
        ("1 - F*max(s1, s2)", ["limit_state"]),
        ("1 - w*max(s1, s2)", ["limit_state"]),
    ],
)
def test_a_min_or_max_is_split_wherever_that_is_exact(load, text, modes):
    assert list(load(text).limit_state.modes) == modes


EXPRESSIONS = st.recursive(
    st.sampled_from(["a", "b", "p", "2", "0.5"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["min({}, {})", "max({}, {})", "({} - {})", "({} + {})", "({})*({})", "({})/p - {}"]
            + ["-({}) - {}", "(-p)*({})^2*({})", "abs({}) - ({} < 1)"]
        ),
        inner,
        inner,
    ),
    max_leaves=8,
)


@given(EXPRESSIONS)
def test_the_parts_of_any_expression_come_to_its_value(text):
    rng = np.random.default_rng(0)
    values = {"a": rng.normal(size=9), "b": rng.normal(size=9), "p": rng.uniform(1, 2, 9)}

    def value_of(part):
        if not part.parts:
            return Expression(part.text)(values)
        return getattr(np, part.function)([value_of(each) for each in part.parts], axis=0)

    found = split(text, lambda factor: {"p": 1, "2": 1, "-p": -1}.get(factor, 0))
    assert value_of(found) == pytest.approx(Expression(text)(values))


@pytest.mark.parametrize(
    ("system", "margin"),
    [(None, -2), ("Parallel", 10), ([["sag", "yield"], ["slip"]], 4)],
)
def test_the_system_combines_the_modes(load, system, margin):
    limit_state = load(NAMED, system=system).limit_state
    at = {"F": 0, "fy": 5}, {"w": 2, "s1": 1, "s2": 7}
    assert limit_state(*at) == Expression(limit_state.text)(at[0] | at[1]) == margin
    assert (limit_state.responses, limit_state.reach) == (["s1", "s2", "w"], ["F"])


def test_a_strength_takes_no_first_runs_but_a_design_without_learning_is_as_released(load):
    assert len(load(NAMED, learning={}).first_runs) == 1 + 3
    assert len(load(NAMED).first_runs) == 10


def test_only_the_variables_of_a_parts_formulas_reach_it():
    assert load_study(EXAMPLES / "plate-modes.yaml").limit_state.reach == ["E", "P", "d"]


@pytest.mark.parametrize(
    "surrogate",
    [{"prior_std": 3}, {"noise": 0.1}, {"length_scales": [1, 1]}, {"fit": "limit_state"}],
)
def test_a_fixed_hyperparameter_still_describes_the_whole_limit_state(load, surrogate):
    whole = load("min(12 - w, fy - s1)", surrogate=surrogate).limit_state
    assert (whole.margins, whole.responses, whole.reach) == ([whole.text], None, ["F", "fy"])


def test_a_mode_outside_the_system_gets_a_warning(load):
    assert "slip is in no cut set" in " ".join(load(NAMED, system=[["sag", "yield"]]).warnings)


def numbered(count, text="{} - w"):
    return {f"m{n}": text.format(n) for n in range(count)}


def test_a_study_at_the_limits_is_accepted(load):
    system = [[f"m{n % 1000}", f"m{n // 5}"] for n in range(5000)]
    assert len(load(numbered(1000), system=system).limit_state.margins) == 1000


@pytest.mark.parametrize(
    ("limit_state", "system", "cause"),
    [
        (numbered(1001), None, "limit_state: there are 1,001 modes; the limit is 1,000"),
        (numbered(600, "{} - max(s1, s2)"), None, "up to m500 already make 1,002; the limit is"),
        (NAMED, [["sag"] for _ in range(5001)], "system: there are 5,001 cut sets; the limit is"),
    ],
)
def test_a_study_past_a_limit_is_refused(load, limit_state, system, cause):
    with pytest.raises(StudyError, match=cause):
        load(limit_state, system=system)


def test_a_min_of_too_many_margins_stays_one_mode(load):
    text = f"min({', '.join(numbered(1001).values())})"
    assert load(text).limit_state.margins == [text]


@pytest.mark.parametrize(
    ("limit_state", "more", "cause"),
    [
        ({}, {}, "limit_state"),
        (["12 - w"], {}, "expected an expression, or a mapping"),
        ({"sag": ["w"]}, {}, "limit_state.sag: expected an expression"),
        ({"sag": "12 - w", "slip": "s1 <"}, {}, "limit_state.slip: .*ends too early"),
        ({"sag": "w < 12"}, {}, "limit_state.sag: it must be a margin"),
        (NAMED, {"system": "serial"}, "Did you mean 'series'"),
        (NAMED, {"system": ["sag", "slip"]}, r"cut sets such as \[\[a, b\], \[c\]\]"),
        (NAMED, {"system": [["sag", "yeild"]]}, "Did you mean 'yield'"),
        ("min(w, s1)", {"system": "parallel"}, "it combines named modes"),
        (NAMED, {"surrogate": {"fit": "responses", "prior_std": 1}}, "describes the limit state"),
    ],
)
def test_a_mistake_is_named(load, limit_state, more, cause):
    with pytest.raises(StudyError, match=cause):
        load(limit_state, **more)
