"""The file that keeps a run's fields at the mesh's nodes."""

from pathlib import Path

import numpy as np

from ghqrm.errors import UserError

FORMAT = 1
FIELD_FILE = "field.npz"


def save_field(path: Path, displacement: np.ndarray, von_mises: np.ndarray) -> None:
    """In single precision: the fields are for pictures, and responses are not read from them."""
    np.savez(
        path,
        format=FORMAT,
        displacement=displacement.astype(np.float32),
        von_mises=von_mises.astype(np.float32),
    )


def load_field(path: Path) -> dict[str, np.ndarray]:
    with np.load(path) as stored:
        if stored["format"] != FORMAT:
            raise UserError(f"{path} has field format {stored['format']}, not {FORMAT}")
        return {name: stored[name] for name in ("displacement", "von_mises")}
