"""From a study file to plain data, checked and with every default filled in."""

import os
from dataclasses import replace
from pathlib import Path

from ghqrm.files import Json
from ghqrm.study.document import Document, read_document
from ghqrm.study.expression import Expression
from ghqrm.study.fields import Mistake, Scope, check_keys, located
from ghqrm.study.finished import read_finished
from ghqrm.study.model_section import read_model
from ghqrm.study.names import canonical, listing
from ghqrm.study.queries import model_units, queries
from ghqrm.study.schema import Study
from ghqrm.study.validation import validate
from ghqrm.study.variables import read_constants, read_correlation, read_variables

NOT_UNICODE = (
    "The study file is not Unicode, and was read as Windows-1252. "
    "If its words look wrong, save it as UTF-8."
)
EXAMPLE_OF_FAILURE = "Failure is where it is below 0, as in `capacity - demand`."


def load_study(path: Path | str) -> Json:
    """The study, or a StudyError that gives the file, the line, the key and the cause.

    None of the study's own code is run.
    """
    document = read_document(Path(path))
    try:
        return _study(document)
    except Mistake as mistake:
        raise document.error(mistake.keys, str(mistake)) from None


def _study(document: Document) -> Json:
    given = document.content
    if not isinstance(given, dict):
        raise Mistake("a study needs the keys `variables` and `limit_state`")
    check_keys(given, Study.model_fields)
    if ("learning",) in document.blank:
        given = given | {"learning": {}}
    constants = read_constants(given.get("constants"))
    variables = read_variables(given.get("variables"), constants)
    scope = Scope(Path(os.path.abspath(document.path)).parent, tuple(variables), constants)
    study = {"name": document.path.stem} | validate(Study, given, scope).model_dump(mode="json")
    study |= {
        "title": study["title"] or study["name"],
        "variables": variables,
        "constants": constants,
        "correlation": read_correlation(study["correlation"], variables, constants),
        "limit_state": " ".join(study["limit_state"].split()),
    }
    with located("limit_state"):
        outputs = _unknown_names(study["limit_state"], scope)
        in_limit_state = frozenset(map(canonical, Expression(study["limit_state"]).names))
    scope = replace(scope, in_limit_state=in_limit_state)
    study["model"] = read_model(study["model"], scope, outputs)
    with located("limit_state"):
        used = _checked_limit_state(study["limit_state"], study["model"], scope).names
    _check_design(study)
    study["finished"] = read_finished(study, outputs)
    warnings = study["model"].pop("warnings", []) + _idle_variables(study["model"], scope, used)
    warnings += queries(variables, constants, study["limit_state"], model_units(study["model"]))
    return study | {"warnings": warnings if document.is_unicode else [*warnings, NOT_UNICODE]}


def _unknown_names(text: str, scope: Scope) -> list[str]:
    """What the limit state needs from the model."""
    known = set(map(canonical, scope.names))
    return [name for name in Expression(text).names if canonical(name) not in known]


def _checked_limit_state(text: str, model: Json, scope: Scope) -> Expression:
    responses = model["responses"]
    expression = Expression(text, [*scope.names, *responses])
    if expression.is_comparison:
        raise ValueError(f"it must be a margin, not a comparison. {EXAMPLE_OF_FAILURE}")
    if model["kind"] == "formula" and not set(expression.names) & set(scope.variables):
        raise ValueError(f"it uses no variable. {EXAMPLE_OF_FAILURE}")
    if model["kind"] != "formula" and not set(expression.names) & set(responses):
        choices = f" ({listing(responses)})" if responses else ""
        raise ValueError(f"it uses no response of the model{choices}")
    return expression


def _check_design(study: Json) -> None:
    design, learning = study["design"], study["learning"]
    if study["model"]["kind"] == "table":
        for key in ("table", "points"):
            if design[key]:
                raise Mistake("a table model has no runs but its own rows", "design", key)
        return
    size = len(design["points"] or []) or design["size"] or 0
    if learning and size > learning["budget"]:
        cause = f"it counts the design's {size} runs too, so it must be at least {size}"
        raise Mistake(cause, "learning", "budget")


def _idle_variables(model: Json, scope: Scope, in_limit_state: tuple[str, ...]) -> list[str]:
    """A variable that reaches nothing is more often a slip than meant."""
    if "inputs" not in model:
        return []
    return [
        f"The variable {name} has no effect: neither the model nor the limit state uses it."
        for name in scope.variables
        if name not in model["inputs"] and name not in in_limit_state
    ]
