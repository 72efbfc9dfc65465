"""A study, checked and with every default filled in."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from msgspec import convert, structs

from ghqrm.language.names import NAME
from ghqrm.models.fea.part import Aim, Part, is_adaptive, is_peak_stress, is_reversible
from ghqrm.models.fea.scaling import scales_from
from ghqrm.models.kinds import Model
from ghqrm.models.ledger import RunOptions
from ghqrm.models.outcome import Checks
from ghqrm.models.runs import Recipe, Run
from ghqrm.models.table.finished import Finished
from ghqrm.models.table.initial import InitialDesign
from ghqrm.store.fingerprints import MESHER, SOLVER, installed_version, result_code
from ghqrm.study.designs import Designs
from ghqrm.study.model_section import RunKeys
from ghqrm.study.problem import Distributions, LimitState
from ghqrm.study.schema import SAMPLING_KEYS, Learning, StudyFile
from ghqrm.study.service import Service
from ghqrm.study.variables import Sources
from reliability.design.initial_design import first_points
from reliability.estimators.propagation.hermite import hermite_nodes
from reliability.events.names import ONLY
from reliability.fidelity.initial_design import initial_runs
from reliability.inputs.joint import Inputs
from reliability.learning.initial_design import (
    default_size,
    design_points,
    learning_design,
    rounded,
)
from reliability.learning.targets import Target
from reliability.surrogates.levels import Fidelity
from reliability.surrogates.responses.spaces import View

START_UP_MINUTES = 5
FAR_REACH = (
    5.0  # in u: a principal stress or a bearing load scales if the load keeps its sign this far out
)
ERROR_IN_A_RUN, MOST_UNKNOWNS_IN_A_RUN = 0.01, 100_000  # where each refines its own mesh


@dataclass(frozen=True)
class Study:
    name: str
    keys: StudyFile  # the sections that need no more than checking
    inputs: Distributions
    limit_state: LimitState
    by_responses: LimitState  # the same, for the mesh check, even if the study's own fit is plain
    model: Model
    running: RunKeys
    warnings: list[str]
    targets: list[Target]
    designs: Designs | None
    sources: Sources
    table: Finished = Finished()
    fidelity: Fidelity | None = None
    is_sampled: bool = False  # `surrogate: none`
    formulas: dict[str, str] = field(default_factory=dict)  # of constants, for the report
    singular: tuple[str, ...] = ()  # responses, whose modes have been taken out of it

    @cached_property
    def joint(self) -> Inputs:
        """With a column for each variable, and then for each design value: those of a point."""
        return self.designs.space(self.inputs).joint if self.designs else self.inputs.build()

    @property
    def columns(self) -> list[str]:
        """Of a run: those of a point, and then its level."""
        return [*self.joint.names, *self.last_level]

    @property
    def last_level(self) -> dict[str, float]:
        return {self.fidelity.constant: self.fidelity.levels[-1]} if self.fidelity else {}

    @property
    def service(self) -> Service | None:
        """Its `time` and `evidence`."""
        return self.designs.service if self.designs else None

    @property
    def outputs(self) -> dict[str, str]:
        """Each one's expression."""
        return self.keys.outputs or {}

    @property
    def learning_targets(self) -> list[Target]:
        """Those that bear on the choice of runs. The system's pf is learned anyway."""
        if not (learning := self.keys.learning):
            return []
        is_sought = learning.until_decided or bool(self.keys.optimise or self.service)
        return [target for target in self.targets if target.mode or is_sought]

    @property
    def given_design(self) -> dict[str, float]:
        return self.designs.given if self.designs else {}

    @property
    def medians(self) -> dict[str, float]:
        """With the design values as given. The default initial design starts at this very point."""
        inputs = self.inputs.build()
        (x,) = rounded(inputs.to_physical(np.zeros((1, inputs.dimension)))).tolist()
        return dict(zip(inputs.names, x, strict=True)) | self.given_design | self.last_level

    @property
    def mode_expressions(self) -> dict[str, str]:
        """As written. A mode that was drawn out of a `min` or a `max` is named by its own."""
        if isinstance(written := self.keys.limit_state, dict):
            return written
        return {ONLY: written} | {name: name for name in self.limit_state.modes if name != ONLY}

    @property
    def options(self) -> RunOptions:
        running, stops = self.running, self.keys.failed_runs == "stop"
        return RunOptions(
            running.timeout, running.retries, stops, convert(running.model_dump(), Checks)
        )

    @property
    def sampling_keys(self) -> dict[str, float]:
        return {key: getattr(self.keys.analysis, key) for key in SAMPLING_KEYS}

    @property
    def compares_methods(self) -> bool:
        """The appendix needs that, and so do the tables of published values."""
        applies = not (self.service or self.inputs.build().discrete)
        return (self.keys.report.appendix and applies) or bool(self.keys.published)

    @property
    def nodes(self) -> list[float]:
        return hermite_nodes(self.keys.analysis.nodes)[0].tolist()

    @cached_property
    def recipe(self) -> Recipe:
        seconds = (self.running.timeout or 0) * (1 + self.running.retries)
        resources = {"minutes": int(seconds / 60) + START_UP_MINUTES} if seconds else {}
        resources |= self.keys.resources.model_dump(exclude_none=True)
        levels = self.keys.fidelity.resources if self.keys.fidelity else []
        recipe = Recipe(
            self.model,
            self.limit_state.constants,
            resources,
            derived=self.limit_state.derived,
            fidelity=self.fidelity,
            level_resources=[each.model_dump(exclude_none=True) for each in levels],
        )
        if not self.model.part:
            return recipe
        mesher = result_code("ghqrm.models.fea.mesh"), installed_version(MESHER)
        solver = result_code("ghqrm.models.fea.solve"), installed_version(SOLVER)
        refiner, aim = result_code("ghqrm.models.fea.refine"), self._aim(self.model.part)
        return structs.replace(recipe, mesher=mesher, solver=solver, refiner=refiner, aim=aim)

    def _aim(self, part: Part) -> Aim | None:
        """A coarse mesh can miss the highest stress, whose place may depend on the variables."""
        used = self.by_responses.responses or []
        has_peak = any(is_peak_stress(part["responses"][name]) for name in used)
        is_corrected = self.limit_state.modes and (self.reference or not has_peak)
        if is_corrected or not is_adaptive(part):
            return None
        most = min(MOST_UNKNOWNS_IN_A_RUN, self.keys.analysis.max_unknowns)
        return Aim(allowed=dict.fromkeys(used, ERROR_IN_A_RUN), most_unknowns=most)

    @cached_property
    def reference(self) -> dict[str, float] | None:
        """A point of which every solve of the part is a multiple, if the model proves that."""
        if not self.model.part or self.fidelity:
            return None
        if {name for name, _ in self.limit_state.derived} & set(NAME.findall(str(self.model.part))):
            return None
        inputs, constants = self.inputs.build(), self.limit_state.constants
        far = FAR_REACH * np.random.default_rng(0).choice([-1, 0, 1], (64, inputs.dimension))
        tails = dict(zip(inputs.names, inputs.to_physical(far).T, strict=True))
        may_reverse = is_reversible(self.model.part, self.by_responses.responses or [])
        for level in (0.0, 1.0):  # the load may be 0 at the medians
            x = rounded(inputs.to_physical(np.full(inputs.dimension, level)))
            point = dict(zip(inputs.names, x.tolist(), strict=True)) | self.given_design
            if scales := scales_from(self.model.part, constants, point, point):
                return point if may_reverse or not np.any(scales(tails)[0] < 0) else None
        return None

    @property
    def tolerance(self) -> float:
        return (self.keys.learning or Learning()).tolerance

    @property
    def design_size(self) -> int:
        if (size := self.keys.design.size) is not None:
            return size
        if learning := self.keys.learning:
            size = default_size(len(self.limit_state.reach), learning=True)
            return size if self.fidelity else min(size, learning.budget)
        return default_size(self.joint.dimension, learning=False)

    @property
    def initial_design(self) -> InitialDesign:
        """For a solver that is run by hand. Without learning, a part of it is enough for a fit."""
        inputs, size = self.joint, self.design_size

        def draw() -> list[dict[str, float]]:
            return self._at_levels(self._drawn(inputs, self.design_size).tolist())

        size = len(draw()) if self.fidelity else size
        enough = size if self.keys.learning else default_size(inputs.dimension, learning=True)
        return InitialDesign(size, min(size, enough), draw)

    @cached_property
    def first_runs(self) -> list[Run]:
        """The design, less what the table holds."""
        if self.is_sampled:
            return []
        design, inputs, rows = self.keys.design, self.joint, self.table.rows
        size = self.design_size - (len(rows) if design.size is None else 0)
        listed = (self.given_design | point for point in design.points or [])
        x = [[point[name] for name in inputs.names] for point in listed]
        if not x and size > 0 and not self.model.is_run_by_hand:
            x = self._drawn(inputs, size).tolist()
        known = [row.point for row in rows if row.responses is not None or row.collapsed]
        return [self.recipe.run(point) for point in self._at_levels(x) if point not in known]

    def _at_levels(self, x: list[list[float]]) -> list[dict[str, float]]:
        if x and self.fidelity and self.keys.learning:
            x = initial_runs(self.fidelity, np.array(x), self.keys.learning.budget).tolist()
        return [dict(zip(self.columns, row, strict=True)) for row in x]

    def _drawn(self, inputs: Inputs, size: int) -> np.ndarray:
        design = self.keys.design
        if self.designs and self.service:
            return self.designs.life(self.inputs).initial_design(size, design.width, design.seed)
        if self.designs:
            return first_points(self.designs.space(self.inputs), size, design.width, design.seed)
        if design.method == "auto" and self.keys.learning:
            view = View(inputs, tuple(sorted(map(inputs.names.index, self.limit_state.reach))))
            return learning_design(view, size, design.width, design.seed)
        method = "box" if design.method == "auto" else design.method
        return design_points(inputs, size, method, design.width, design.seed)

    @property
    def noise(self) -> str | bool | float:
        """A few runs cannot show the scatter of remeshing, but it is there."""
        meshes = {run.mesh.key for run in self.first_runs if run.mesh}
        is_remeshed = len(meshes) > (len(self.fidelity.levels) if self.fidelity else 1)
        is_remeshed |= bool(self.recipe.aim)
        noise = self.keys.surrogate.noise
        return True if is_remeshed and noise == "auto" else noise
