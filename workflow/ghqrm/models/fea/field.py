"""The file that keeps a run's fields at the mesh's nodes."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ghqrm.language.errors import UserError

if TYPE_CHECKING:
    from fea.solver import Solution

FORMAT = 1


def save_field(path: Path, solution: "Solution") -> None:
    """In single precision: the fields are for pictures, and responses are not read from them."""
    np.savez_compressed(
        path,
        format=FORMAT,
        displacement=solution.displacement.astype(np.float32),
        von_mises=solution.field("stress").astype(np.float32),
        force=solution.forces.astype(np.float32),
    )


def load_field(path: Path) -> dict[str, np.ndarray]:
    with np.load(path) as stored:
        if stored["format"] != FORMAT:
            raise UserError(f"{path} has field format {stored['format']}, not {FORMAT}")
        return {name: stored[name] for name in ("displacement", "von_mises", "force")}
