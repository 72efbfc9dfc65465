"""The summary's records of the surrogate, and how it was learned."""

from msgspec import Struct

from ghqrm.report.records.inputs import Point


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
    is_answered: bool = False  # so that only a curve or an output can have lacked runs
    cost: float | None = None  # with levels of fidelity, in runs of the last one
    reasons: list[str] = []  # not to trust how the levels were combined
    runs_to_go: int | None = None  # a rough forecast, while learning is unfinished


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
    step: float = 0.0  # to which the runs' values are rounded


class Fitted(Struct, frozen=True):
    kernel: str
    space: str
    length_scales: Point
    warp: str
    noise_std: float
    leave_one_out: LeaveOneOut
    processes: list[Process] = []
