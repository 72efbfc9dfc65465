"""What a stage is given. Each stage is a module with `run(job)`, which returns its output."""

import os
from dataclasses import dataclass
from pathlib import Path

from ghqrm.files import Json, read_json
from ghqrm.layout import Results

STAGE_MODULES = {
    "design_table": "ghqrm.stages.design_table",
    "build_mesh": "ghqrm.stages.build_mesh",
    "solve": "ghqrm.stages.solve",
    "solve_batch": "ghqrm.stages.solve",
    "learning_round": "ghqrm.stages.learning_round",
    "fit": "ghqrm.stages.fit",
    "node": "ghqrm.stages.node",
    "direct": "ghqrm.stages.direct",
    "mcs": "ghqrm.stages.mcs",
    "mcs_large": "ghqrm.stages.mcs",
    "conditional": "ghqrm.stages.conditional",
    "node_sampling": "ghqrm.stages.conditional",
    "original": "ghqrm.stages.original",
    "original_mcs": "ghqrm.stages.original_mcs",
    "verdict": "ghqrm.stages.verdict",
    "locate": "ghqrm.stages.locate",
    "refine": "ghqrm.stages.solve",
    "mesh_error": "ghqrm.stages.mesh_error",
    "summary": "ghqrm.summary.gather",
    "render_report": "ghqrm.report.render",
    "index": "ghqrm.report.index",
}


@dataclass(frozen=True)
class Job:
    results: Results
    task: Json
    console: int  # file descriptor of the user's terminal; all else goes to the log

    @property
    def study(self) -> str:
        return self.task["study"]

    @property
    def settings(self) -> Json:
        return self.task["settings"]

    @property
    def options(self) -> Json:
        return self.task["options"]

    @property
    def output(self) -> Path:
        return self.results.root / self.task["output"]

    @property
    def study_folder(self) -> Path:
        return self.results.root / self.study

    def paths(self, name: str) -> list[Path]:
        return [self.results.root / path for path in self.task["inputs"].get(name, [])]

    def read_all(self, name: str) -> list[Json]:
        return [read_json(path) for path in self.paths(name)]

    def read(self, name: str) -> Json:
        """The output of the one task that feeds this one under `name`; empty if there is none."""
        return next(iter(self.read_all(name)), {})

    def say(self, message: str) -> None:
        print(message, flush=True)
        os.write(self.console, f"{self.study}: {message}\n".encode())
