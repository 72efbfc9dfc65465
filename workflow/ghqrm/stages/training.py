"""From rows to a surrogate: what the fit and the rounds of learning share."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec import Struct, convert

from ghqrm.language.errors import UserError
from ghqrm.language.wording import UNDEFINED_ADVICE, failure_message, shown_point
from ghqrm.models.outcome import Outcome, Row
from ghqrm.report.point_tables import Trained
from ghqrm.store.files import plain, replacing
from ghqrm.study.problem import Distributions, LimitState
from reliability.kriging.surrogate import Surrogate
from reliability.numerics import Array

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Training(Struct, frozen=True):
    inputs: Distributions
    limit_state: LimitState
    failed_runs: str
    keywords: dict[str, Any]  # of `fit_surrogate`

    @classmethod
    def of(cls, study: "Study") -> "Training":
        given, seed = study.keys.surrogate, study.keys.design.seed
        keywords = given.model_dump() | {"noise": study.noise, "seed": seed}
        if scales := given.length_scales:
            keywords["length_scales"] = [scales[name] for name in study.inputs.variables]
        return cls(study.inputs.bare(), study.limit_state, study.keys.failed_runs, keywords)

    def trained(self, row: Row, root: Path) -> Trained:
        outcome, stops = row.outcome, self.failed_runs == "stop"
        assert outcome, "its run has ended"
        if outcome.is_failed_run and stops:
            raise UserError(failure_message(row.point, str(outcome.failure), outcome.log, root))
        if outcome.values is None:
            return Trained(row.point, row.key, row.mesh, outcome, None)
        if math.isfinite(value := float(self.limit_state(row.point, outcome.values))):
            return Trained(row.point, row.key, row.mesh, outcome, value)
        cause = f"the limit state is {value}"
        if stops:
            raise UserError(f"{cause} at {shown_point(row.point)}.\n  {UNDEFINED_ADVICE}")
        return Trained(row.point, row.key, row.mesh, Outcome(outcome.values, cause), None)

    def arrays(self, rows: Sequence[Trained]) -> tuple[Array, Array]:
        """As `fit_surrogate` takes them: NaN is left out, and −inf counts as failure."""

        def value(row: Trained) -> float:
            counts = row.outcome.collapsed or self.failed_runs == "failure"
            return (-math.inf if counts else math.nan) if row.margin is None else row.margin

        x = [[row.point[name] for name in self.inputs.variables] for row in rows]
        return np.array(x), np.array([value(row) for row in rows])


@contextmanager
def explaining_failure(rows: Sequence[Trained]) -> Iterator[None]:
    """The library refuses data that it cannot fit. Say so, with what became of the runs."""
    try:
        yield
    except ValueError as error:
        causes = [row.outcome.failure for row in rows if row.outcome.failure]
        failed = f". {len(causes)} of {len(rows)} runs failed, first: {causes[0]}" if causes else ""
        raise UserError(f"no surrogate can be fitted: {error}{failed}") from None


def save_surrogate(path: Path, surrogate: Surrogate, inputs: Distributions) -> None:
    arrays = surrogate.to_arrays() | {"inputs": np.asarray(json.dumps(plain(inputs)))}
    with replacing(path) as scratch:
        np.savez(scratch, allow_pickle=False, **arrays)


def load_surrogate(path: Path, inputs: Distributions | None = None) -> Surrogate:
    """A file of the first release does not hold its inputs."""
    with np.load(path) as arrays:
        inputs = inputs or convert(json.loads(arrays["inputs"].item()), Distributions)
        return Surrogate.from_arrays(arrays, inputs.build())
