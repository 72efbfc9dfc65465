"""A cheap Python function at many points at once. Nothing is stored."""

from base64 import b64decode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ghqrm.language.errors import Collapse, RunFailed, UserError
from ghqrm.language.wording import shown_point
from ghqrm.models.kinds import Python, PythonRun
from ghqrm.models.python.execute import Worker
from ghqrm.models.python.worker import ENDINGS, packed

AGREEMENT = 1e-6  # of a response's size, which leaves room for rounding and for an iteration


@dataclass(frozen=True, eq=False)
class Batch:
    """The responses are NaN at the points that have none."""

    responses: dict[str, np.ndarray]
    failed: np.ndarray
    collapsed: np.ndarray
    refusal: str | None = None  # why a vectorised function took the points one at a time


@dataclass(frozen=True, eq=False)
class Batches:
    """`values` always hold a number for each constant, and a column for each variable."""

    model: Python
    worker: Worker

    def __call__(self, values: Mapping[str, Any], count: int) -> Batch:
        given = {called: np.asarray(values[n], float) for n, called in self.model.inputs.items()}
        fixed = {name: float(value) for name, value in given.items() if not value.ndim}
        columns = {name: packed(value) for name, value in given.items() if value.ndim}
        log = self.worker.context.log
        log.write_bytes(b"")  # a function that prints would fill the disk
        try:
            found, endings, refusal = self.worker.ask(self._run, [count, fixed, columns])
        except (RunFailed, Collapse) as error:
            raise UserError(
                f"the model stopped in a batch of {count:,} points: {error}. Its log: {log}"
            ) from None
        endings = _unpacked(endings)
        responses = {name: np.where(endings, np.nan, _unpacked(c)) for name, c in found.items()}
        failed, collapsed = (endings == ENDINGS[kind] for kind in ("failure", "collapse"))
        return Batch(responses, failed, collapsed, refusal)

    def cause(self, point: Mapping[str, float]) -> str | None:
        """Why the function has no responses at this point. The log then holds its traceback."""
        try:
            self.worker.call(self.model.describe(point))
        except (RunFailed, Collapse) as error:
            return str(error)
        return None

    def check_vectorised(self, constants: Mapping[str, float], columns: Mapping[str, Any]) -> None:
        """A function that mixes its points, as np.max does, would give a wrong pf."""
        count, name = len(next(iter(columns.values()))), f"{self.model.function}()"
        together = self({**constants, **columns}, count)
        points = [{n: column[row] for n, column in columns.items()} for row in range(count)]
        alone = [self({**constants, **{n: [v] for n, v in at.items()}}, 1) for at in points]
        if together.refusal and not any(each.failed[0] or each.collapsed[0] for each in alone):
            raise UserError(
                f"model.vectorised: {name} does not accept arrays ({together.refusal}). Use "
                "numpy's functions in it, or replace `vectorised: true` with `cheap: true`."
            )
        for row, single in enumerate(alone):
            for response, (value,) in single.responses.items():
                column = together.responses.get(response, np.full(count, np.nan))
                size = np.median(np.abs(np.nan_to_num(column)))
                if not np.isclose(column[row], value, AGREEMENT, AGREEMENT * size, equal_nan=True):
                    raise UserError(
                        f"model.vectorised: at {shown_point(points[row])}, {name} gives "
                        f"{response} = {value:.9g} for that point alone, but {column[row]:.9g} "
                        "among others. Each entry must depend on its own point only: use "
                        "np.maximum, for example, and not np.max."
                    )

    @property
    def _run(self) -> PythonRun:
        return self.model.describe(dict.fromkeys(self.model.inputs, 0.0))


def _unpacked(text: str) -> np.ndarray:
    return np.frombuffer(b64decode(text))
