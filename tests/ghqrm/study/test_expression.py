import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ghqrm.language import limits
from ghqrm.language.expression import Expression
from tests.support.problems import PROBLEMS, limit_state

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=200)


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_reference_limit_states_equal_python(problem):
    names = list(problem["variables"])
    x = np.random.default_rng(0).uniform(0.1, 8, (50, len(names)))
    ours = Expression(problem["limit_state"], names)(dict(zip(names, x.T, strict=True)))
    np.testing.assert_allclose(ours, limit_state(problem)(x), rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*x^2 + 1", 19),
        ("-x^2", -9),
        ("2^x^2", 512),
        ("x^-1*6", 2),
        ("12/x/2", 2),
        ("1.0D+02 − x × 010", 70),
        ("min(5, x, 4) + max(1, 2, x)", 6),
        ("(x > 1) * (x <= 3) - (x == 2)", 1),
        ("where(x < 0, sqrt(-x), ln(exp(x)))", 3),
        ("cos(pi) + atan2(0, x)", -1),
    ],
)
def test_arithmetic(text, value):
    assert Expression(text, ["x"])({"x": 3}) == pytest.approx(value)


@pytest.mark.parametrize(
    "name", ["lambda", "no", "N", "σ", "E", "e", "gamma", "pi", "min", "if", "None", "e5", "Δ_1"]
)
def test_any_name_can_be_a_variable(name):
    expression = Expression(f"2*{name} - min({name}, 1)", [name, "unused"])
    assert expression.names == (name,)
    assert expression({name: 5.0}) == 9


def test_micro_sign_and_mu_are_one_name():
    assert Expression("2*\u00b5", ["\u03bc"])({"\u03bc": 2}) == 4


@pytest.mark.parametrize("text", ["where(sqrt(x) < 1, 1, 2)", "min(log(x), 1)", "1 + (x^0.5 > 0)"])
def test_an_undefined_value_never_turns_into_a_safe_one(text):
    assert np.isnan(Expression(text, ["x"])({"x": -1.0}))


def test_the_result_has_the_shape_of_the_values():
    assert Expression("L", ["L", "x"])({"L": 2, "x": np.zeros(3)}).tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').system('true')", "unexpected"),
        ("x.real", "unexpected '.'"),
        ("x[0]", "round brackets"),
        ("eval(x)", "unknown function 'eval'"),
        ("sqr(x)", "Did you mean 'sqrt'"),
        ("X + 1", "Did you mean 'x'"),
        ("e^x", r"exp\(1\)"),
        ("2x", "operator such as"),
        ("1,5*x", "decimals with a point"),
        ("0 < x < 1", "chained"),
        ("log(x, 10)", "takes 1 argument, not 2"),
        ("max(x)", "two or more"),
        ("(x + 1", "closing bracket"),
        ("x +", "ends too early"),
        ("9**9**9 - x", "too large"),
        ("1e999*x", "too large"),
        ("x + 1/0", "undefined"),
        pytest.param("(" * 500 + "x" + ")" * 500, "nests more than 100", id="brackets"),
        pytest.param("-" * 5000 + "x", "nests more than 100", id="signs"),
        pytest.param("x+" * 20_000 + "x", "limit is 20,000", id="length"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        Expression(text, ["x"])


def test_the_largest_expressions_allowed_work():
    terms, depth = limits.EXPRESSION_CHARACTERS // 2, limits.EXPRESSION_DEPTH - 1
    assert Expression("+".join("x" * terms), ["x"])({"x": 1}) == terms
    assert Expression("abs(" * depth + "x" + ")" * depth, ["x"])({"x": -1}) == 1


def _longer(texts):
    return st.one_of(
        st.builds("{}{}{}".format, texts, st.sampled_from(["+", " - ", "*", " / ", "^"]), texts),
        st.builds(str.format, st.sampled_from(["({})", "-{}", "sin({})", "abs({})"]), texts),
    )


@SEEDED
@given(st.recursive(st.sampled_from(["a", "b", "c"]), _longer, max_leaves=10))
def test_precedence_is_pythons(text):
    values = {"a": np.float64(1.3), "b": np.float64(0.7), "c": np.float64(2.0)}
    with np.errstate(all="ignore"):
        expected = eval(text.replace("^", "**"), {"sin": np.sin} | values)
    np.testing.assert_allclose(Expression(text, values)(values), expected, rtol=1e-9, atol=1e-12)


@SEEDED
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_keeps_every_digit(number):
    assert Expression(repr(number), [])({}) == number


@SEEDED
@given(st.lists(st.sampled_from([*"x19.e_d+-*/^(),<= '[²σ\0", "min", "where("])).map("".join))
def test_any_text_gives_a_number_or_a_value_error(text):
    try:
        expression = Expression(text, ["x"])
    except ValueError as error:
        assert str(error)
    else:
        assert expression({"x": np.ones(2)}).shape == (2,)
