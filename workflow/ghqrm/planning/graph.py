"""The tasks of one study. What each reads is in its rule; this decides which there are.

The walk goes as far as the results reveal, and waits at each checkpoint that has yet to run.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, TypeVar

from msgspec import structs

from ghqrm.language.limits import TRAINING_ROWS
from ghqrm.models.ledger import RunOptions
from ghqrm.models.outcome import Row
from ghqrm.models.runs import Run
from ghqrm.planning import receipts
from ghqrm.planning.plan import ANALYSES, OUTPUTS_SUMMARY, SAMPLED, STAGES, UNASSESSED, Plan, Step
from ghqrm.planning.run_reuse import ReusedRuns, RunReuse, design_runs
from ghqrm.planning.tasks import TaskBook
from ghqrm.planning.trial import tried
from ghqrm.report.records.design import Optimum
from ghqrm.report.records.learning import Learning, RoundRow
from ghqrm.report.records.stress import Singularity
from ghqrm.stages.fine_solves import MeshCheckRound
from ghqrm.stages.job import CURRENT, Receipt, Task
from ghqrm.stages.rounds import Decision, Progress, StoredRound, next_key, with_outcomes
from ghqrm.store.files import digest, read_if_whole, update_json
from ghqrm.study.correction import MeshCorrection
from reliability.learning.stopping import Iteration, StoppingRule

LARGE_SURROGATE = 300  # training rows above which an MCS chunk is worth a cluster job
SPARE_RUNS = 2  # beyond the design, for a round to stand without the newest runs
BEFORE_ANSWER = ("fit", "verdict", "original", "mesh_error")
NO_FIT = "0"
Replan = Callable[[Plan, list[Singularity], list[Row]], Plan]
Result = TypeVar("Result", bound=Decision)


class Diverged(Exception):
    """An outcome has changed since a round saw it, so the later rounds would ask for other runs."""


class Replanned(Exception):
    """A stress is singular, so the study starts again without the modes that rest on it."""


class Graph:
    def __init__(self, plan: Plan, book: TaskBook, without_singular: Replan) -> None:
        self.plan, self._book, self._results = plan, book, book.results
        self._without_singular = without_singular
        self._solver = "solve_batch" if plan.cheap else "solve"
        self._trial = tried(book.results, plan.study, plan.trial, plan.options)
        self._begin()

    def advance(self) -> None:
        try:
            self.pending: Task | None = next(self._walk, None)
        except Diverged:
            self._begin(has_diverged=True)
        except Replanned:
            self._trial = tried(self._results, self.plan.study, self.plan.trial, self.plan.options)
            self._begin()

    def _begin(self, has_diverged: bool = False) -> None:
        self.tasks: list[Task] = []  # but for the rounds, and those with fixed names
        self.summary: Task | None = None
        self._runs: list[Run] = []
        self._solved: list[Task] = []
        self._refined: list[Task] = []
        self._history: list[Iteration] = []
        self._located: MeshCheckRound | None = None
        self._correction: MeshCorrection | None = None
        self._design = self.plan.design
        self._optimum: Optimum | None = None
        self._inherited = self._inheritance(has_diverged)
        self._may_diverge = bool(self.plan.reuse) and not (has_diverged or self._book.forced)
        walk = self._unassessed if UNASSESSED[0] in self.plan.steps else self._whole_study
        self._walk = self._sampled() if self.plan.is_sampled else walk()
        self.advance()

    def _inheritance(self, has_diverged: bool) -> list[Run]:
        plan, book, file = self.plan, self._book, self._results.lineage(self.plan.study)
        lineage = read_if_whole(file, ReusedRuns) or ReusedRuns("", [])
        if plan.reuse:
            known = [row.point for row in plan.table]
            estate = RunReuse(
                self._results, plan.study, plan.reuse, plan.options, known, self._trial
            )
            lineage = estate.lineage(has_diverged)
        else:
            lineage = ReusedRuns("", [], lineage.not_before)
        if self._solver in book.forced:
            lineage = structs.replace(lineage, not_before=book.started)
        if book.is_real and (plan.reuse or lineage.not_before or file.exists()):
            update_json(file, lineage)
        return lineage.runs

    def meshes(self) -> list[Task]:
        study, options = self.plan.study, self.plan.options
        return [self._book.mesh(study, r.mesh, r.resources, options) for r in self._runs if r.mesh]

    def _sampled(self) -> Iterator[Task]:
        """A study with no surrogate has no checkpoint to wait at."""
        if self._book.is_real:  # that of an earlier form of the study
            self._results.progress(self.plan.study).unlink(missing_ok=True)
        (sample,), (summary,), (report,) = (self.plan.steps[stage] for stage in SAMPLED)
        self.tasks.append(task := self._task("sample", sample, sample.key))
        self._task("sampled_report", report, CURRENT, rule="render_report")
        self.summary = self._task(
            "sampled_summary", summary, CURRENT, rule="summary", after=task.output
        )
        return iter(())

    def _unassessed(self) -> Iterator[Task]:
        plan, (summary,), (report,) = self.plan, *(self.plan.steps[stage] for stage in UNASSESSED)
        self._task("design_table", plan.steps["design_table"][0], CURRENT)
        self._task("unassessed_report", report, CURRENT, rule="render_report")
        known: dict[str, Any] = {"omitted": plan.omitted, "rows": plan.table}
        self.summary = self._task("unassessed_summary", summary, CURRENT, rule="summary", **known)
        return iter(())

    def _whole_study(self) -> Iterator[Task]:
        plan, study = self.plan, self.plan.study
        for stage in ("design_table", "render_report"):
            self._task(stage, plan.steps[stage][0], CURRENT)
        design = design_runs(plan.reuse, plan.runs, self._inherited) if plan.reuse else plan.runs
        if plan.goal:
            learning = yield from self._learn(plan.goal, design)
        else:
            trial = [plan.trial] if plan.trial and self._trial else []
            learning, _ = None, self._solves(trial + design)
        if self._book.is_real:
            update_json(self._results.progress(study), self._progress(None))
        if not plan.goal:
            yield from self._correct()
        rows, (step,), correction = self._rows, plan.steps["fit"], self._correction
        fit = digest([step.key, rows, correction, self._design])
        known: dict[str, Any] = {"rows": rows, "correction": correction, "design": self._design}
        self.tasks.append(self._task("fit", step, fit, self._solved, **known))
        for stage in ANALYSES:
            rule = "mcs_large" if stage == "mcs" and len(rows) > LARGE_SURROGATE else stage
            for step in plan.steps.get(stage, ()):
                key = f"{fit if step.needs_fit else NO_FIT}-{step.key}"
                self.tasks.append(self._task(stage, step, key, rule=rule))
        located = None
        for step in plan.steps["mesh_error"]:
            if not plan.adapts:
                yield from self._check_mesh()
            located = self._located and structs.replace(self._located, made=0.0)
            key = f"{fit}-{digest([step.key, located])}"
            self.tasks.append(self._task("mesh_error", step, key, located=located))
        known = {"learning": learning, "optimum": self._optimum}
        if "life_answer" in plan.steps:
            self._conclude_life(known | {"located": located})
        elif OUTPUTS_SUMMARY in plan.steps:
            self._summarise(OUTPUTS_SUMMARY, learning)
        else:
            self._conclude(known)

    def _summarise(self, stage: str, learning: Learning | None) -> None:
        (step,), after = self.plan.steps[stage], digest([task.output for task in self.tasks])
        self.summary = self._task(
            stage, step, CURRENT, rule="summary", after=after, learning=learning
        )

    def _conclude_life(self, known: dict[str, Any]) -> None:
        (answer,) = self.plan.steps["life_answer"]
        before = [task.output for task in self.tasks if task.rule in BEFORE_ANSWER]
        key = digest([answer.key, known, before])
        self.tasks.append(self._task("life_answer", answer, key, rule="answer", **known))
        self._summarise("life_summary", known["learning"])

    def _conclude(self, known: dict[str, Any]) -> None:
        (answer,), (summary,) = self.plan.steps["answer"], self.plan.steps["summary"]
        judged = [task for task in self.tasks if task.rule in BEFORE_ANSWER]
        key = digest([answer.key, known, [task.output for task in judged]])
        self.tasks.append(self._task("answer", answer, key, **known))
        of_formula = [task for task in judged if task.key.startswith(f"{NO_FIT}-")]
        early = [task.output for task in [*of_formula, self.tasks[-1]]]
        after = digest([task.output for task in self.tasks])
        # The answer for the other modes must not pass for the study's.
        known |= {"omitted": self.plan.omitted, "early": [] if self.plan.omitted else early}
        self.summary = self._task("summary", summary, CURRENT, after=after, **known)

    @property
    def _rows(self) -> list[Row]:
        return self.plan.table + [run.row for run in self._runs]

    def _correct(self) -> Generator[Task, None, bool]:
        """Returns whether fine solves, or a better surrogate, have changed the correction."""
        if not self.plan.adapts:
            return False
        located = yield from self._check_mesh()
        if is_new := located.moves(self._correction):
            self._correction = located.correction
        return is_new

    def _check_mesh(self) -> Generator[Task, None, MeshCheckRound]:
        """Fine solves move the design points, so look again until each has one near it."""
        (step,), rows, study = self.plan.steps["locate"], self._rows, self.plan.study
        while True:
            pairs = self._located.pairs if self._located else []
            waits = self._solved + self._refined
            known: dict[str, Any] = {"rows": rows, "pairs": pairs, "design": self._design}
            key = f"{digest(rows)}-{digest([step.key, pairs, self._design])}"
            self.tasks.append(task := self._task("locate", step, key, waits, **known))
            every = rows + [row for pair in pairs for row in pair.rows]
            located, ended = yield from self._decided(task, MeshCheckRound, every, waits)
            if found := located.singularities:
                self.plan = self._without_singular(self.plan, found, ended[: len(rows)])
                raise Replanned
            self._located = located
            if not located.runs:
                return located
            # A coarse solve that is one of the study's own must not be asked for twice.
            own = {task.key: task for task in self._solved}
            finer = [
                own.get(receipts.name([r.key]))
                or self._book.solve(study, "refine", [r], RunOptions())
                for r in located.runs
            ]
            self._refined += finer
            self.tasks += finer

    def _learn(self, own: StoppingRule, design: list[Run]) -> Generator[Task, None, Learning]:
        """A round waits only for the newest runs: its task holds the outcomes of the others."""
        plan, (step,), inherited = self.plan, self.plan.steps["learning_round"], self._inherited
        goal = StoppingRule(min(own.budget + plan.cost_of(inherited), TRAINING_ROWS), own.tolerance)
        # Stopping takes two rounds, so runs that may be enough are judged without the newest first.
        split = len(plan.table) - plan.newest_rows
        may_be_enough = not design and len(inherited) >= plan.batch + len(plan.runs) + SPARE_RUNS
        later = inherited[-plan.batch :] if may_be_enough and not plan.design else []
        runs = inherited[: len(inherited) - len(later)] + design
        newest, solves = plan.table[:split] + [run.row for run in runs], self._solves(runs)
        held_back, later_solves = (
            plan.table[split:] + [run.row for run in later],
            self._solves(later),
        )
        key, seen, known, history = step.key, "", list[Row](), self._history
        if plan.adapts and self._book.is_real:
            update_json(self._results.progress(plan.study), self._progress(goal))
        yield from self._correct()
        while True:
            key = next_key(
                digest([key, self._correction]) if self._correction else key, seen, newest
            )
            progress = structs.replace(self._progress(goal), holds_back=bool(held_back))
            task = self._task(
                "learning_round",
                step,
                key,
                solves,
                rows=known + newest,
                progress=progress,
                correction=self._correction,
            )
            latest, newest = yield from self._decided(task, StoredRound, newest, solves, progress)
            seen, known = latest.seen, known + newest
            runs = latest.runs[: goal.runs_left(latest.estimate)]
            if history and history[-1].runs == latest.estimate.runs:  # judged anew, once corrected
                history.pop()
            history.append(latest.estimate)
            self._design, self._optimum = latest.design, latest.optimum
            if held_back:
                newest, solves, held_back = held_back, later_solves, []
            elif (stopped := goal.status(history)) and (yield from self._correct()):
                newest, solves = [], []
            elif stopped or plan.is_run_by_hand:
                return self._learning(own, stopped, [] if stopped else runs)
            else:
                newest, solves = [run.row for run in runs], self._solves(runs)

    def _learning(self, own: StoppingRule, stopped: str | None, by_hand: list[Run]) -> Learning:
        last, is_short = self._history[-1], stopped in (None, "budget", "noise")
        return Learning(
            budget=int(own.budget),
            tolerance=own.tolerance,
            batch=self.plan.batch,
            stopped=stopped,
            rounds=[RoundRow(e.runs, e.pf, e.lower, e.upper) for e in self._history],
            next_points=[run.point for run in by_hand],
            inherited=len(self._inherited),
            is_answered=(bool(self.plan.design) and last.settled) or last.awaits_outputs,
            cost=last.cost,
            reasons=list(last.reasons),
            runs_to_go=own.runs_to_go(last, self.plan.batch) if is_short else None,
        )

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
            if progress and result and result.seen != seen and self._may_diverge:
                raise Diverged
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
        self._solved += solves
        return solves

    def _progress(self, goal: StoppingRule | None) -> Progress:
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
