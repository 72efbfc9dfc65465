"""What the workflow hands a model for one run."""

from dataclasses import dataclass
from pathlib import Path

LOG_NAME = "run.log"
MESH_FILE = "mesh.npz"
FIELD_FILE = "field.npz"
COURSE_FILE = "meshes.json"  # of a run that refines its own mesh, and keeps the last one too


@dataclass(frozen=True)
class RunContext:
    folder: Path  # the run's own folder: empty at the start, and kept afterwards
    frozen: Path  # copies of the study's files as they were at the start, named by SHA-256
    mesh: Path | None = None
    timeout: float | None = None  # seconds

    @property
    def log(self) -> Path:
        return self.folder / LOG_NAME
