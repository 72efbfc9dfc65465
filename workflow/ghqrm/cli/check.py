"""ghqrm check: validate studies and say what would run. It writes nothing and runs no model."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ghqrm.cli.bundle import EXAMPLES
from ghqrm.cli.typed import typed
from ghqrm.cli.variable_table import variable_table
from ghqrm.language.names import listing, shorten
from ghqrm.models.fea.part import is_adaptive
from ghqrm.models.ledger import Ledger
from ghqrm.models.runs import Run
from ghqrm.planning.part_check import check_part
from ghqrm.planning.prepare import checked_study, starting_runs, waiting_of
from ghqrm.planning.selection import chosen_results, chosen_studies
from ghqrm.stages.gathering.one_run import noted
from ghqrm.stages.mesh_check import MeshChecker
from ghqrm.store.layout import Results
from ghqrm.store.records import Store
from ghqrm.study.record import Study
from ghqrm.study.service import Service
from reliability.surrogates.levels import Fidelity

SUGGESTION = (
    "This limit state is cheap to evaluate, so it may need no surrogate. `surrogate: none`, in "
    "place of `design` and `learning`, samples it directly, which leaves only the sampling error."
)


def check(studies: Sequence[str], results: str) -> str:
    folder = chosen_results({"results": results})
    files = chosen_studies({"studies": list(studies)}, EXAMPLES)
    return "\n".join(_outline(file, folder) for file in files)


def _outline(file: Path, results: Results) -> str:
    study, files = checked_study(file, results)
    analysis, learning = study.keys.analysis, study.keys.learning
    lines = [f"Variables: {', '.join(study.inputs.variables)}. Model: {study.model.kind}."]
    lines += [f"  {row}" for row in variable_table(study.inputs)]
    lines += study.sources.notes
    lines += check_part(file, study, files, is_quick=False)
    waiting = waiting_of(study, file)
    if study.table.rows and not waiting:
        lines += [f"Table: {len(study.table.rows)} finished runs.", *study.table.notes]
    if len(study.limit_state.modes) > 1:
        lines += [f"Modes: {'; '.join(map(shorten, study.limit_state.modes))}."]
    if isinstance(system := study.keys.system, dict):
        lines += [f"The system fails if at least {system['at_least']} of these modes do."]
    lines += [f"Outputs: {listing(map(shorten, study.outputs))}."] * bool(study.outputs)
    if study.is_sampled:
        lines += [*_questions(study), *_sampling(study)]
        return "\n  ".join([f"{study.name}: the study is valid.", *lines])
    if outside := [name for name in study.inputs.variables if name not in study.limit_state.reach]:
        lines += [
            "These variables are not inputs of the model, so they need no extra runs: "
            f"{listing(outside)}."
        ]
    lines += _questions(study)
    lines += [_levels(study.fidelity)] if study.fidelity else []
    inherited, runs = starting_runs(study, results)
    if count := len(inherited):
        lines += [f"Reused: {count} earlier run{'s' * (count > 1)} of this study."]
    ledger = Ledger(results, Store.of_runs(results), study.options, takes_notes=False)
    lines += _readings(ledger, [*inherited, *runs])
    if runs:
        known = [outcome for run in runs if (outcome := ledger.outcome(run.key))]
        kind = "runs" if study.fidelity else "points"
        stored, failed = len(known), sum(outcome.is_failed_run for outcome in known)
        lines += [
            f"Initial design: {len(runs)} {kind}; {stored} are stored, {len(runs) - stored} would "
            "run."
            + f" {failed} of the stored runs failed: --retry-failed repeats them."
            * bool(failed)
        ]
    if meshes := {run.mesh.key for run in runs if run.mesh}:
        lines += [f"Distinct meshes in the initial design: {len(meshes)}."]
    if learning:
        of = ["pf"] * bool(study.limit_state.modes) + ["each output's std"] * bool(study.outputs)
        limit = "there are" if not study.fidelity else "they cost as much as"
        lines += [
            f"Learning: runs are added {learning.batch} at a time, until the interval is within "
            f"{100 * learning.tolerance:g}% of {' and '.join(of)} or {limit} "
            f"{learning.budget} runs{' of the last level' * bool(study.fidelity)}."
        ]
    lines += [
        f"Analysis: {analysis.nodes} Gauss-Hermite nodes and {analysis.samples:,} Monte Carlo "
        "samples."
    ] * bool(study.compares_methods and study.limit_state.modes)
    for checking in MeshChecker.of(study):
        use = (
            "correct the answer for mesh error"
            if is_adaptive(checking.part)
            else "check the study's mesh"
        )
        lines += [
            f"Mesh: adaptive refinement up to {analysis.max_unknowns:,} degrees of freedom, to "
            f"{use}."
        ]
    lines += [SUGGESTION] * (study.model.cheap and not (study.keys.published or study.fidelity))
    lines += [f"Warning: {text}" for text in [*study.warnings, study.model.missing()] if text]
    if waiting:
        lines += waiting.lines(results.root / study.name, is_written=False)
    if not inherited and _is_untried(study, runs, results):
        lines += [
            f"The model has no stored run. Start with `ghqrm try {typed(file, results)}`, which "
            "makes one at the medians and shows what it gave."
        ]
    return "\n  ".join([f"{study.name}: the study is valid.", *lines])


def _levels(fidelity: Fidelity) -> str:
    costs = (f"{fidelity.label(n)} (cost {cost:.3g})" for n, cost in enumerate(fidelity.costs))
    whose = f"the limit as {fidelity.constant} goes to 0" if fidelity.extrapolate else "the last"
    return f"Levels: {listing(costs)}. The answer is for {whose}."


def _sampling(study: Study) -> Iterator[str]:
    analysis = study.keys.analysis
    if study.limit_state.modes:
        yield (
            f"Sampling: the limit state itself, until pf has a coefficient of variation of "
            f"{analysis.reference_cov:g} or there are {analysis.samples:,} evaluations."
        )
    if (function := study.model.function_model) and not function.vectorised:
        yield "The function gets one point at a time. If it accepts arrays, add `vectorised: true`."
    yield from (f"Warning: {text}" for text in study.warnings)


def _readings(ledger: Ledger, runs: Sequence[Run]) -> list[str]:
    """The notes of the first stored run. Raises Unreadable, as `ghqrm run` would."""
    first = next(filter(None, (ledger.readings(run.key) for run in runs)), {})
    return [f"Warning: {note}" for note in noted([first])]


def _is_untried(study: Study, runs: Sequence[Run], results: Results) -> bool:
    if not study.model.has_solver:
        return False
    store = Store.of_runs(results)
    return not any(store.get(run.key) for run in [study.recipe.run(study.medians), *runs])


def _service(service: Service, study: Study) -> Iterator[str]:
    if timeline := service.timeline:
        specs = study.inputs.variables.items()
        renewed = [f"{name} every {spec['renewed']:g}" for name, spec in specs if "renewed" in spec]
        yield (
            f"Time: {len(timeline.times)} steps of {timeline.step:g}, up to {timeline.name} = "
            f"{timeline.end:g}. Renewed: {listing(renewed) or 'no variable'}."
        )
    known = [f"{service.survived_name} (survived)"] * bool(service.survived)
    if known := known + [f"{each.name} ({each.kind})" for each in service.entries]:
        yield f"Evidence: {listing(known)}."


def _questions(study: Study) -> Iterator[str]:
    for target in study.targets:
        whose = target.mode or "the system"
        when = ", in each step" * target.per_step
        yield f"Target for {whose}: β ≥ {target.beta:.3f}, pf ≤ {target.pf:.3e}{when}."
    if not (designs := study.designs):
        return
    yield from _service(designs.service, study) if designs.service else ()
    if designs.minimise:
        ranges = (
            f"{c.name} from {c.low:g} to {c.high:g}" + f" in {len(c.stock)} sizes" * bool(c.stock)
            for c in designs.choices
            if not c.is_held
        )
        verb = "maximise" if designs.maximises else "minimise"
        yield f"Optimise: {verb} {designs.minimise}, over {'; '.join(ranges)}."
        if designs.subject_to:
            yield f"Subject to: {'; '.join(each.text for each in designs.subject_to)}."
    if designs.swept:
        name, values = designs.swept
        yield f"Sweep: {name} from {values[0]:g} to {values[-1]:g}, at {len(values)} points."
    outside = [name for c in designs.choices if (name := c.name) not in study.limit_state.reach]
    if outside and not study.is_sampled:
        yield f"These design values are not inputs of the model: {listing(outside)}."
