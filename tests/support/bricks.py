"""Converged CalculiX solves in graded twenty-node bricks, which share nothing with `fea`."""

import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

CORNERS = np.array([[x, y, z] for z in (0, 2) for x, y in ((0, 0), (2, 0), (2, 2), (0, 2))])
EDGES = [
    (0, 1),
    (1, 2),
    (2, 3),
    (3, 0),
    (4, 5),
    (5, 6),
    (6, 7),
    (7, 4),
    (0, 4),
    (1, 5),
    (2, 6),
    (3, 7),
]
BRICK = np.vstack([CORNERS, CORNERS[EDGES].sum(axis=1) // 2])


def with_middles(ends):
    return np.interp(np.arange(2 * len(ends) - 1) / 2, np.arange(len(ends)), ends)


def solved(grid, held, force):
    """`grid` is (i, j, k, 3). `held` gives each axis's nodes. The force acts where x is largest."""
    numbers = np.arange(grid[..., 0].size).reshape(grid.shape[:3])
    starts = product(*(range(0, size - 2, 2) for size in numbers.shape))
    bricks = np.array([numbers[tuple((start + BRICK).T)] for start in starts])
    points, used = grid.reshape(-1, 3), np.unique(bricks)
    areas, is_at_end = np.zeros(len(points)), np.isclose(points[:, 0], points[:, 0].max())
    for brick in bricks[is_at_end[bricks].sum(axis=1) == 8]:
        on_end = is_at_end[brick]
        area = np.ptp(points[brick[on_end], 1:], axis=0).prod()
        areas[brick[on_end]] += area * np.where(np.arange(20) < 8, -1 / 12, 1 / 3)[on_end]
    shares = areas / areas.sum()
    lines = ["*NODE", *("{},{:.12e},{:.12e},{:.12e}".format(n + 1, *points[n]) for n in used)]
    lines += ["*ELEMENT,TYPE=C3D20,ELSET=ALL"]
    for number, brick in enumerate((bricks + 1).astype(str), 1):
        lines += [f"{number},{','.join(brick[:10])},", ",".join(brick[10:])]
    lines += ["*MATERIAL,NAME=M", "*ELASTIC", "1,0.3", "*SOLID SECTION,ELSET=ALL,MATERIAL=M"]
    lines += ["*BOUNDARY"]
    lines += [f"{n + 1},{axis + 1}" for axis in range(3) for n in used[held(points[used], axis)]]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{n + 1},{force + 1},{shares[n]:.12e}" for n in np.flatnonzero(shares)]
    lines += ["*NODE FILE", "U", "*EL FILE", "S", "*END STEP"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "part.inp").write_text("\n".join(lines) + "\n")
        subprocess.run(["ccx", "part"], cwd=folder, capture_output=True, check=True)
        text = Path(folder, "part.frd").read_text()

    def block(name):
        rows = text.split(f" -4  {name}")[1].split("\n -3")[0].splitlines()
        rows = [row for row in rows if row.startswith(" -1")]
        return np.array([[float(row[i : i + 12]) for i in range(13, len(row), 12)] for row in rows])

    return shares[used] @ block("DISP"), block("STRESS")


def plate_stress(diameter, fineness=3):
    """The largest von Mises stress in own-part's eighth of a plate, under a force of 1."""
    across = with_middles(np.linspace(0, 1, 4 * fineness + 1))
    along = with_middles(np.linspace(0, 1, 8 * fineness + 1) ** 1.5)[::-1]
    rim = np.array([(75, 30 * t) for t in across] + [(75 * t, 30) for t in along[1:]])
    angles = np.pi / 4 * np.append(across, 2 - along[1:])
    hole = diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    outwards = with_middles(np.linspace(0, 1, 8 * fineness + 1) ** 2.5)[:, None, None]
    flat, depths = hole + outwards * (rim - hole), with_middles(np.linspace(0, 3, fineness + 1))
    grid = np.stack([np.dstack([flat, np.full(flat.shape[:2], z)]) for z in depths], axis=2)
    _, stress = solved(grid, lambda points, axis: np.abs(points[:, axis]) < 1e-9, force=0)
    deviator = stress[:, :3] - stress[:, :3].mean(axis=1, keepdims=True)
    return np.sqrt(1.5 * np.sum(deviator**2, axis=1) + 3 * np.sum(stress[:, 3:] ** 2, axis=1)).max()


def beam_sag(depth, fineness=3):
    """The mean of a clamped beam's end, 200 long and 40 wide, for a force and a modulus of 1."""
    across = (1 - np.cos(np.linspace(0, np.pi, 3 * fineness + 1))) / 2
    along = np.linspace(0, 1, 8 * fineness + 1) ** 3
    lines = map(with_middles, (200 * along, 40 * across, depth * across))
    grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=3)
    return solved(grid, lambda points, _: points[:, 0] == 0, force=2)[0][2]
