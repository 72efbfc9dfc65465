"""A study without the modes that rest on a singular stress."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ghqrm.language.names import canonical
from ghqrm.study import modes
from ghqrm.study.record import Study
from reliability.events.logic import AT_LEAST, PARALLEL, Gate
from reliability.events.names import ONLY


def modes_using(study: Study, responses: Collection[str]) -> dict[str, str]:
    """Each with its expression."""
    singular = set(map(canonical, responses))
    return {
        mode: text
        for mode, text in _written(study).items()
        if singular & set(map(canonical, modes.names_in({mode: text})))
    }


def other_modes(study: Study, responses: Collection[str]) -> Study | None:
    """Its pf is a lower bound on the study's. None if no cut set is left, or a design is sought."""
    lost, keys = modes_using(study, responses), study.keys
    kept = {mode: text for mode, text in _written(study).items() if mode not in lost}
    cut_sets: modes.System
    if isinstance(keys.system, dict):
        cut_sets = keys.system if len(kept) >= keys.system[AT_LEAST] else []
    elif isinstance(keys.limit_state, dict):
        cut_sets = [names for names in keys.system if not set(names) & set(lost)]
    else:
        whole = study.by_responses.whole
        is_series = not (isinstance(whole, Gate) and whole.kind == PARALLEL)
        cut_sets = [[ONLY]] if kept and is_series else []
        kept = {ONLY: modes.joined("min", list(kept.values()))} if kept else {}
    used = set(map(canonical, modes.names_in(kept)))
    if study.designs or not (cut_sets and used & set(map(canonical, study.model.responses))):
        return None
    known = study.model, study.inputs, study.limit_state.constants
    by_responses = modes.limit_state(kept, cut_sets, False, *known)
    limit_state = modes.limit_state(kept, cut_sets, True, *known) if keys.is_plain else by_responses
    read: dict[str, Any] = {"limit_state": limit_state.text}
    if isinstance(keys.limit_state, dict):
        read = {"limit_state": kept, "system": cut_sets}
    read["outputs"] = None
    targets = [target for target in study.targets if target.mode not in lost]
    if keys.learning and not targets:
        read["learning"] = keys.learning.model_copy(update={"until_decided": False})
    return replace(
        study,
        keys=keys.model_copy(update=read),
        limit_state=limit_state,
        by_responses=by_responses,
        targets=targets,
        singular=tuple(responses),
    )


def _written(study: Study) -> dict[str, str]:
    if isinstance(study.keys.limit_state, dict):
        return study.keys.limit_state
    names = study.by_responses.modes
    return {name: study.limit_state.text if name == ONLY else name for name in names}
