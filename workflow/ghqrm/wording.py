"""How numbers and points are shown to users."""

from ghqrm.files import Json

NOT_COMPUTED = "not computed"
FAILED_RUN_ADVICE = (
    "The finished runs are kept. Mend the cause and run again, or set `failed_runs` to `skip` to "
    "go on without such points, or to `failure` to count them as failures."
)


def probability(value: float | None) -> str:
    return NOT_COMPUTED if value is None else f"{value:.3e}" if value else "0"


def percent(value: float | None, signed: bool = True) -> str:
    if value is None:
        return NOT_COMPUTED
    digits = 0 if abs(value) >= 0.1 else 1 if abs(value) >= 0.01 else 2
    return f"{value:{'+' if signed else ''}.{digits}%}"


def shown_point(point: Json) -> str:
    return ", ".join(f"{name} = {value:.12g}" for name, value in point.items())
