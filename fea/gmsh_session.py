"""Starts and ends gmsh, and turns its errors into FeaError."""

from collections.abc import Iterator
from contextlib import contextmanager

import gmsh

from fea.errors import FeaError

ON_ERROR, STOP_MESHING, RAISE = "General.AbortOnError", 1, 2


@contextmanager
def session() -> Iterator[None]:
    """A fresh, quiet gmsh that ignores the user's own settings."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")  # or the last session's stays
        gmsh.parser.clear()
        yield
    except Exception as error:
        if type(error) is not Exception:  # gmsh raises the base class
            raise
        raise FeaError(f"gmsh: {str(error).strip()}") from None
    finally:
        gmsh.finalize()


@contextmanager
def deferred_errors() -> Iterator[None]:
    """Raises gmsh's first error after the block: raised within, it jams the parser or mesher."""
    gmsh.option.setNumber("General.Verbosity", 2)  # a script may have silenced the errors
    gmsh.option.setNumber(ON_ERROR, STOP_MESHING)
    gmsh.logger.start()
    try:
        yield
        messages = gmsh.logger.get()
    finally:
        gmsh.logger.stop()
        gmsh.option.setNumber(ON_ERROR, RAISE)
    for message in messages:
        if message.startswith("Error") or "Unable to open file" in message:  # a mere warning
            raise FeaError(f"gmsh: {message.partition(': ')[2].strip()}")


def generate(dimension: int) -> None:
    with deferred_errors():
        gmsh.model.mesh.generate(dimension)
