"""The page that lists every study in the results folder."""

from ghqrm.report.pages import write_page
from ghqrm.report.summary import Summary
from ghqrm.stages.job import Job
from ghqrm.store.files import read_if_whole


def run(job: Job) -> None:
    folders = sorted(report.parent for report in job.results.root.glob("*/report.html"))
    found = {folder.name: read_if_whole(folder / "summary.json", Summary) for folder in folders}
    studies = {name: summary for name, summary in found.items() if summary}
    write_page("index.html.jinja", job.outputs["page"], studies=studies)
