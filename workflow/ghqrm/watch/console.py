"""Stands between Snakemake's log and the user. Snakemake's own log file still gets all of it."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from snakemake_interface_logger_plugins.common import LogEvent

from ghqrm.jobs.runner import cause_file
from ghqrm.models.machine import MEMORY
from ghqrm.report.summary import Summary
from ghqrm.store.files import read_if_whole
from ghqrm.store.layout import Results
from ghqrm.watch.monitor import Monitor

MILESTONES = {"build_mesh": "meshed", "fit": "surrogate fitted", "render_report": "report written"}
MILESTONES |= {"refine": "finished one solve of the mesh check"}
MILESTONES |= {"sample": "limit state sampled", "sampled_report": "report written"}
# What Snakemake adds around a failed job, whose cause is printed once, at the end.
ECHOES = ("CalledProcessError", "a job execution failed", "At least one job did not complete")
MOST_ERRORS = 3


class Started(NamedTuple):
    rule: str
    study: str


class Console(logging.Handler):
    """While `is_brief(is_starting)` is false, as in a dry run, `full` prints it all."""

    def __init__(self, full: Sequence[logging.Handler], is_brief: Callable[[bool], bool]) -> None:
        super().__init__()
        self._full, self._is_brief = full, is_brief
        self._monitor: Monitor | None = None
        self._running: dict[int, Started] = {}
        self._errors: dict[int, str] = {}
        self._steps, self._was_interrupted = (0, 0), False
        self._said: set[str] = set()

    def watch(self, results: Results, studies: Sequence[str]) -> None:
        self._results, self._monitor = results, Monitor(results, studies)

    def stop_watching(self) -> None:
        if self._monitor:
            self._monitor.close()
        self._monitor = None

    def close(self) -> None:
        self.stop_watching()
        super().close()

    def errors(self) -> str:
        """Each cause once, and no line of advice twice."""
        causes = list(dict.fromkeys(self._errors.values()))
        if self._was_interrupted or not causes:
            return "Stopped. The finished runs are kept, and the same command resumes."
        lines = [line for cause in causes[:MOST_ERRORS] for line in f"Error: {cause}".splitlines()]
        lines += [f"{len(causes) - MOST_ERRORS} more jobs failed."] * (len(causes) > MOST_ERRORS)
        later = enumerate(lines, 1)
        return "\n".join(line for i, line in later if line[:1] != " " or line not in lines[i:])

    def emit(self, record: Any) -> None:
        event, text = getattr(record, "event", None), record.getMessage()
        self._follow(event, record)
        is_echo = event == LogEvent.JOB_ERROR or any(echo in text for echo in ECHOES)
        matters = (record.levelno > logging.INFO and not is_echo) or "Nothing to be done" in text
        self._was_interrupted |= "on user request" in text
        if matters and self._monitor:
            if text not in self._said:  # a cluster's plugin repeats its warnings for each job
                self._monitor.say(text)
            self._said.add(text)
        elif matters or not self._is_brief(event == LogEvent.WORKFLOW_STARTED):
            for handler in self._full:
                handler.handle(record)

    def _follow(self, event: LogEvent | None, record: Any) -> None:
        if event == LogEvent.JOB_INFO:
            self._running[record.jobid] = Started(record.rule_name, record.wildcards.get("study"))
        elif event == LogEvent.JOB_ERROR:
            self._errors[record.jobid] = _cause(record, self._running.pop(record.jobid, None))
        elif event == LogEvent.JOB_FINISHED:
            self._errors.pop(record.job_id, None)  # a retry has mended it
            self._finished(*self._running.pop(record.job_id, Started("", "")))
        elif event == LogEvent.PROGRESS:
            self._steps = record.done, record.total
        if self._monitor and self._monitor.board:
            doing = ", ".join(dict.fromkeys(job.rule for job in self._running.values()))
            self._monitor.board.steps(*self._steps, doing)

    def _finished(self, rule: str, study: str) -> None:
        board = self._monitor and self._monitor.board
        if board and rule in ("summary", "sampled_summary"):
            if summary := read_if_whole(self._results.root / study / "summary.json", Summary):
                board.answers[study] = summary.answer.pf, summary.answer.lower, summary.answer.upper
        elif self._monitor and not board and rule in MILESTONES:
            self._monitor.say(f"{study}: {MILESTONES[rule]}")


def _cause(record: Any, job: Started | None) -> str:
    logs, study = [Path(log) for log in record.log], f"{job.study}: " if job and job.study else ""
    if logs and cause_file(logs[0]).is_file():
        return study + cause_file(logs[0]).read_text("utf-8")
    scheduler = f"\n  {' '.join(record.rule_msg.split())}" if record.rule_msg else ""
    return (
        f"{study}a job of the rule {record.rule_name} ended without an error "
        f"message.{scheduler}\n  Its log: {', '.join(map(str, logs))}\n  Unless it was cancelled, "
        f"it was most likely killed for lack of memory. {MEMORY}."
    )
