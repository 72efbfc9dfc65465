"""Every response from one solve, where the variables only scale the modulus and the loads.

The problem is linear: with all loads times s, displacements go as s / E, and stresses as s.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ghqrm.language.expression import Expression
from ghqrm.language.syntax import NEGATIVE, Call, parse
from ghqrm.models.fea.part import Amount, Part, Response

Values = Mapping[str, Any]
Factors = dict[str, int]  # a product, as the power of each factor that is not a constant


def scaled_responses(
    model: Part,
    constants: Mapping[str, float],
    variable_names: Collection[str],
    reference_values: Mapping[str, float],
    reference_responses: Mapping[str, float],
) -> Callable[[Values], dict[str, np.ndarray]] | None:
    """None unless the model's expressions prove it. Responses are NaN where the modulus is ≤ 0."""

    def read(formula: Amount) -> Expression:
        return Expression(str(formula), [*variable_names, *constants])

    def is_random(expression: Expression) -> bool:
        return any(name in variable_names for name in expression.names)

    if any(is_random(read(formula)) for formula in _other_formulas(model)):
        return None
    reference = {**constants, **reference_values}
    loads = [
        load for load in map(read, _load_formulas(model)) if is_random(load) or load(reference)
    ]
    forms = [_factors(load.text, lambda name: is_random(read(name))) for load in loads]
    if not loads or any(form != forms[0] for form in forms):
        return None
    load, modulus = loads[0], read(model["material"]["modulus"])
    if not load(reference):
        return None

    def responses(variables: Values) -> dict[str, np.ndarray]:
        values = {**constants, **variables}
        stiffer = modulus(values) / modulus(reference)
        stiffer = np.where(stiffer > 0, stiffer, np.nan)
        heavier = np.where(stiffer > 0, load(values) / load(reference), np.nan)
        return {
            name: reference_responses[name] * _ratio(response, heavier, stiffer)
            for name, response in model["responses"].items()
        }

    return responses


def _ratio(response: Response, heavier: np.ndarray, stiffer: np.ndarray) -> np.ndarray:
    if response["quantity"] == "stress":
        return np.abs(heavier)
    has_sign = response["statistic"] == "mean" and response["quantity"] != "displacement"
    return (heavier if has_sign else np.abs(heavier)) / stiffer


def _load_formulas(model: Part) -> Iterator[Amount]:
    for load in model["loads"]:
        yield from load["traction"] or load["force"] or [load["pressure"] or 0.0]


def _other_formulas(model: Part) -> Iterator[Amount]:
    """All but the modulus and the loads' amounts."""
    yield from (model["bracket"] or {}).values()
    yield from model["parameters"].values()
    yield from (model["element_size"] or 0.0, model["material"]["poisson"])
    for entry in (*model["supports"], *model["loads"], *model["responses"].values()):
        if isinstance(face := entry["face"], dict):
            for place in face.values():
                yield from () if isinstance(place, str) else place


def _factors(text: str, is_random: Callable[[str], bool]) -> Factors:
    """Two expressions with equal factors are constant multiples of one another."""
    stack: list[tuple[str, Factors]] = []  # each value's spelling, and its factors
    for step in parse(text):
        if not isinstance(step, Call):
            stack.append(
                (repr(step), {step: 1} if isinstance(step, str) and is_random(step) else {})
            )
            continue
        spellings, operands = zip(*stack[-step.count :], strict=True)
        spelling = f"{step.function}({', '.join(spellings)})"
        stack[-step.count :] = [(spelling, _combine(step.function, operands, spelling))]
    return stack[0][1]


def _combine(function: str, operands: tuple[Factors, ...], spelling: str) -> Factors:
    if function == NEGATIVE or not any(operands):
        return operands[0]
    if function not in ("*", "/"):
        return {spelling: 1}
    left, right = operands
    sign = 1 if function == "*" else -1
    return {factor: left.get(factor, 0) + sign * right.get(factor, 0) for factor in left | right}
