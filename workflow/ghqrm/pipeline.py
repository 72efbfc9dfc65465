"""What the rules ask of the plan: each job's files and resources."""

import atexit
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ghqrm import layout
from ghqrm.errors import UserError
from ghqrm.files import Json, read_json
from ghqrm.planning.campaign import Campaign
from ghqrm.planning.graph import Graph
from ghqrm.planning.selection import chosen_results, chosen_studies, retries_failed
from ghqrm.planning.tasks import CURRENT

# The named targets, and the rules that each stands for.
TARGETS = {
    "design": ("design_table",),
    "mesh": ("build_mesh",),
    "simulate": ("solve", "solve_batch"),
    "surrogate": ("learning_round", "fit"),
    "analyse": (
        *("node", "direct", "mcs", "mcs_large", "conditional", "node_sampling", "verdict"),
        *("original", "original_mcs", "locate", "mesh_error"),
    ),
    "report": ("summary", "render_report", "index"),
}
Wildcards = Any


class Pipeline:
    def __init__(self, workflow: Any, config: Mapping[str, Any], checkpoints: Any) -> None:
        self._workflow, self._checkpoints = workflow, checkpoints
        try:
            self._results = chosen_results(config)
            # A cluster job reads its task file alone: the studies may have changed since.
            examples = Path(workflow.basedir) / "config" / "studies"
            files = chosen_studies(config, examples) if workflow.is_main_process else []
            self._campaign = Campaign(files, self._results, retries_failed(config))
        except UserError as error:
            sys.exit(f"Error: {error}")
        self._started = False
        self._finished: set[str] = set()
        self.command = [sys.executable, "-P", str(Path(__file__).with_name("launch.py"))]
        self.command.append(str(self._results.root))

    def path(self, relative: str) -> str:
        return str(self._results.root / relative)

    def each_study(self, *names: str) -> list[str]:
        return [self.path(f"{study}/{name}") for study in self._campaign.names for name in names]

    def output(self, stage: str) -> str:
        return self.path(layout.output_path("{study}", stage, "{key}"))

    def log(self, stage: str, key: str = "{key}") -> str:
        return self.path(layout.log_path("{study}", stage, key))

    def task(self, stage: str) -> Callable[[Wildcards], str]:
        return lambda wildcards: self._task_file(stage, wildcards)

    def needs(self, stage: str) -> Callable[[Wildcards], list[str]]:
        def paths(wildcards: Wildcards) -> list[str]:
            inputs = self._read_task(stage, wildcards)["inputs"].values()
            return [self.path(path) for group in inputs for path in group]

        return paths

    def threads(self, stage: str) -> Callable[[Wildcards], int]:
        return lambda wildcards: self._read_task(stage, wildcards)["resources"]["threads"]

    def growing(self, stage: str, resource: str) -> Callable[[Wildcards, int], int]:
        """A resource that doubles with each of Snakemake's retries."""

        def amount(wildcards: Wildcards, attempt: int) -> int:
            return self._read_task(stage, wildcards)["resources"][resource] * 2 ** (attempt - 1)

        return amount

    def target(self, name: str) -> list[Callable[[Wildcards], list[str]]]:
        """The inputs of a named target, for all studies."""
        stages = TARGETS[name]

        def known(_: Wildcards) -> list[str]:
            return [path for study in self._campaign.names for path in self._outputs(study, name)]

        def waiting_for(study: str) -> Callable[[Wildcards], list[str]]:
            return lambda _: self._await(study, all_checkpoints="locate" in stages)

        return [known, *map(waiting_for, [] if name == "mesh" else self._campaign.names)]

    def summary_needs(self, wildcards: Wildcards) -> list[str]:
        return self._outputs(wildcards.study, "report")

    def summary_task(self, wildcards: Wildcards) -> str:
        self._await(wildcards.study, all_checkpoints=True)
        return self._task_file("summary", wildcards)

    def index_task(self, _: Wildcards) -> str:
        return str(self._campaign.index_task())

    def print_answers(self) -> None:
        atexit.unregister(self.print_answers)
        if self._workflow.is_main_process:
            print(self._campaign.answers(), flush=True)

    def print_errors(self) -> None:
        atexit.unregister(self.print_answers)
        if self._workflow.is_main_process:
            print(self._campaign.errors(), file=sys.stderr, flush=True)

    def _outputs(self, study: str, target: str) -> list[str]:
        graph = self._graph(study)
        if target == "mesh":
            tasks = graph.meshes()
        elif study in self._finished:
            tasks = []
        else:
            tasks = graph.tasks if target == "report" else graph.of_stage(*TARGETS[target])
        return [self.path(task.output) for task in dict.fromkeys(tasks)]

    def _await(self, study: str, all_checkpoints: bool) -> list[str]:
        """Tell Snakemake, by the exception that `get` raises, to ask again after a checkpoint."""
        pending = self._graph(study).pending
        if pending and (all_checkpoints or pending.stage == "learning_round"):
            getattr(self._checkpoints, pending.stage).get(study=study, key=pending.key)
        return []

    def _graph(self, study: str) -> Graph:
        self._start()
        return self._campaign.graph(study)

    def _start(self) -> None:
        """Freeze the tasks. This waits for the first question, when forced rules are known."""
        if self._started or not self._workflow.is_main_process:
            return
        self._started = True
        forced = self._workflow.dag.forcerules
        for target in TARGETS.keys() & {rule.name for rule in forced}:
            forced.update(map(self._workflow.get_rule, TARGETS[target]))
        self._campaign.start({rule.name for rule in forced})
        # Snakemake is slow to find that hundreds of jobs are done, so hide those of a finished
        # study, unless they may be forced or the user asked to see them, as with --dag.
        if self._workflow.executor_plugin and not (forced or self._workflow.dag.forcefiles):
            self._finished = set(filter(self._campaign.is_summarised, self._campaign.names))
        if self._finished and not self._workflow.dryrun:
            atexit.register(self.print_answers)  # with nothing to do, onsuccess is not called

    def _task_file(self, stage: str, wildcards: Wildcards) -> str:
        self._start()
        return self.path(layout.task_path(wildcards.study, stage, wildcards.get("key", CURRENT)))

    def _read_task(self, stage: str, wildcards: Wildcards) -> Json:
        return read_json(Path(self._task_file(stage, wildcards)))
