"""Writes a summary out as tables, figures and a page."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path

from ghqrm.models.context import FIELD_FILE, MESH_FILE
from ghqrm.models.fea.export import Outside, surface, write_vtu
from ghqrm.report.budget_text import budget_table, surrogate_sentence
from ghqrm.report.figures.boundary import boundary_pictures
from ghqrm.report.figures.canvas import Picture, styled
from ghqrm.report.figures.diagnostics import diagnostic_pictures
from ghqrm.report.figures.limit_state import Model, limit_state_pictures
from ghqrm.report.figures.part import part_picture
from ghqrm.report.pages import write_page
from ghqrm.report.summary import Summary
from ghqrm.report.tables import all_tables
from ghqrm.report.tabular import Table
from ghqrm.store.files import replacing, write_text
from ghqrm.store.layout import Results
from ghqrm.store.records import Store
from reliability.systems.system import System


def write_tables(folder: Path, summary: Summary) -> list[Table]:
    """The error budget comes first."""
    tables = [budget_table(summary), *(t for t in all_tables(summary) if len(t.values))]
    shutil.rmtree(folder, ignore_errors=True)
    for table in tables:
        for suffix, text in (
            ("csv", table.csv()),
            ("md", table.markdown()),
            ("tex", table.latex()),
        ):
            write_text(folder / f"{table.name}.{suffix}", text)
    return tables


def export_part(results: Results, folder: Path, summary: Summary) -> Outside | None:
    """None also if its mesh or its field is no longer in the store."""
    field, vtu = summary.field, folder / "displacement.vtu"
    vtu.unlink(missing_ok=True)
    meshes, runs = Store.of_meshes(results), Store.of_runs(results)
    if not (field and meshes.get(field.mesh) and runs.get(field.run)):
        return None
    files = meshes.folder(field.mesh) / MESH_FILE, runs.folder(field.run) / FIELD_FILE
    with replacing(vtu) as scratch:
        write_vtu(*files, scratch)
    return surface(*files)


def write_figures(
    folder: Path,
    summary: Summary,
    surrogate: System,
    model: Model,
    cap: float,
    part: Outside | None,
    length_unit: str | None,
) -> list[Picture]:
    with styled():
        pictures = [*limit_state_pictures(summary, surrogate, model), *diagnostic_pictures(summary)]
        pictures += boundary_pictures(summary, surrogate, cap)
        if part and summary.field:
            where = ", ".join(
                f"{name} = {value:.4g}" for name, value in summary.field.point.items()
            )
            pictures.append(part_picture(part, f"at {where}", length_unit))
    shutil.rmtree(folder, ignore_errors=True)
    for picture in pictures:
        with replacing(folder / f"{picture.name}.png") as scratch:
            scratch.write_bytes(picture.png)
    return pictures


def write_report(
    page: Path, summary: Summary, tables: Sequence[Table], figures: Sequence[Picture]
) -> None:
    write_page(
        "report.html.jinja",
        page,
        summary=summary,
        surrogate_sentence=surrogate_sentence(summary),
        budget=tables[0],
        tables=tables[1:],
        figures=figures,
        settings=json.dumps(summary.settings, indent=2, ensure_ascii=False),
    )
