"""The tasks of one study, as far as the results so far reveal them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ghqrm.files import Json, read_json
from ghqrm.planning.tasks import Task, TaskBook
from reliability.trust.stopping import stop_reason

MCS_CHUNK = 2_500_000  # fixed, so that more samples add chunks and reuse the earlier ones
LARGE_SURROGATE = 300  # training rows above which an MCS chunk is worth a cluster job
FEEDING = ("solve", "solve_batch", "learning_round")  # a checkpoint older than these is stale
REFINE_OPTIONS = {"stops": False}


@dataclass
class Graph:
    plan: Json
    book: TaskBook
    tasks: list[Task] = field(default_factory=list)
    runs: list[Json] = field(default_factory=list)  # the model runs that train the surrogate
    pending: Task | None = None  # the checkpoint whose output decides what follows
    _seen: dict[Task, int | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._study = self.plan["study"]
        self._inputs = {"inputs": self.plan["inputs"]}
        self._walk()

    def of_stage(self, *stages: str) -> list[Task]:
        return list(dict.fromkeys(task for task in self.tasks if task.stage in stages))

    def meshes(self) -> list[Task]:
        name, options = self._study["name"], self.plan["run_options"]
        return [self.book.mesh(name, run, options) for run in self.runs if run["mesh"]]

    def is_current(self) -> bool:
        return all(self.modified(task) == time for task, time in self._seen.items())

    def modified(self, task: Task) -> int | None:
        try:
            return (self.book.results.root / task.output).stat().st_mtime_ns
        except FileNotFoundError:
            return None

    def _walk(self) -> None:
        design = {"points": [run["point"] for run in self.plan["runs"]]}
        design["variables"] = list(self._study["variables"])
        self.book.publication(self.plan, "design_table", design, {})
        self.book.publication(
            self.plan, "render_report", self._inputs | self.plan["limit_state"], {}
        )
        self._train_on(self.plan["runs"])
        stopped = self._learn() if self._study["learning"] else None
        if self.pending:
            return
        fit = self._add("fit", self._training(), runs=self._solves())
        self._analyse(fit)
        self._analyse_original(fit)
        self._check_mesh(fit)
        if not self.pending:
            self._publish(stopped)

    def _learn(self) -> str | None:
        """Add rounds until one is missing or learning stops. Returns why it stopped.

        A round knows neither budget nor tolerance, so raising them replays the finished rounds.
        """
        learning = self._study["learning"]
        history: list[Json] = []
        left_out = self.plan["newest_rows"]  # stopping takes two rounds, so a table is judged twice
        while True:
            settings = self._training(left_out)
            settings |= {"batch": learning["batch"], "recipe": self.plan["recipe"]}
            earlier = self.of_stage("learning_round")[-1:]
            task = self._add("learning_round", settings, runs=self._solves(), after=earlier)
            if (result := self._reveal(task)) is None:
                return None
            history.append(result["assessment"])
            if left_out:
                left_out = 0
                continue
            reason = stop_reason(history, self._rows(), learning["budget"], learning["tolerance"])
            if reason or not result["runs"]:  # a table's next points are run by hand
                return reason
            self._train_on(result["runs"][: learning["budget"] - self._rows()])

    def _analyse(self, fit: Task) -> None:
        analysis, nodes = self._study["analysis"], self.plan["nodes"]
        seed = {"seed": analysis["seed"]}
        self._add("verdict", {"seed": self._study["design"]["seed"]}, fit=[fit])
        for u in nodes["u"]:
            self._add("node", {"u": u}, fit=[fit])
        self._add("direct", {"cap": analysis["cap"]}, fit=[fit])
        sharp = seed | {"cov": analysis["reference_cov"]}
        self._add("conditional", sharp, fit=[fit])
        self._add("node_sampling", sharp | {"levels": nodes["u"]}, fit=[fit])
        stage = "mcs_large" if self._rows() > LARGE_SURROGATE else "mcs"
        for chunk in _chunks(analysis["samples"]):
            self._add(stage, seed | chunk | {"nodes": nodes["u"]}, fit=[fit])

    def _analyse_original(self, fit: Task) -> None:
        if not self.plan["has_original"]:
            return
        analysis = self._study["analysis"]
        settings = self.plan["limit_state"] | {"seed": analysis["seed"]}
        settings["fea"] = self._study["model"].get("fea")
        scaled_from = [fit] if settings["fea"] else []
        self._add("original", settings | {"cov": analysis["reference_cov"]}, fit=scaled_from)
        for chunk in _chunks(analysis["samples"]):
            self._add("original_mcs", settings | chunk, fit=scaled_from)

    def _check_mesh(self, fit: Task) -> None:
        if not self.plan["checks_mesh"]:
            return
        locate = self._add("locate", {"recipe": self.plan["recipe"]}, fit=[fit])
        if (located := self._reveal(locate)) is None:
            return
        solves = [
            self.book.solve(self._study["name"], "refine", [run], REFINE_OPTIONS)
            for run in located["runs"]
        ]
        self.tasks += solves
        analysis = self._study["analysis"]
        settings = self.plan["limit_state"] | {"seed": analysis["seed"]}
        settings["cov"] = analysis["reference_cov"]
        self._add("mesh_error", settings, fit=[fit], locate=[locate], runs=solves)

    def _publish(self, stopped: str | None) -> None:
        stages = dict.fromkeys(task.stage for task in self.tasks)
        needs = {stage: self.of_stage(stage) for stage in stages}
        settings = {"study": self._study, "nodes": self.plan["nodes"], "stopped": stopped}
        self.book.publication(self.plan, "summary", settings | self._inputs, needs)

    def _train_on(self, runs: Sequence[Json]) -> None:
        self.runs += runs
        name, options = self._study["name"], self.plan["run_options"]
        if not self._study["model"]["cheap"]:
            self.tasks += [self.book.solve(name, "solve", [run], options) for run in runs]
        elif runs:
            self.tasks.append(self.book.solve(name, "solve_batch", runs, options))

    def _solves(self) -> list[Task]:
        return self.of_stage("solve", "solve_batch")

    def _rows(self) -> int:
        return len(self.plan["table"]) + len(self.runs)

    def _training(self, left_out: int = 0) -> Json:
        return self.plan["limit_state"] | {
            "table": self.plan["table"][: -left_out or None],
            "runs": [_in_brief(run) for run in self.runs],
            "failed_runs": self._study["failed_runs"],
            "surrogate": self._study["surrogate"],
            "seed": self._study["design"]["seed"],
        }

    def _add(self, stage: str, settings: Json, **needs: Sequence[Task]) -> Task:
        self.tasks.append(self.book.analysis(self.plan, stage, self._inputs | settings, needs))
        return self.tasks[-1]

    def _reveal(self, checkpoint: Task) -> Json | None:
        written = self.modified(checkpoint) or 0
        earlier = self.tasks[: self.tasks.index(checkpoint)]
        if any(
            (self.modified(task) or written + 1) > written
            for task in earlier
            if task.stage in FEEDING
        ):
            (self.book.results.root / checkpoint.output).unlink(missing_ok=True)
        self._seen[checkpoint] = self.modified(checkpoint)
        if self._seen[checkpoint] is None:
            self.pending = checkpoint
            return None
        return read_json(self.book.results.root / checkpoint.output)


def _in_brief(run: Json) -> Json:
    return {"point": run["point"], "key": run["key"], "mesh": run["mesh"] and run["mesh"]["key"]}


def _chunks(samples: int) -> list[Json]:
    return [
        {"chunk": index, "samples": min(MCS_CHUNK, samples - start)}
        for index, start in enumerate(range(0, samples, MCS_CHUNK))
    ]
