"""Where everything lies in a results folder."""

from dataclasses import dataclass
from pathlib import Path

RESERVED_NAMES = {"runs", "meshes", "attempts", "index.html", "readme.md", ".work"}


@dataclass(frozen=True)
class Results:
    root: Path

    @property
    def work(self) -> Path:
        return self.root / ".work"

    @property
    def frozen(self) -> Path:
        return self.work / "frozen"

    def lock(self, name: str) -> Path:
        return self.work / "locks" / name

    def same_solve(self, solve: str) -> Path:
        """Lists the runs that differ only in how their responses are read."""
        return self.work / "solves" / solve

    def attempts(self, key: str) -> Path:
        return self.root / "attempts" / key

    def plan(self, study: str) -> Path:
        return self.root / study / "work" / "plan.json"

    def errors(self, study: str) -> Path:
        return self.root / study / "work" / "errors"


# These are relative to the results folder, so that it can be moved. Given "{study}" and "{key}",
# they are the rules' patterns.


def task_path(study: str, stage: str, key: str) -> str:
    return f"{study}/work/tasks/{stage}-{key}.json"


def output_path(study: str, stage: str, key: str) -> str:
    return f"{study}/work/{stage}/{key}.json"


def log_path(study: str, stage: str, key: str) -> str:
    return f"{study}/logs/{stage}-{key}.log"
