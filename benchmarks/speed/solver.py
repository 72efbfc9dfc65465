"""One solve of the bracket, about 140,000 unknowns, against CalculiX on the same mesh.

Each side is a whole process on one thread, from reading the mesh to writing its results, and is
timed by the CPU seconds that it used.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.speed.processes import measure
from fea.bracket import Bracket
from fea.faces import select
from fea.mesh import Mesh
from fea.meshing import mesh_bracket

BRACKET = Bracket(0.2, 0.2, 0.2, 0.01, 0.01, 0.08, 0.1)
ELEMENT_SIZE = 0.005
MODULUS, POISSON, TRACTION = 200e9, 0.3, -1e4
AGREEMENT = 1e-5  # CalculiX prints seven digits

PROBLEM = {
    "material": {"modulus": MODULUS, "poisson": POISSON},
    "supports": [{"face": "back"}],
    "loads": [{"face": "tip", "traction": [0, 0, TRACTION]}],
    "responses": {"deflection": {"quantity": "displacement_z"}, "stress": {"quantity": "stress"}},
}
OUR_JOB = f"""
import json, pathlib
from ghqrm.models.context import RunContext
from ghqrm.models.fea.solve import execute
here = pathlib.Path()
print(json.dumps(execute(dict(problem={PROBLEM}), RunContext(here, here, here / "mesh.npz"))))
"""


def solve_against_calculix(element_size: float = ELEMENT_SIZE) -> tuple[float, float, int]:
    """Our seconds, CalculiX's seconds, and our peak memory in bytes."""
    mesh = mesh_bracket(BRACKET, element_size)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        mesh.save(folder / "mesh.npz")
        (folder / "bracket.inp").write_text("\n".join(_deck(mesh)) + "\n")
        our_cost = measure([sys.executable, "-c", OUR_JOB], folder)
        their_cost = measure(["ccx", "bracket"], folder)
        ours = json.loads(our_cost.output)["deflection"]
        theirs = np.abs(np.loadtxt(folder / "bracket.dat", skiprows=2)[:, 3]).max()
    if not abs(ours / theirs - 1) < AGREEMENT:
        raise RuntimeError(f"the deflections differ: ours {ours:.7g}, CalculiX's {theirs:.7g}")
    return our_cost.cpu_seconds, their_cost.cpu_seconds, our_cost.peak_bytes


def _deck(mesh: Mesh) -> Iterator[str]:
    """CalculiX has no load along a face, so the traction is given as its nodal forces."""
    tip = select(mesh, "tip")
    yield "*NODE"
    for number, point in enumerate(mesh.points, 1):
        yield "{}, {:.12e}, {:.12e}, {:.12e}".format(number, *point)
    yield "*ELEMENT, TYPE=C3D10, ELSET=PART"
    for number, nodes in enumerate(mesh.tetrahedra + 1, 1):
        yield ", ".join(map(str, [number, *nodes]))
    for name in ("back", "tip"):
        yield f"*NSET, NSET={name}"
        yield from map(str, select(mesh, name).nodes + 1)
    yield from ("*MATERIAL, NAME=STEEL", "*ELASTIC", f"{MODULUS:.12e}, {POISSON}")
    yield from ("*SOLID SECTION, ELSET=PART, MATERIAL=STEEL", "*BOUNDARY", "back, 1, 3")
    yield from ("*STEP", "*STATIC", "*CLOAD")
    for node, area in zip(tip.nodes + 1, tip.areas, strict=True):
        yield f"{node}, 3, {TRACTION * area:.12e}"
    yield from ("*NODE PRINT, NSET=tip", "U", "*END STEP")
