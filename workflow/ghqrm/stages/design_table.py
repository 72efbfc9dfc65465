"""Stage: list the design's points."""

from ghqrm.files import write_text
from ghqrm.stages.task import Job
from ghqrm.tabular import Number, as_csv


def run(job: Job) -> None:
    names = job.settings["variables"]
    rows = [[Number(point[name]) for name in names] for point in job.settings["points"]]
    write_text(job.study_folder / "design.csv", as_csv(names, rows))
    print(f"{len(rows)} points")
