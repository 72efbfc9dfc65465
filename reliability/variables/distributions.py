"""From one variable of a study file to its marginal distribution."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

import reliability.variables.marginals as marginals
from reliability.variables.marginals import Marginal
from reliability.variables.scipy_marginal import ScipyMarginal
from reliability.variables.truncation import Truncated

BY_MOMENTS: dict[str, Callable[[float, float], Marginal]] = {
    "normal": marginals.Normal,
    "lognormal": marginals.Lognormal,
    "gumbel": marginals.Gumbel,
    "weibull": marginals.Weibull,
    "gamma": marginals.Gamma,
}
MOMENTS = ("mean", "std", "cov")
BOUNDS = ("lower", "upper")
PARAMETERS = dict.fromkeys(BY_MOMENTS, MOMENTS) | {
    "exponential": ("mean",),
    "uniform": BOUNDS,
    "beta": MOMENTS + BOUNDS,
}
POSITIVE = ("lognormal", "weibull", "gamma", "exponential")
LARGEST_COV = 1000
ALIASES = {"gaussian": "normal", "gauss": "normal", "gumbelmax": "gumbel"}
COMMON_KEYS = ("distribution", "truncate", "unit", "description")
SCIPY_KEYS = ("parameters", "a", "b", "loc", "scale")  # choose SciPy's gamma, beta or uniform

Spec = Mapping[str, Any]


class VariableError(ValueError):
    """A variable that cannot be built. `key` is the offending key, where there is one."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


def marginal(spec: Any) -> Marginal:
    """The marginal that a study file's mapping, or a frozen SciPy distribution, describes."""
    with np.errstate(all="ignore"):
        if isinstance(spec, Marginal):
            return spec
        if not isinstance(spec, Mapping):
            return _frozen(spec)
        name = spec.get("distribution")
        if not isinstance(name, str):
            raise VariableError("'distribution' must name a distribution", "distribution")
        family = re.sub(r"[\s_-]", "", name.lower())
        family = ALIASES.get(family, family)
        in_scipy_terms = family in ("gamma", "beta", "uniform") and set(spec) & set(SCIPY_KEYS)
        if family not in PARAMETERS or in_scipy_terms:
            return _truncated(_from_scipy(name, spec), spec, BOUNDS)
        _refuse_unknown(spec, PARAMETERS[family] + BOUNDS + COMMON_KEYS, f"a {family} variable")
        spare_bounds = [key for key in BOUNDS if key not in PARAMETERS[family]]
        return _truncated(_built_in(family, spec), spec, spare_bounds)


def _built_in(family: str, spec: Spec) -> Marginal:
    if family == "uniform":
        return marginals.Uniform(*_bounds(spec))
    mean = _number(spec, "mean")
    if family in POSITIVE and mean <= 0:
        raise VariableError(f"the mean of a {family} variable must be above 0, not {mean}", "mean")
    if family == "exponential":
        return marginals.Exponential(mean, mean)
    std = _std(spec, mean)
    if family in POSITIVE and std > LARGEST_COV * mean:
        message = f"the std of a {family} variable can be at most {LARGEST_COV} times its mean"
        raise VariableError(message, "std" if "std" in spec else "cov")
    return _beta(spec, mean, std) if family == "beta" else BY_MOMENTS[family](mean, std)


def _std(spec: Spec, mean: float) -> float:
    if ("std" in spec) == ("cov" in spec):
        raise VariableError("give one of 'std' and 'cov'", "cov" if "cov" in spec else "std")
    key = "std" if "std" in spec else "cov"
    value = _number(spec, key)
    if value <= 0:
        raise VariableError(f"'{key}' must be above 0, not {value}", key)
    if key == "cov" and mean == 0:
        raise VariableError("'cov' needs a mean other than 0: give 'std'", key)
    return value if key == "std" else value * abs(mean)


def _beta(spec: Spec, mean: float, std: float) -> Marginal:
    lower, upper = _bounds(spec)
    if not lower < mean < upper:
        raise VariableError(f"the mean must lie between {lower} and {upper}, not {mean}", "mean")
    largest = math.sqrt((mean - lower) * (upper - mean))
    if std >= largest:
        message = f"with this mean and these bounds the std must be below {largest:.6g}"
        raise VariableError(message, "std" if "std" in spec else "cov")
    return marginals.Beta(mean, std, lower, upper)


def _bounds(spec: Spec) -> tuple[float, float]:
    lower, upper = _number(spec, "lower"), _number(spec, "upper")
    if lower >= upper:
        raise VariableError(f"'lower' ({lower}) must be below 'upper' ({upper})", "lower")
    return lower, upper


def _truncated(parent: Marginal, spec: Spec, spare_bounds: Iterable[str]) -> Marginal:
    """Apply `truncate`, or plain bounds that are not parameters of the parent."""
    bounds = {key: spec[key] for key in spare_bounds if key in spec}
    key = next(iter(bounds), "truncate")
    if "truncate" in spec:
        if bounds:
            raise VariableError(f"give '{key}' inside 'truncate', not beside it", key)
        bounds = spec["truncate"]
        if not isinstance(bounds, Mapping) or not bounds:
            raise VariableError("'truncate' needs 'lower', 'upper' or both", key)
        _refuse_unknown(bounds, BOUNDS, "'truncate'")
    if not bounds:
        return parent
    lower = _number(bounds, "lower", finite=False) if "lower" in bounds else -math.inf
    upper = _number(bounds, "upper", finite=False) if "upper" in bounds else math.inf
    if lower >= upper:
        raise VariableError(f"'lower' ({lower}) must be below 'upper' ({upper})", key)
    truncated = Truncated(parent, lower, upper)
    if not truncated.mass > 0:
        raise VariableError(f"the distribution has no probability from {lower} to {upper}", key)
    return truncated


def _from_scipy(name: str, spec: Spec) -> Marginal:
    from scipy import stats  # slow to import, and only these variables need it

    known = [key for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)]
    spelling = re.sub(r"[\s-]", "_", name.strip().lower())
    if spelling not in known:
        hint = _hint(spelling, [*PARAMETERS, *known])
        raise VariableError(f"'{name}' is not a continuous distribution{hint}", "distribution")
    family = getattr(stats, spelling)
    shapes = tuple(re.findall(r"\w+", family.shapes or ""))
    keys, owner = (*shapes, "loc", "scale"), f"SciPy's {spelling}"
    nested = spec.get("parameters", {})
    if not isinstance(nested, Mapping):
        raise VariableError(f"'parameters' must map {', '.join(keys)} to numbers", "parameters")
    _refuse_unknown(nested, keys, owner)
    inline = [key for key in keys if key not in nested]
    _refuse_unknown(spec, (*inline, "parameters", *BOUNDS, *COMMON_KEYS), owner)
    given = {**spec, **nested}
    wanted = [key for key in keys if key in given or key in shapes]
    return _frozen(family(**{key: _number(given, key, finite=False) for key in wanted}))


def _frozen(distribution: Any) -> Marginal:
    if not all(hasattr(distribution, name) for name in ("dist", "pdf", "ppf", "isf")):
        raise VariableError("expected a mapping, or a frozen continuous SciPy distribution")
    median = distribution.ppf(0.5)
    if np.ndim(median) or not np.isfinite(median):
        message = f"these are not valid parameters of SciPy's {distribution.dist.name}"
        raise VariableError(message, "parameters")
    return ScipyMarginal(distribution)


def _number(spec: Spec, key: str, finite: bool = True) -> float:
    if key not in spec:
        raise VariableError(f"'{key}' is missing", key)
    try:
        value = math.nan if isinstance(spec[key], bool) else float(spec[key])
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if math.isnan(value) or (finite and math.isinf(value)):
        raise VariableError(f"'{key}' must be a finite number, not {spec[key]!r}", key)
    return value


def _refuse_unknown(spec: Spec, allowed: tuple[str, ...], owner: str) -> None:
    for key in spec:
        if key not in allowed:
            hint = _hint(str(key), allowed) or f"; it takes {', '.join(dict.fromkeys(allowed))}"
            raise VariableError(f"{owner} has no key '{key}'{hint}", str(key))


def _hint(word: str, choices: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(word.lower(), list(choices), n=1)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""
