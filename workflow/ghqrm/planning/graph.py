"""The tasks of one study. What each reads is in its rule; this decides which there are.

The walk goes as far as the results reveal, and waits at each checkpoint that has yet to run.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import Any, TypeVar

from msgspec import structs

from ghqrm.models.ledger import RunOptions
from ghqrm.models.outcome import Row
from ghqrm.models.runs import Run
from ghqrm.planning.plan import ANALYSES, STAGES, Plan, Step
from ghqrm.planning.tasks import TaskBook
from ghqrm.report.summary import Learning, RoundRow
from ghqrm.stages.job import CURRENT, Receipt, Task
from ghqrm.stages.rounds import Decision, Estimate, Goal, Progress, Round, next_key, with_outcomes
from ghqrm.store.files import digest, read_if_whole, update_json

LARGE_SURROGATE = 300  # training rows above which an MCS chunk is worth a cluster job
NO_FIT = "0"
Result = TypeVar("Result", bound=Decision)


class Graph:
    def __init__(self, plan: Plan, book: TaskBook) -> None:
        self.plan, self._book, self._results = plan, book, book.results
        self.tasks: list[Task] = []  # but for the rounds, and those with fixed names
        self.summary: Task | None = None
        self._runs: list[Run] = []
        self._history: list[Estimate] = []
        self._solver = "solve_batch" if plan.cheap else "solve"
        self._walk = self._whole_study()
        self.advance()

    def advance(self) -> None:
        self.pending = next(self._walk, None)

    def meshes(self) -> list[Task]:
        study, options = self.plan.study, self.plan.options
        return [self._book.mesh(study, r.mesh, r.resources, options) for r in self._runs if r.mesh]

    def _whole_study(self) -> Iterator[Task]:
        plan, study = self.plan, self.plan.study
        for stage in ("design_table", "render_report"):
            self._task(stage, plan.steps[stage][0], CURRENT)
        first = self._solves(plan.runs)
        learning = (yield from self._learn(plan.goal, first)) if plan.goal else None
        if self._book.is_real:
            update_json(self._results.progress(study), self._progress(None))
        rows, solves = plan.table + [run.row for run in self._runs], list(self.tasks)
        (step,) = plan.steps["fit"]
        fit = digest([step.key, rows])
        self.tasks.append(self._task("fit", step, fit, solves, rows=rows))
        for stage in ANALYSES:
            rule = "mcs_large" if stage == "mcs" and len(rows) > LARGE_SURROGATE else stage
            for step in plan.steps[stage]:
                key = f"{fit if step.needs_fit else NO_FIT}-{step.key}"
                self.tasks.append(self._task(stage, step, key, rule=rule))
        for locate, check in zip(plan.steps["locate"], plan.steps["mesh_error"], strict=True):
            self.tasks.append(task := self._task("locate", locate, f"{fit}-{locate.key}"))
            located, _ = yield from self._decided(task, Decision, rows, solves)
            finer = [self._book.solve(study, "refine", [r], RunOptions()) for r in located.runs]
            last = self._task("mesh_error", check, f"{task.key}-{check.key}", finer)
            self.tasks += [*finer, last]
        after = digest([task.output for task in self.tasks])
        (step,) = plan.steps["summary"]
        self.summary = self._task("summary", step, CURRENT, learning=learning, after=after)

    def _learn(self, goal: Goal, solves: list[Task]) -> Generator[Task, None, Learning]:
        """A round waits only for the newest runs: its task holds the outcomes of the others."""
        plan, (step,) = self.plan, self.plan.steps["learning_round"]
        # Stopping takes two rounds, so a table is judged without its newest rows first.
        split = len(plan.table) - plan.newest_rows
        newest, held_back = plan.table[:split] + [run.row for run in plan.runs], plan.table[split:]
        key, seen, known, history = step.key, "", list[Row](), self._history
        while True:
            key = next_key(key, seen, newest)
            progress = self._progress(goal)
            task = self._task(
                "learning_round", step, key, solves, rows=known + newest, progress=progress
            )
            latest, newest = yield from self._decided(task, Round, newest, solves, progress)
            seen, known, runs = latest.seen, known + newest, goal.affordable(latest)
            history.append(latest.estimate)
            if held_back:
                newest, held_back = held_back, []
            elif (stopped := goal.reached(history)) or plan.kind == "table":
                rounds = [RoundRow(e.runs, e.pf, e.lower, e.upper) for e in history]
                by_hand = [] if stopped else [run.point for run in runs]
                return Learning(goal.budget, goal.tolerance, plan.batch, stopped, rounds, by_hand)
            else:
                newest, solves = [run.row for run in runs], self._solves(runs)

    def _decided(
        self,
        task: Task,
        kind: type[Result],
        rows: Sequence[Row],
        solves: Sequence[Task],
        progress: Progress | None = None,
    ) -> Generator[Task, None, tuple[Result, list[Row]]]:
        """A checkpoint's result, once it has seen these rows' outcomes as they now are."""
        root, book = self._results.root, self._book
        not_before = book.started * bool({task.rule, self._solver} & set(book.forced))
        while True:
            found = (read_if_whole(root / solve.output, Receipt) for solve in solves)
            filled, seen = with_outcomes(rows, filter(None, found))
            result = read_if_whole(root / task.output, kind)
            if not result or result.seen != seen:
                (root / task.output).unlink(missing_ok=True)
            elif result.made >= not_before:  # or else Snakemake itself has it forced
                return result, filled
            if progress and book.is_real:  # the round writes training.csv, so the summary must too
                self._results.task(task.study, "summary", CURRENT).unlink(missing_ok=True)
                update_json(self._results.progress(task.study), progress)
            yield task

    def _solves(self, runs: Sequence[Run]) -> list[Task]:
        self._runs += runs
        groups = [runs] if self.plan.cheap and runs else [[run] for run in runs]
        study, options = self.plan.study, self.plan.options
        solves = [self._book.solve(study, self._solver, group, options) for group in groups]
        self.tasks += solves
        return solves

    def _progress(self, goal: Goal | None) -> Progress:
        keys, latest = [run.key for run in self._runs], self._history[-1] if self._history else None
        options = self._book.options(self._solver, self.plan.options)
        return Progress(keys, len(self.plan.table), options, goal, latest)

    def _task(
        self,
        stage: str,
        step: Step,
        key: str,
        solves: Sequence[Task] = (),
        rule: str | None = None,
        **arguments: Any,
    ) -> Task:
        arguments["settings"], waits = step.settings, tuple(solve.output for solve in solves)
        task = Task(self.plan.study, rule or stage, key, STAGES[stage], step.code, arguments)
        return self._book.add(structs.replace(task, receipts=waits))
