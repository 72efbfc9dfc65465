"""ghqrm check: validate studies and say what would run. It writes nothing and runs no model."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from msgspec import convert

from ghqrm.commands.bundle import EXAMPLES
from ghqrm.commands.variable_table import variable_table
from ghqrm.files import Json
from ghqrm.layout import Results
from ghqrm.ledger import Ledger, RunOptions
from ghqrm.models.fea.libraries import gmsh_problem
from ghqrm.planning.prepare import prepare
from ghqrm.planning.selection import chosen_results, chosen_studies
from ghqrm.store import Store


def check(studies: Sequence[str], results: str) -> str:
    folder = chosen_results({"results": results})
    files = chosen_studies({"studies": list(studies)}, EXAMPLES)
    return "\n".join(_outline(prepare(file, folder), folder) for file in files)


def _outline(plan: Json, results: Results) -> str:
    study, runs = plan["study"], plan["runs"]
    analysis, learning = study["analysis"], study["learning"]
    lines = [f"Variables: {', '.join(study['variables'])}. Model: {study['model']['kind']}."]
    lines += [f"  {row}" for row in variable_table(study["variables"])]
    if plan["table"]:
        lines += [f"Table: {len(plan['table'])} finished runs.", *study["finished"]["notes"]]
    if runs:
        options = convert(plan["run_options"], RunOptions)
        ledger = Ledger(results, Store.of_runs(results), options, takes_notes=False)
        known = [outcome for run in runs if (outcome := ledger.outcome(run["key"]))]
        stored, failed = len(known), sum(bool(o.failure) and not o.collapsed for o in known)
        lines += [
            f"Design: {len(runs)} points; {stored} are stored, {len(runs) - stored} would run."
            + f" {failed} of the stored runs failed: --retry-failed repeats them." * bool(failed)
        ]
    if meshes := {run["mesh"]["key"] for run in runs if run["mesh"]}:
        lines += [f"Distinct meshes: {len(meshes)}."]
    if learning:
        lines += [
            f"Learning: {learning['batch']} at a time, until the interval is within "
            f"{100 * learning['tolerance']:g}% of pf or there are {learning['budget']} runs."
        ]
    lines += [f"Analysis: {analysis['nodes']} nodes and {analysis['samples']:,} MCS samples."]
    if plan["checks_mesh"]:
        lines += ["Mesh check: 4 more solves, on this mesh and finer ones."]
    lines += [f"Warning: {warning}" for warning in study["warnings"] + _missing_program(study)]
    return "\n  ".join([f"{study['name']}: the study is valid.", *lines])


def _missing_program(study: Json) -> list[str]:
    """Only a warning, since a cluster's nodes may have what this machine lacks."""
    model = study["model"]
    if model["kind"] != "command":
        return list(filter(None, [model["kind"] == "fea" and gmsh_problem()]))
    program = model["command"][0]
    own = {Path(file["name"]).name for file in model["files"] + model["templates"]}
    found = Path(program).name in own or shutil.which(program)
    return [] if found else [f"The program {program} is not on this machine's PATH."]
