"""The tables, figures and report.html of a study with no surrogate."""

from typing import TYPE_CHECKING

from ghqrm.report.summary import Summary
from ghqrm.stages.job import Job

if TYPE_CHECKING:
    from ghqrm.study.record import Study


def plan(study: "Study") -> list[None]:
    return [None]


def run(job: Job, settings: None, summary: Summary) -> None:
    from ghqrm.report import render
    from ghqrm.report.figures.sampling import sampling_pictures

    tables = render.write_tables(job.outputs["tables"], summary)
    pictures = render.write_pictures(job.outputs["figures"], sampling_pictures(summary))
    # Last, so that the page is there only when all else is.
    render.write_report(job.outputs["page"], summary, tables, pictures)
