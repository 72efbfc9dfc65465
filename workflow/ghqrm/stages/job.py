"""What a stage is given.

A stage is a module with two functions:

- `plan(study)` gives the settings of each of its jobs: all that they take from the study. It may
  give none. Planning imports every stage, so a slow import belongs inside `run`.
- `run(job, ...)` gives the record for the rule's output `result`. Its other parameters are the
  task's arguments and the rule's named inputs, each read as its annotation says.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec import Struct

from ghqrm.models.outcome import Outcome
from ghqrm.models.runs import Resources
from ghqrm.store.layout import Results

CURRENT = "current"  # the key of a task whose outputs have fixed names, such as summary.json


class Task(Struct, frozen=True):
    """One job, frozen in a file. A job never reads the study file, so an edit cannot reach it."""

    study: str
    rule: str
    key: str  # a hash of all that decides its result
    module: str
    code: str
    arguments: dict[str, Any]
    resources: Resources = Resources()
    imports: tuple[str, ...] = ()  # slow ones that its stage makes for this task alone
    receipts: tuple[str, ...] = ()  # of the runs or the mesh that it waits for

    @property
    def output(self) -> str:
        """From the results folder, as the rules spell it."""
        return f"{self.study}/work/{self.rule}/{self.key}.json"


class Receipt(Struct, frozen=True):
    """It stands in for the store as a rule's output, which Snakemake may delete at any time."""

    outcomes: dict[str, Outcome]


@dataclass(frozen=True)
class Job:
    results: Results
    task: Task
    outputs: dict[str, Path]

    @property
    def folder(self) -> Path:
        return self.results.root / self.task.study
