"""A study, checked and with every default filled in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec import convert

from ghqrm.models.kinds import Fea, Model
from ghqrm.models.ledger import RunOptions
from ghqrm.models.outcome import Checks
from ghqrm.models.runs import Recipe, Run
from ghqrm.models.table.finished import Finished
from ghqrm.store.fingerprints import MESHER, SOLVER, installed_version, result_code
from ghqrm.study.model_section import RunKeys
from ghqrm.study.problem import Distributions, LimitState
from ghqrm.study.schema import StudyFile
from reliability.propagation.hermite import hermite_nodes
from reliability.responses.spaces import View
from reliability.trust.design import default_size, design_points, learning_design
from reliability.variables.inputs import Inputs

START_UP_MINUTES = 5


@dataclass(frozen=True)
class Study:
    name: str
    keys: StudyFile  # the sections that need no more than checking
    inputs: Distributions
    limit_state: LimitState
    model: Model
    running: RunKeys
    warnings: list[str]
    table: Finished = Finished()

    @property
    def options(self) -> RunOptions:
        running, stops = self.running, self.keys.failed_runs == "stop"
        return RunOptions(
            running.timeout, running.retries, stops, convert(running.model_dump(), Checks)
        )

    @property
    def nodes(self) -> list[float]:
        return hermite_nodes(self.keys.analysis.nodes)[0].tolist()

    @cached_property
    def recipe(self) -> Recipe:
        seconds = (self.running.timeout or 0) * (1 + self.running.retries)
        resources = {"minutes": int(seconds / 60) + START_UP_MINUTES} if seconds else {}
        resources |= self.keys.resources.model_dump(exclude_none=True)
        if not isinstance(self.model, Fea):
            return Recipe(self.model, self.limit_state.constants, resources)
        mesher = result_code("ghqrm.models.fea.mesh"), installed_version(MESHER)
        solver = result_code("ghqrm.models.fea.solve"), installed_version(SOLVER)
        return Recipe(self.model, self.limit_state.constants, resources, mesher, solver)

    @cached_property
    def first_runs(self) -> list[Run]:
        """The design, less what the table holds."""
        design, learning, inputs = self.keys.design, self.keys.learning, self.inputs.build()
        size, rows = design.size, self.table.rows
        if size is None:
            size = default_size(
                len(self.limit_state.reach) if learning else inputs.dimension, bool(learning)
            )
            size = min(size, learning.budget if learning else size) - len(rows)
        x = [[point[name] for name in inputs.names] for point in design.points or []]
        if not x and size > 0 and self.model.kind != "table":
            x = self._drawn(inputs, size).tolist()
        known = [row.point for row in rows if row.responses is not None or row.collapsed]
        points = (dict(zip(inputs.names, row, strict=True)) for row in x)
        return [self.recipe.run(point) for point in points if point not in known]

    def _drawn(self, inputs: Inputs, size: int) -> np.ndarray:
        design = self.keys.design
        if design.method == "auto" and self.keys.learning:
            view = View(inputs, tuple(sorted(map(inputs.names.index, self.limit_state.reach))))
            return learning_design(view, size, design.width, design.seed)
        method = "box" if design.method == "auto" else design.method
        return design_points(inputs, size, method, design.width, design.seed)

    @property
    def noise(self) -> str | bool | float:
        """A few runs cannot show the scatter of remeshing, but it is there."""
        is_remeshed = len({run.mesh.key for run in self.first_runs if run.mesh}) > 1
        noise = self.keys.surrogate.noise
        return True if is_remeshed and noise == "auto" else noise
