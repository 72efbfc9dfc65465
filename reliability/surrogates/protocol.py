"""What learning and the estimators may ask of any surrogate of a limit state."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from reliability.surrogates.predictors import StandardPredictor


class LimitStateSurrogate(Protocol):
    """The plain fit is one, and so is a system's combination of its responses."""

    def __call__(self, x: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the std of the limit state at physical points."""

    @property
    def standard(self) -> StandardPredictor | None:
        """The same over standard normal points, or None if they must be made physical first."""

    @property
    def has_stand_in(self) -> np.ndarray:
        """For each run, whether it collapsed and the fit takes a made-up value in its place."""

    @property
    def is_selected(self) -> bool:
        """Whether it was selected from so many forms that it may fit its runs by chance."""

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each distinct run: its margin, then the mean and std that the other runs predict."""

    def to_arrays(self) -> dict[str, np.ndarray]:
        """For `np.savez`; loading them needs no pickles."""
