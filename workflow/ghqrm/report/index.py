"""Stage: the page that lists every study in the results folder."""

from ghqrm.files import read_json_if_whole
from ghqrm.report.pages import write_page
from ghqrm.stages.task import Job


def run(job: Job) -> None:
    reports = sorted(job.results.root.glob("*/report.html"), key=lambda path: path.parent.name)
    summaries = {path.parent.name: path.with_name("summary.json") for path in reports}
    studies = {
        name: found for name, path in summaries.items() if (found := read_json_if_whole(path))
    }
    write_page("index.html.jinja", job.results.root / "index.html", studies=studies)
