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

    def study_lock(self, study: str) -> Path:
        return self.lock(f"study-{study}")

    def same_solve(self, solve: str) -> Path:
        """Lists the runs that differ only in how their responses are read."""
        return self.work / "solves" / solve

    def attempts(self, key: str) -> Path:
        return self.root / "attempts" / key

    def plan(self, study: str) -> Path:
        return self.root / study / "work" / "plan.json"

    def progress(self, study: str) -> Path:
        return self.root / study / "work" / "progress.json"

    def answered(self, study: str) -> Path:
        return self.root / study / "work" / "answered.json"

    def lineage(self, study: str) -> Path:
        """With the runs, since a study that lost it would ask for other points."""
        return self.root / "runs" / "lineages" / f"{study}.json"

    def trial(self, study: str) -> Path:
        """Names the run that `ghqrm try` made. It is with the runs, for the same reason."""
        return self.root / "runs" / "trials" / f"{study}.json"

    def task(self, study: str, rule: str, key: str) -> Path:
        return self.root / study / "work" / "tasks" / f"{rule}-{key}.json"
