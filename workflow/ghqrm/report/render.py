"""Stage: a study's tables, figures and report.html, from its summary."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from ghqrm.files import Json, read_json, replacing, write_text
from ghqrm.models.context import FIELD_FILE, MESH_FILE
from ghqrm.models.fea.export import surface, write_vtu
from ghqrm.report.budget_text import budget_table, surrogate_sentence
from ghqrm.report.figures.boundary import boundary_pictures
from ghqrm.report.figures.canvas import Picture, styled
from ghqrm.report.figures.diagnostics import diagnostic_pictures
from ghqrm.report.figures.limit_state import limit_state_pictures
from ghqrm.report.figures.part import part_picture
from ghqrm.report.pages import write_page
from ghqrm.report.tables import all_tables
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from ghqrm.stages.true_model import true_limit_state
from ghqrm.store import Store
from ghqrm.tabular import Table, as_csv, as_latex, as_markdown


def run(job: Job) -> None:
    folder = job.study_folder
    summary = read_json(folder / "summary.json")
    tables = [table for table in all_tables(summary) if table.rows]
    budget = budget_table(summary)
    _write_tables(_emptied(folder / "tables"), [*tables, budget])
    with styled():
        pictures = list(_pictures(job, summary))
    figures = _emptied(folder / "figures")
    for picture in pictures:
        with replacing(figures / f"{picture.name}.png") as scratch:
            scratch.write_bytes(picture.png)
    # Last, so that the page is there only when all else is.
    write_page(
        "report.html.jinja",
        folder / "report.html",
        summary=summary,
        surrogate_sentence=surrogate_sentence(summary),
        budget=budget,
        tables=tables,
        figures=pictures,
        settings=json.dumps(summary["settings"], indent=2, ensure_ascii=False),
    )


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def _write_tables(folder: Path, tables: list[Table]) -> None:
    for table in tables:
        write_text(folder / f"{table.name}.csv", as_csv(table.header, table.rows))
        write_text(folder / f"{table.name}.md", as_markdown(table))
        write_text(folder / f"{table.name}.tex", as_latex(table))


def _pictures(job: Job, summary: Json) -> Iterator[Picture]:
    surrogate = load_surrogate(job, job.study_folder / "surrogate.npz")
    is_formula = summary["settings"]["model"]["kind"] == "formula"
    model = true_limit_state(job.settings, []) if is_formula else None
    yield from limit_state_pictures(summary, surrogate, model)
    yield from diagnostic_pictures(summary)
    yield from boundary_pictures(summary, surrogate)
    yield from _part(job, summary)


def _part(job: Job, summary: Json) -> Iterator[Picture]:
    field, vtu = summary["field"], job.study_folder / "displacement.vtu"
    vtu.unlink(missing_ok=True)
    if not field:
        return
    meshes, runs = Store.of_meshes(job.results), Store.of_runs(job.results)
    if not (meshes.get(field["mesh"]) and runs.get(field["run"])):
        job.say("the part is not drawn, since its mesh or field is no longer in the store")
        return
    files = meshes.folder(field["mesh"]) / MESH_FILE, runs.folder(field["run"]) / FIELD_FILE
    with replacing(vtu) as scratch:
        write_vtu(*files, scratch)
    where = ", ".join(f"{name} = {value:.4g}" for name, value in field["point"].items())
    fea = summary["settings"]["model"]["fea"]
    yield part_picture(surface(*files), f"at {where}", fea["length_unit"])
