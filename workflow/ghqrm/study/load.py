"""From a study file to a Study, checked and with every default filled in."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ghqrm.language.document import Document, read_document
from ghqrm.language.fields import Mistake, Scope, check_keys, located
from ghqrm.language.names import canonical
from ghqrm.language.validation import validate
from ghqrm.models.command.keys import doubts
from ghqrm.models.fea.part import finds_its_mesh
from ghqrm.models.kinds import Command, Fea, Model, Python, Table
from ghqrm.models.table.finished import Finished, Rules, read_finished
from ghqrm.models.table.keys import TableFile
from ghqrm.models.table.outliers import span_of
from ghqrm.study import modes
from ghqrm.study.model_section import read_model
from ghqrm.study.problem import Distributions
from ghqrm.study.queries import model_units, queries
from ghqrm.study.record import Study
from ghqrm.study.schema import StudyFile
from ghqrm.study.variables import read_constants, read_correlation, read_variables

NOT_UNICODE = (
    "The study file is not Unicode, and was read as Windows-1252. "
    "If its words look wrong, save it as UTF-8."
)


def load_study(path: Path | str) -> Study:
    """The study, or a StudyError that gives the file, the line, the key and the cause.

    None of the study's own code is run.
    """
    document = read_document(Path(path))
    try:
        return _study(document)
    except Mistake as mistake:
        raise document.error(mistake.keys, str(mistake)) from None


def _study(document: Document) -> Study:
    given = document.content
    if not isinstance(given, dict):
        raise Mistake("a study needs the keys `variables` and `limit_state`")
    check_keys(given, StudyFile.model_fields)
    if ("learning",) in document.blank:
        given = given | {"learning": {}}
    constants = read_constants(given.get("constants"))
    variables = read_variables(given.get("variables"), constants)
    scope = Scope(Path(os.path.abspath(document.path)).parent, tuple(variables), constants)
    keys = validate(StudyFile, given, scope)
    correlation = read_correlation(keys.correlation, variables, constants)
    with located("limit_state"):
        written = modes.written_modes(keys.limit_state)
        names, known = modes.names_in(written), set(map(canonical, scope.names))
        outputs = [name for name in names if canonical(name) not in known]
        scope = replace(scope, in_limit_state=frozenset(map(canonical, names)))
    model, running = read_model(keys.model, scope, outputs)
    with located("limit_state"):
        used = modes.names_in(written, [*scope.names, *model.responses])
        modes.check_uses(used, model, scope)
    with located("system"):
        cut_sets = modes.read_system(keys.system, list(written))
    _check_design(keys, model)
    inputs = Distributions(variables, correlation)
    if isinstance(model, Fea) and finds_its_mesh(model.fea):
        keys = _fitting_responses(keys)
    with located("limit_state"):
        build = partial(
            modes.limit_state, written, cut_sets, model=model, inputs=inputs, constants=constants
        )
        limit_state = build(is_plain=keys.is_plain)
        by_responses = (
            build(is_plain=False) if keys.is_plain and model.kind == "fea" else limit_state
        )
    warnings = doubts(model) if isinstance(model, Command) else []
    warnings += _idle_variables(model, scope, used) + modes.idle_modes(list(written), cut_sets)
    warnings += queries(variables, constants, list(written.values()), model_units(model))
    warnings += [] if document.is_unicode else [NOT_UNICODE]
    read = dict.fromkeys(("variables", "correlation", "constants", "model"))  # now fields below
    read |= {"title": keys.title or document.path.stem, "limit_state": limit_state.text}
    if isinstance(keys.limit_state, dict):
        read |= {"limit_state": written, "system": cut_sets}
    study = Study(
        document.path.stem,
        keys.model_copy(update=read),
        inputs,
        limit_state,
        by_responses,
        model,
        running,
        warnings,
    )
    return replace(study, table=_table(study, outputs))


def _fitting_responses(keys: StudyFile) -> StudyFile:
    """A mesh that finds itself corrects each response, so they must be what is learned."""
    if keys.surrogate.fit == "limit_state" or keys.surrogate.fixes_hyperparameters:
        cause = (
            "a fit to the limit state itself describes one mesh, so the model needs element_size"
        )
        raise Mistake(cause, "surrogate")
    return keys.model_copy(
        update={"surrogate": keys.surrogate.model_copy(update={"fit": "responses"})}
    )


def _table(study: Study, outputs: Sequence[str]) -> Finished:
    design, variables = study.keys.design, study.inputs.variables
    section, keys, further = "design", design.table, len(design.points or []) or design.size
    if isinstance(study.model, Table):
        section, keys, further = "model", TableFile.model_validate(study.model.table), 0
    if keys is None:
        return Finished()
    rules = Rules(
        spans={name: span_of(spec) for name, spec in variables.items()},
        units={name: spec["unit"] for name, spec in variables.items() if spec["unit"]},
        margin=lambda values: study.limit_state(values, {}),
        failed_runs=study.keys.failed_runs,
        is_noisy=study.keys.surrogate.noise not in ("auto", False),
        further_runs=further,
    )
    for key, names in (("columns", keys.columns), ("units", keys.units)):
        with located(section, "table", key):
            check_keys(names, [*variables, *outputs, *study.model.responses])
    with located(section, "table"):
        return read_finished(keys, [*variables, *outputs], rules)


def _check_design(keys: StudyFile, model: Model) -> None:
    design, learning = keys.design, keys.learning
    if model.kind == "table":
        for key in ("table", "points"):
            if getattr(design, key):
                raise Mistake("a table model has no runs but its own rows", "design", key)
        return
    size = len(design.points or []) or design.size or 0
    if learning and size > learning.budget:
        cause = f"it counts the design's {size} runs too, so it must be at least {size}"
        raise Mistake(cause, "learning", "budget")


def _idle_variables(model: Model, scope: Scope, in_limit_state: Sequence[str]) -> list[str]:
    """A variable that reaches nothing is more often a slip than meant."""
    if not isinstance(model, Command | Python):
        return []
    return [
        f"The variable {name} has no effect: neither the model nor the limit state uses it."
        for name in scope.variables
        if name not in model.inputs and name not in in_limit_state
    ]
