"""What the rules ask of the plan: which jobs there are, and each one's task and resources."""

import atexit
import gc
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import IncompleteCheckpointException
from snakemake.logging import logger

from ghqrm.jobs import server
from ghqrm.language.errors import UserError
from ghqrm.planning.campaign import Campaign
from ghqrm.planning.graph import Graph
from ghqrm.planning.selection import check_for_cluster, chosen_results, chosen_studies, switch
from ghqrm.planning.snakemake_internals import Internals
from ghqrm.planning.tasks import TaskBook
from ghqrm.stages.job import CURRENT, Task
from ghqrm.store.files import read
from ghqrm.watch.console import Console
from ghqrm.watch.spelling import spell_missing_symbols

Wildcards = Any
Paths = Callable[[Wildcards], list[str]]


class Pipeline:
    def __init__(self, workflow: Any, config: Mapping[str, Any], checkpoints: Any, root: Path):
        gc.freeze()  # Snakemake's modules stay, so the collector need not visit them again
        spell_missing_symbols()
        self._snakemake, self._checkpoints = Internals(workflow), checkpoints
        try:
            self._results, self._details = chosen_results(config), switch(config, "details")
            self._book = TaskBook(self._results, switch(config, "retry_failed"))
            # A cluster job reads its task file alone: the studies may have changed since.
            examples = root / "config" / "studies"
            files = chosen_studies(config, examples) if self._snakemake.is_main else []
            self._campaign = Campaign(files, self._book)
        except UserError as error:
            sys.exit(f"Error: {error}")
        self.root, self.studies = self._results.root, list(self._campaign.plans)
        self.fitted = [name for name, plan in self._campaign.plans.items() if not plan.is_sampled]
        sampled = [re.escape(name) for name in self.studies if name not in self.fitted]
        self.sampled_pattern = "|".join(sampled) or "(?!)"
        self._paths = [root, Path.cwd(), self._results.root, *files]
        self._targets: dict[str, tuple[str, ...]] = {}
        self._started, self._hidden = False, set[str]()
        self._book.add(Task(".work", "index", CURRENT, "ghqrm.stages.index", "", {}))
        os.environ.pop(server.SERVER, None)
        if self._snakemake.is_main:
            self._console = Console(self._snakemake.take_console(), self._is_brief)
            logger.addHandler(self._console)

    def task(self, rule: str) -> Callable[[Wildcards], str]:
        """A job's frozen settings. Those of the summary wait for every checkpoint."""

        def path(wildcards: Wildcards) -> str:
            if rule == "summary":
                self._await(wildcards.study, "learning_round", "locate")
            return str(self._book.frozen(self._name(rule, wildcards)))

        return path

    def receipts(self, rule: str) -> Paths:
        """Those of the runs, or of the mesh, that a job waits for."""
        return lambda w: [str(self.root / path) for path in self._task(rule, w).receipts]

    def outputs(self, *rules: str, suffix: str = ".json") -> Paths:
        """Those of all a study's jobs of these rules."""
        return lambda wildcards: [
            path.removesuffix(".json") + suffix for path in self._outputs(wildcards.study, rules)
        ]

    def target(self, name: str | None, *rules: str) -> list[Paths]:
        """The outputs of these rules, for all studies. Forcing the named target forces them."""
        self._targets |= {name: rules} if name else {}

        def outputs(study: str, _: Wildcards) -> list[str]:
            if name == "mesh":
                return [str(self.root / task.output) for task in self._graph(study).meshes()]
            return self._outputs(study, rules)

        def checkpoints(study: str, _: Wildcards) -> list[str]:
            waits = name not in ("design", "mesh")
            before_fit = ["learning_round", *["locate"] * self._campaign.plans[study].adapts]
            return self._await(study, *before_fit, *rules) if waits else []

        return [partial(ask, study) for study in self.studies for ask in (outputs, checkpoints)]

    def resource(self, rule: str, name: str) -> Callable[[Wildcards, int], int]:
        """Memory and time double with each of Snakemake's retries."""

        def amount(wildcards: Wildcards, attempt: int) -> int:
            growth = 1 if name == "threads" else 2 ** (attempt - 1)
            return getattr(self._task(rule, wildcards).resources, name) * growth

        return amount

    def command(self, wildcards: Wildcards, input: Any, output: Any) -> list[str]:
        """The words that run a job on its rule's named inputs and outputs, but for its log."""
        files = [*_named("in", input), *_named("out", output)]
        return [*server.LAUNCH, str(self.root), input.task, *files]

    def on_start(self) -> None:
        if self._snakemake.on_cluster:
            self._check_cluster()
        server.start()
        if self._is_brief():
            self._console.watch(self._results, [s for s in self.studies if s not in self._hidden])

    def on_success(self) -> None:
        atexit.unregister(self.on_success)
        self._console.stop_watching()
        self._campaign.mark_answered()
        print(self._campaign.answers(), flush=True)

    def on_error(self, logs: list[str]) -> None:
        atexit.unregister(self.on_success)
        self._console.stop_watching()
        details = f"\nSnakemake's full log: {os.path.relpath(logs[0])}" if logs else ""
        print(f"\n{self._console.errors()}{details}", file=sys.stderr, flush=True)

    def _is_brief(self, is_starting: bool = False) -> bool:
        is_real = (is_starting or self._snakemake.is_executing) and not self._snakemake.is_dry_run
        return is_real and not (self._details or self._snakemake.wants_own_output)

    def _check_cluster(self) -> None:
        try:
            check_for_cluster(self.studies, self._paths)
        except UserError as error:
            atexit.unregister(self.on_success)
            sys.exit(f"Error: {error}")
        cores = self._snakemake.cores
        for study, plan in self._campaign.plans.items():
            threads = max((run.resources.threads for run in plan.runs), default=1)
            if cores and cores < threads:
                logger.warning(
                    f"Warning: {study} asks for {threads} threads, and --cores {cores} limits each "
                    "cluster job to that. Leave it out: --local-cores is for this machine."
                )

    def _outputs(self, study: str, rules: tuple[str, ...]) -> list[str]:
        """Snakemake is slow over hundreds of finished jobs, so it sees only those that matter."""
        graph = self._graph(study)
        if study in self._hidden or (graph.pending and graph.pending.rule == "learning_round"):
            return []
        found = (str(self.root / task.output) for task in graph.tasks if task.rule in rules)
        return list(dict.fromkeys(found))

    def _await(self, study: str, *checkpoints: str) -> list[str]:
        """Tell Snakemake, by the exception that `get` raises, to ask again after a checkpoint."""
        if (pending := self._graph(study).pending) and pending.rule in checkpoints:
            self._get(pending)
        return []

    def _get(self, task: Task) -> None:
        fit, _, key = task.key.rpartition("-")
        getattr(self._checkpoints, task.rule).get(study=task.study, fit=fit, key=key)

    def _graph(self, study: str) -> Graph:
        self._start()
        graph = self._campaign.graph(study)
        with suppress(IncompleteCheckpointException):
            if graph.pending:
                self._get(graph.pending)
                graph.advance()
        return graph

    def _start(self) -> None:
        """At the first question, when forced rules are known."""
        if self._started or not self._snakemake.is_main:
            return
        snakemake, self._started = self._snakemake, True
        snakemake.insist_on_our_profile()
        self._book.forced = snakemake.forced_rules(self._targets)
        self._book.is_real = snakemake.is_executing and not snakemake.is_dry_run
        for study in self.studies:
            self._campaign.graph(study)
        # The jobs of a finished study are hidden, unless they may be forced or are asked for.
        if snakemake.is_executing and not (self._book.forced or snakemake.forces_files):
            self._hidden = set(filter(self._campaign.is_finished, self.studies))
        if self._book.is_real:
            self._campaign.write_initial_designs()
            snakemake.lift_rate_limit()
            atexit.register(self.on_success)  # with nothing to do, Snakemake does not call it

    def _name(self, rule: str, wildcards: Wildcards) -> tuple[str, str, str]:
        self._start()
        parts = [wildcards.get(name) for name in ("fit", "key")]
        return wildcards.get("study", ".work"), rule, "-".join(filter(None, parts)) or CURRENT

    def _task(self, rule: str, wildcards: Wildcards) -> Task:
        name = self._name(rule, wildcards)
        return self._book.tasks.get(name) or read(self._results.task(*name), Task)


def _named(side: str, files: Any) -> Iterator[str]:
    for name, paths in files.items():
        for path in [paths] if isinstance(paths, str) else paths:
            yield f"{side}:{name}={path}"
