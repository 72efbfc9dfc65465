"""summary.json as records. docs/results.md describes the fields.

Stored summaries must always open, so a new field needs a default.
"""

from typing import Any

from msgspec import Struct

Point = dict[str, float]


class Unexplored(Struct, frozen=True):
    radius: float
    probability: float


class Answer(Struct, frozen=True):
    pf: float
    lower: float
    upper: float
    trusted: bool
    reasons: list[str]
    beta: float | None
    mesh_corrected_pf: float | None
    warnings: list[str]
    meets_target: bool | None = None
    unexplored: Unexplored | None = None


class Truth(Struct, frozen=True):
    pf: float | None
    upper: float
    status: str
    standard_error: float | None
    surrogate_error: float | None


class PublishedValue(Struct, frozen=True):
    model: str
    method: str
    pf: float | None
    std: float | None
    cov: float | None
    note: str | None


class Published(Struct, frozen=True):
    source: str
    tables: dict[str, int | None] | None
    estimates: list[PublishedValue]


class Method(Struct, frozen=True, kw_only=True):
    model: str = "surrogate"
    method: str
    pf: float | None
    std: float | None = None
    cov: float | None = None
    standard_error: float | None = None
    upper: float | None = None
    combined: float | None = None
    status: str
    against_mcs: float | None = None
    against_conditional: float | None = None
    published: PublishedValue | None = None


class NodeRow(Struct, frozen=True):
    u: float
    weight: float
    beta: float | None
    form: float | None
    breitung: float | None
    tvedt: float | None
    combined: float | None
    sampled: float
    mcs: float
    status: str


class Share(Struct, frozen=True):
    """A part of the error budget."""

    effect: float | None  # as a share of pf; None if it cannot be computed


class SurrogateShare(Share, frozen=True):
    w_quantiles: dict[str, float | None]
    path_quantiles: dict[str, float]
    path_std: float
    std_bound: float | None


class FormSormShare(Share, frozen=True):
    form: float | None
    breitung: float | None
    tvedt: float | None
    sampled_pf: float | None


class QuadratureShare(Share, frozen=True):
    nodes: int


class SamplingShare(Share, frozen=True, rename={"mcs_z": "mcs-z", "mcs_gq": "mcs-gq"}):
    conditional: float | None
    mcs_z: float | None
    mcs_gq: float | None


class MeshLevel(Struct, frozen=True):
    refinement: float
    run: str
    mesh: str | None
    unknowns: int | None
    limit_state: float | None
    pf: float | None
    status: str
    values: dict[str, float] = {}


class ResponseConvergence(Struct, frozen=True):
    """A response at one point: on the mesh of the runs, and what it tends to on finer ones."""

    response: str
    point: Point
    coarse: float
    fine: float
    change: float | None  # from the one to the other, as a share
    error: float | None  # that is left, as a share
    unknowns: int
    singular: bool
    place: str | None
    edge: str | None
    quiet_edge: str | None
    scatter: float = 0.0  # what remeshing may add to the error between the runs, as a share


class SurrogateCheck(Struct, frozen=True):
    miss: float
    std: float
    pf: float | None


class MeshCheck(Struct, frozen=True):
    status: str
    levels: list[MeshLevel] = []
    point: Point | None = None
    corrected_pf: float | None = None
    corrected_range: list[float | None] | None = None
    order: float | None = None
    surrogate_check: SurrogateCheck | None = None
    effect: float | None = None
    study_pf: float | None = None
    adapted: bool = False  # the answer is the part's, and its interval holds `corrected_range`
    responses: list[ResponseConvergence] = []
    obstacle: str | None = None  # why refinement ended before the error was within the tolerance

    @property
    def left(self) -> float | None:
        """Half of `corrected_range`, as a share of the part's pf."""
        if not (self.corrected_range and self.corrected_pf):
            return None
        low, high = self.corrected_range
        return ((high or 0) - (low or 0)) / 2 / self.corrected_pf


class Budget(Struct, frozen=True):
    """With `surrogate: none` it has no parts: `Summary.sampling` describes the only error."""

    surrogate: SurrogateShare | None
    form_sorm: FormSormShare | None
    quadrature: QuadratureShare | None
    sampling: SamplingShare | None
    mesh: MeshCheck | None
    next: list[str] = []


class Variable(Struct, frozen=True):
    distribution: str
    unit: str | None
    mean: float | None
    std: float | None
    low: float | None = None  # the 5% and 95% values
    high: float | None = None
    description: str | None = None


class DesignPoint(Struct, frozen=True):
    beta: float
    x: Point
    u: Point


class ModeNode(Struct, frozen=True):
    u: float
    beta: float | None
    form: float | None
    tvedt: float | None


class ModeQuadrature(Struct, frozen=True):
    pf: float | None
    std: float | None
    cov: float | None
    status: str
    nodes: list[ModeNode]


class Mode(Struct, frozen=True):
    name: str
    pf: float
    lower: float
    upper: float
    beta: float | None
    share: float | None
    governs: bool
    design_point: DesignPoint | None
    quadrature: ModeQuadrature | None
    partial_factors: dict[str, float | None] = {}


class RoundRow(Struct, frozen=True):
    runs: int
    pf: float
    lower: float
    upper: float


class Learning(Struct, frozen=True):
    budget: int
    tolerance: float
    batch: int
    stopped: str | None
    rounds: list[RoundRow]
    next_points: list[Point]
    inherited: int = 0  # runs that the study had made before it last changed
    is_answered: bool = False  # so that only a curve can have lacked runs


class FailedRun(Struct, frozen=True):
    point: Point
    cause: str
    log: str | None
    collapsed: bool = False


class FailedRuns(Struct, frozen=True):
    policy: str
    runs: list[FailedRun]


class LeaveOneOut(Struct, frozen=True):
    actual: list[float]
    predicted: list[float]
    std: list[float]
    rmse: float
    q2: float | None
    error_ratio: float


class Process(Struct, frozen=True):
    response: str
    runs: int
    kernel: str
    space: str
    length_scales: Point
    warp: str
    noise_std: float


class Fitted(Struct, frozen=True):
    kernel: str
    space: str
    length_scales: Point
    warp: str
    noise_std: float
    leave_one_out: LeaveOneOut
    processes: list[Process] = []


class Convergence(Struct, frozen=True):
    samples: list[int]
    pf: list[float | None]


class Field(Struct, frozen=True):
    run: str
    mesh: str
    point: Point
    load_factor: float = 1.0  # from the run's own point to this one
    displacement_factor: float = 1.0


class TargetRow(Struct, frozen=True):
    mode: str | None  # None for the system
    target_pf: float
    target_beta: float
    pf: float
    lower: float
    upper: float
    is_bound: bool  # far from the target, so that only the end that faces it was checked
    reasons: list[str]  # beside the answer's own, why it is open
    met: bool | None = None


class DesignValue(Struct, frozen=True):
    value: float | None
    alpha: float | None
    characteristic: float | None
    partial_factor: float | None
    share: float | None
    beta_if_known: float | None


class Confirmation(Struct, frozen=True):
    run: int  # its row in training.csv, from 0
    mode: str | None
    actual: float | None
    predicted: float
    std: float
    agrees: bool


class Optimum(Struct, frozen=True):
    values: Point
    cost: float
    feasible: bool
    least_cost: float
    bounds: dict[str, str]
    holding: list[str | None]
    confirmations: list[Confirmation]
    reasons: list[str]
    rival: Point | None
    is_proven: bool
    beta: dict[str, float | None] = {}


class CurvePoint(Struct, frozen=True):
    value: float
    pf: float
    lower: float
    upper: float
    within_tolerance: bool
    reasons: list[str]


class Family(Struct, frozen=True):
    name: str
    chosen: bool
    behind: float  # the best family's log-likelihood, less its own
    allowed: bool
    pf: float | None = None
    lower: float | None = None
    upper: float | None = None


class Measurements(Struct, frozen=True):
    variable: str
    values: list[float]
    families: list[Family]  # the study's own comes first


class Response(Struct, frozen=True):
    """All but its name and value are known only for a command."""

    name: str
    value: float
    count: int | None = None  # of the values from which it was chosen
    file: str | None = None
    line: int | None = None
    text: str | None = None  # that line
    source: str | None = None  # its table, column and case, or its JSON key
    notes: list[str] = []


class Margin(Struct, frozen=True):
    mode: str
    expression: str
    value: float | None


class OneRun(Struct, frozen=True):
    run: int  # its row in training.csv, from 0
    stored_run: str | None  # None for a row of a table
    at_medians: bool
    point: Point
    responses: list[Response]
    margins: list[Margin]
    minutes: int | None  # whole ones, so that a quick model gives the same summary every time


class Sampling(Struct, frozen=True):
    """How the limit state itself was sampled for the answer."""

    method: str
    samples: int
    cov: float | None
    wanted_cov: float
    undefined: float  # as a share of pf
    collapsed: float
    failures: dict[str, list[float]]  # some of equal weight, in the two leading variables


class Heading(Struct, frozen=True, kw_only=True):
    """What the study file alone decides."""

    study: str
    title: str
    description: str | None
    limit_state: str
    limit_state_unit: str | None
    variables: dict[str, Variable]
    notes: list[str]
    published: Published | None
    settings: dict[str, Any]  # the study file's keys, with their defaults


class Summary(Heading, frozen=True):
    model_runs: int
    answer: Answer
    true_pf: Truth | None
    error_budget: Budget
    estimates: list[Method]
    nodes: list[NodeRow]
    design_points: list[DesignPoint]
    importance: Point
    dbeta_dmean: dict[str, float | None]
    dbeta_dstd: dict[str, float | None]
    learning: Learning | None
    failed_runs: FailedRuns
    surrogate: Fitted | None
    convergence: Convergence
    field: Field | None
    versions: dict[str, str]
    task: str
    modes: list[Mode] = []
    finest_field: Field | None = None
    targets: list[TargetRow] = []
    design_values: dict[str, DesignValue] = {}
    optimum: Optimum | None = None
    swept: str | None = None
    curve: list[CurvePoint] | None = None
    measured: list[Measurements] = []
    constants: Point = {}  # of the design that the answer is for
    one_run: OneRun | None = None
    sampling: Sampling | None = None  # in place of `surrogate`
