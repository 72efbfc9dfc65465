"""Structures in 3 to 100 variables. tests/reference/README.md has their sources.

They are solved by plain direct stiffness or quadrature, with nothing from ghqrm.
"""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import combinations, product
from pathlib import Path

import numpy as np
from scipy import optimize, stats

from reliability.events.limits import Limits, Margin
from reliability.events.logic import SERIES, gate
from reliability.inputs.joint import Inputs
from tests.support.learning_problems import Problem


@dataclass(frozen=True)
class Responding(Problem):
    """Its g returns responses, which `limits` judges."""

    limits: Limits = None


def spread(distribution, mean, cov):
    return {"distribution": distribution, "mean": mean, "cov": cov}


def in_series(margins, reach=None):
    modes = {name: number for number, name in enumerate(margins)}
    return Limits(tuple(margins.values()), modes, gate(SERIES, modes.values()), reach)


def pin_jointed(joints, bars, held, rigidities, loads):
    """The joints' displacements, (n, joints, 2), and the bars' strains. `loads` is by freedom."""
    joints, size = np.array(joints, dtype=float), 2 * len(joints)
    strain_of = np.zeros((len(bars), size))
    for row, (start, end) in zip(strain_of, bars, strict=True):
        span = joints[end] - joints[start]
        row[2 * end : 2 * end + 2], row[2 * start : 2 * start + 2] = np.outer([1, -1], span)
        row /= span @ span
    lengths = [np.linalg.norm(joints[end] - joints[start]) for start, end in bars]
    free = np.setdiff1d(np.arange(size), held)
    stiffness = (strain_of.T[free] * (rigidities * lengths)[:, None]) @ strain_of[:, free]
    forces, moves = np.zeros((2, len(rigidities), size))
    for freedom, force in loads.items():
        forces[:, freedom] = force
    moves[:, free] = np.linalg.solve(stiffness, forces[:, free, None])[..., 0]
    return moves.reshape(len(moves), -1, 2), moves @ strain_of.T


def warren_truss():
    """Six bays of 4 m, 2 m deep, loaded on top. It may sag by 0.12 m."""
    joints = [(4 * i, 0) for i in range(7)] + [(4 * i + 2, 2) for i in range(6)]
    chords = [(i, i + 1) for i in (*range(6), *range(7, 12))]
    diagonals = [(i + side, 7 + i) for i in range(6) for side in (0, 1)]

    def g(x):
        rigidities = np.repeat(x[:, :2] * x[:, 2:4], [len(chords), len(diagonals)], axis=1)
        loads = {2 * (7 + i) + 1: -x[:, 4 + i] for i in range(6)}
        return (
            0.12
            + pin_jointed(joints, chords + diagonals, [0, 1, 13], rigidities, loads)[0][:, 3, 1]
        )

    means = {"E1": 2.1e11, "E2": 2.1e11, "A1": 2e-3, "A2": 1e-3}
    variables = {name: spread("lognormal", mean, 0.1) for name, mean in means.items()}
    variables |= {f"P{i}": spread("gumbel", 5e4, 0.15) for i in range(1, 7)}
    return Problem(g, Inputs(variables), 1.521e-3)


def ten_bar():
    """The two-bay cantilever, in mm and N: a limit on its tip, and on the stress in each bar."""
    joints = 4572 * np.array([(2, 1), (2, 0), (1, 1), (1, 0), (0, 1), (0, 0)])
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    areas = [2000, 600, 2000, 800, 600, 600, 1400, 1400, 1000, 700]
    variables = {f"A{i}": spread("lognormal", area, 0.05) for i, area in enumerate(areas, 1)}
    variables |= {"E": spread("lognormal", 210000, 0.05), "fy": spread("lognormal", 355, 0.07)}
    variables |= dict.fromkeys(("P1", "P2"), spread("gumbel", 210e3, 1 / 7))

    def responses(x):
        modulus, loads = x[:, 10:11], {3: -x[:, 12], 7: -x[:, 13]}
        moves, strains = pin_jointed(joints, bars, range(8, 12), modulus * x[:, :10], loads)
        stresses = np.abs(modulus * strains).T
        return {"tip": -moves[:, 1, 1]} | {f"bar {i}": s for i, s in enumerate(stresses, 1)}

    def strength(name):
        return Margin((name,), lambda x, found: 1 - found[name] / x[:, 11])

    margins = {"tip": Margin(("tip",), lambda x, found: 1 - found["tip"] / 52)}
    margins |= {f"bar {i}": strength(f"bar {i}") for i in range(1, 11)}
    reach = tuple(column for column in range(14) if column != 11)
    return Responding(responses, Inputs(variables), 4.17e-3, limits=in_series(margins, reach))


FRAME_LOADS = [(133.454, 40.04), (88.97, 35.59), (71.175, 28.47)]
FRAME_MODULI = [(2.1738e7, 1.9152e6), (2.3796e7, 1.9152e6)]
FRAME_SECTIONS = [  # the mean and std of I, then of A: four for columns, and four for beams
    (8.1344e-3, 1.0834e-3, 0.31256, 0.055815),
    (1.1509e-2, 1.298e-3, 0.3721, 0.07442),
    (2.1375e-2, 2.5961e-3, 0.50606, 0.093025),
    (2.5961e-2, 3.0288e-3, 0.55815, 0.11163),
    (1.0812e-2, 2.5961e-3, 0.25302, 0.093025),
    (1.4105e-2, 3.4615e-3, 0.29117, 0.10232),
    (2.3279e-2, 5.6249e-3, 0.37303, 0.12093),
    (2.5961e-2, 6.4902e-3, 0.4186, 0.19537),
]


def timoshenko(modulus, inertia, area, length, is_upright):
    """A member's stiffness in the frame's axes, (n, 6, 6)."""
    shear = 12 * 2.6 * 1.2 * inertia / (area * length**2)
    bending, one = modulus * inertia / (length**3 * (1 + shear)), np.ones(len(area))
    a, b, near, far = 12 * one, 6 * length * one, (4 + shear) * length**2, (2 - shear) * length**2
    block = np.array([[a, b, -a, b], [b, near, -b, far], [-a, -b, a, -b], [b, far, -b, near]])
    local = np.zeros((6, 6, len(area)))
    local[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])] = bending * block
    local[np.ix_([0, 3], [0, 3])] = np.multiply.outer([[1, -1], [-1, 1]], modulus * area / length)
    rotation = np.kron(np.eye(2), [[0, 1, 0], [-1, 0, 0], [0, 0, 1]] if is_upright else np.eye(3))
    return rotation.T @ local.transpose(2, 0, 1) @ rotation


def frame():
    """Three bays and five storeys, in kN and m. Its top may sway by 0.05 m."""
    bays, storeys, outer = [7.62, 9.144, 7.62], [4.8768, *[3.6576] * 4], [2, 1, 1, 0, 0]
    moments = np.array(
        [*FRAME_MODULI, *np.array(FRAME_SECTIONS).reshape(8, 2, 2).swapaxes(0, 1).reshape(16, 2)]
    )
    means, stds = moments.T
    positive = stats.truncnorm(-means / stds, np.inf, means, stds)

    def g(x):
        shares = stats.norm.cdf(x[:, 3:], means, stds).clip(1e-16, 1 - 1e-16)
        moduli, inertias, areas = np.split(
            np.maximum(positive.ppf(shares), 1e-9 * means).T, [2, 10]
        )
        stiffness = np.zeros((len(x), 72, 72))

        def add(joints, section, length, is_upright):
            at = (3 * np.array(joints)[:, None] + np.arange(3)).ravel()
            sizes = moduli[int(is_upright)], inertias[section], areas[section]
            stiffness[:, at[:, None], at] += timoshenko(*sizes, length, is_upright)

        for storey, line in product(range(5), range(4)):
            top = 4 * storey + 4 + line
            add([top - 4, top], outer[storey] + (line in (1, 2)), storeys[storey], True)
            if line < 3:
                add([top, top + 1], 4 + outer[storey] + (line == 1), bays[line], False)
        forces = np.zeros((len(x), 60, 1))
        forces[:, ::12, 0] = x[:, [2, 1, 0, 0, 0]]
        return 0.05 - np.linalg.solve(stiffness[:, 12:, 12:], forces)[:, 57, 0]

    kinds = [*(("lognormal", *load) for load in FRAME_LOADS), *(("normal", *m) for m in moments)]
    variables = {
        f"x{i}": {"distribution": k, "mean": m, "std": s} for i, (k, m, s) in enumerate(kinds)
    }
    pairs = [
        [f"x{i}", f"x{j}", 0.95 if j == i + 8 else 0.13] for i, j in combinations(range(5, 21), 2)
    ]
    return Problem(g, Inputs(variables, [["x3", "x4", 0.9], *pairs]), 1.512e-3)


def lognormal_sum():
    inputs = Inputs({f"x{i}": spread("lognormal", 1, 0.2) for i in range(40)})
    return Problem(lambda x: 40 + 0.6 * 40**0.5 - x.sum(axis=1), inputs, 1.981e-3)


def diffusion():
    """A rod with a source, held at one end, whose conductivity is a lognormal random field."""
    length, variance, places = 0.01, np.log(1.01), (np.arange(512) + 0.5) / 512

    def frequency(number):  # of the exponential kernel's eigenfunctions on 0 to 1
        def phase(w):
            return w + 2 * np.arctan(length * w) - (number + 1) * np.pi

        return optimize.brentq(phase, 0, (number + 1) * np.pi)

    w = np.array([[frequency(number)] for number in range(100)])
    eigenvalues = 2 * length / (1 + (length * w) ** 2)
    waves = np.sin(w * places + np.arctan(length * w)) * np.sqrt(2 / (1 + eigenvalues))
    field = np.sqrt(variance * eigenvalues) * waves

    def g(x):
        return 0.535 - np.mean((1 - places) / np.exp(x @ field - variance / 2), axis=1)

    return Problem(g, Inputs({f"z{i}": stats.norm() for i in range(100)}), 1.465e-4)


def cantilever_deck(modulus, force, strength):
    """1000 by 100 by 20 mm, in 10 by 4 plane-stress elements that yield without hardening."""
    grid = {(i, j): 21 * j + i + 1 for j in range(9) for i in range(21) if not (i % 2 and j % 2)}
    around = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    cells = [
        [grid[i + a, j + b] for a, b in around] for j in range(0, 8, 2) for i in range(0, 20, 2)
    ]
    lines = ["*NODE", *(f"{n},{50 * i},{12.5 * j},0" for (i, j), n in grid.items())]
    lines += ["*ELEMENT,TYPE=CPS8R,ELSET=ALL"]
    lines += [",".join(map(str, [n, *cell])) for n, cell in enumerate(cells, 1)]
    lines += ["*ELSET,ELSET=ROOT", "1,11,21,31", "*NSET,NSET=MIDDLE", str(grid[20, 4])]
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"{modulus:.10e},0.3", "*PLASTIC"]
    lines += [f"{strength:.10e},0", "*SOLID SECTION,ELSET=ALL,MATERIAL=STEEL", "20", "*BOUNDARY"]
    lines += [f"{grid[0, j]},1,2" for j in range(9)]
    lines += ["*STEP,INC=100", "*STATIC", "0.25,1,1e-3,0.25", "*CLOAD"]
    lines += [f"{grid[20, j]},2,{-force / 5:.10e}" for j in range(0, 9, 2)]
    lines += ["*NODE PRINT,NSET=MIDDLE", "U", "*EL PRINT,ELSET=ROOT", "PEEQ", "*END STEP"]
    return "\n".join(lines) + "\n"


def plastic():
    """It needs CalculiX. A run that does not converge is a collapse."""

    def solve(point):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "beam.inp").write_text(cantilever_deck(*point))
            if subprocess.run(["ccx", "beam"], cwd=folder, capture_output=True).returncode:
                return -np.inf, -np.inf
            listing = Path(folder, "beam.dat").read_text()
        tips = re.findall(r"^ +\d+ +\S+ +(\S+) +\S+$", listing, re.M)
        return float(tips[-1]), max(map(float, re.findall(r"^ +\d+ +\d+ +(\S+)$", listing, re.M)))

    def responses(x):
        return dict(zip(("tip", "strain"), np.transpose([solve(row) for row in x]), strict=True))

    variables = {"E": spread("lognormal", 210000, 0.04), "F": spread("gumbel", 11000, 1400 / 11000)}
    margins = {
        "tip": Margin(("tip",), lambda x, found: 1 - np.abs(found["tip"]) / 20),
        "strain": Margin(("strain",), lambda x, found: 1 - found["strain"] / 0.002),
    }
    inputs = Inputs(variables | {"fy": spread("lognormal", 355, 0.07)})
    return Responding(responses, inputs, 1.92e-3, limits=in_series(margins))
