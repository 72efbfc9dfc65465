"""Freezes each job's settings in a task file, named by a hash of all that decides its output."""

import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from msgspec import convert

from ghqrm import receipts
from ghqrm.files import Json, digest, update_json
from ghqrm.layout import Results, output_path, task_path
from ghqrm.ledger import Ledger, RunOptions
from ghqrm.store import Store

CURRENT = "current"  # the key of a task whose outputs have fixed names, such as summary.json


@dataclass(frozen=True)
class Task:
    study: str
    stage: str
    key: str

    @property
    def output(self) -> str:
        return output_path(self.study, self.stage, self.key)


Needs = Mapping[str, Sequence[Task]]


@dataclass
class TaskBook:
    """The tasks of one call of Snakemake."""

    results: Results
    forced: Collection[str] = ()
    started: float = field(default_factory=time.time)
    retry_failed: bool = False
    _mesh_owners: dict[str, str] = field(default_factory=dict)
    _frozen: set[Task] = field(default_factory=set)

    def analysis(self, plan: Json, stage: str, settings: Json, needs: Needs) -> Task:
        upstream = {name: [task.key for task in tasks] for name, tasks in needs.items()}
        key = digest([plan["code"][stage], settings, upstream])
        task = Task(plan["study"]["name"], stage, key)
        if task not in self._frozen:
            self._freeze(task, settings, needs)
        return task

    def publication(self, plan: Json, stage: str, settings: Json, needs: Needs) -> Task:
        """Its outputs have fixed names, so it reruns when its task file changes."""
        task = Task(plan["study"]["name"], stage, CURRENT)
        self._freeze(task, settings | {"code": plan["code"][stage]}, needs)
        return task

    def mesh(self, study: str, run: Json, options: Json) -> Task:
        """The job that meshes for `run`. The first study to ask for a mesh builds it for all."""
        mesh = run["mesh"]
        key = digest([mesh["key"], not options["stops"]])
        task = Task(self._mesh_owners.setdefault(key, study), "build_mesh", key)
        if task not in self._frozen:
            self._refresh(task, Store.of_meshes(self.results), [mesh | {"kind": "mesh"}], options)
            self._freeze(task, mesh, {}, options | self._redo(task.stage), run["resources"])
        return task

    def solve(self, study: str, stage: str, runs: Sequence[Json], options: Json) -> Task:
        """One job for `runs`: a single run, or all the points of a cheap model."""
        task = Task(study, stage, receipts.name([run["key"] for run in runs]))
        if task not in self._frozen:
            done = self._refresh(task, Store.of_runs(self.results), runs, options)
            # A finished run must not depend on its mesh, or remaking that would repeat it.
            to_run = [] if done and stage not in self.forced else runs
            needs = {"mesh": [self.mesh(study, run, options) for run in to_run if run["mesh"]]}
            options = options | self._redo(stage)
            self._freeze(task, {"runs": runs}, needs, options, runs[0]["resources"])
        return task

    def _refresh(self, task: Task, store: Store, runs: Sequence[Json], options: Json) -> bool:
        ledger = Ledger(self.results, store, convert(options | self._redo(""), RunOptions))
        return receipts.refresh(self.results.root / task.output, ledger, runs)

    def _redo(self, stage: str) -> Json:
        return {
            "not_before": self.started * (stage in self.forced),
            "failed_not_before": self.started * self.retry_failed,
        }

    def _freeze(
        self,
        task: Task,
        settings: Json,
        needs: Needs,
        options: Json | None = None,
        resources: Json | None = None,
    ) -> None:
        content = {
            "study": task.study,
            "stage": task.stage,
            "settings": settings,
            "options": options or {},  # how to run; they do not change the result
            "resources": resources or {},
            "inputs": {name: [need.output for need in tasks] for name, tasks in needs.items()},
            "output": task.output,
        }
        update_json(self.results.root / task_path(task.study, task.stage, task.key), content)
        self._frozen.add(task)
