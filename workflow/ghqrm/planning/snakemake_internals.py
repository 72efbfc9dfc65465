"""All that we use of Snakemake beyond its public interface. pyproject.toml pins its version."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from snakemake.logging import logger
from snakemake.settings.enums import Quietness, RerunTrigger


class Internals:
    """How the call is to run is known only once Snakemake asks a rule for its inputs."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main: bool = workflow.is_main_process  # and not a cluster job's own Snakemake

    @property
    def is_executing(self) -> bool:
        """And not drawing the graph or making a report. It may be a dry run."""
        return self._workflow.executor_plugin is not None

    @property
    def is_dry_run(self) -> bool:
        return self._workflow.dryrun

    @property
    def on_cluster(self) -> bool:
        return not self._workflow.local_exec

    @property
    def cores(self) -> int | None:
        return self._workflow.resource_settings.cores

    @property
    def wants_own_output(self) -> bool:
        """Whether the user has asked Snakemake for more output, for none, or for another logger."""
        asked = self._workflow.output_settings
        wishes = asked.verbose, asked.printshellcmds, asked.debug_dag, asked.log_handler_settings
        return any(wishes) or Quietness.ALL in (asked.quiet or ())

    @property
    def forces_files(self) -> bool:
        return bool(self._workflow.dag.forcefiles)

    def forced_rules(self, targets: Mapping[str, Sequence[str]]) -> set[str]:
        """After forcing, for each forced target, the rules that it stands for."""
        forced = self._workflow.dag.forcerules
        for target in targets.keys() & {rule.name for rule in forced}:
            forced.update(map(self._workflow.get_rule, targets[target]))
        return {rule.name for rule in forced}

    def insist_on_our_profile(self) -> None:
        """A profiles/default in the working folder replaces ours, but a killed run must resume."""
        self._workflow.dag_settings.force_incomplete = True
        self._workflow.dag_settings.rerun_triggers = frozenset([RerunTrigger.MTIME])
        self._workflow.persistence.lock = self._workflow.persistence.noop

    def lift_rate_limit(self) -> None:
        """It spares a scheduler. On this machine, its timer only delays the exit by a second."""
        if not self.on_cluster:
            self._workflow.scheduling_settings.max_jobs_per_timespan = None

    @staticmethod
    def take_console() -> list[logging.Handler]:
        """Detach the handler that prints Snakemake's log.

        A logger plugin would do, but has to be installed and named in a profile, and a checkout
        need not be installed.
        """
        handlers = [each for each in logger.handlers if each.name == "DefaultStreamHandler"]
        for handler in handlers:
            logger.removeHandler(handler)
        return handlers
