"""Parts whose own pf is known without `fea`: from a closed form, or from CalculiX."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

from reliability import Inputs
from reliability.estimators.propagation.hermite import hermite_nodes
from tests.support import bricks
from tests.support.parts import ANGLE, OCC
from tests.support.workflow import EXAMPLES, QUICK, example

CUT = "BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }\n"
MIRRORS = [{"face": {axis: 0}, "fix": axis} for axis in "xyz"]
STEEL = {"modulus": 210000, "poisson": 0.3}
STRENGTH = {"distribution": "lognormal", "mean": 355, "cov": 0.07}
MODULUS = {"distribution": "lognormal", "mean": 210000, "cov": 0.05}


class Known(NamedTuple):
    study: dict
    script: str
    pf: Callable[[], float]


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


def gumbel(mean, std):
    return {"distribution": "gumbel", "mean": mean, "std": std}


def below(lognormal, value):
    variance = np.log1p(lognormal["cov"] ** 2)
    return stats.lognorm(np.sqrt(variance), scale=lognormal["mean"] * np.exp(-variance / 2)).cdf(
        value
    )


def expected(variables, names, chance):
    """Of a smooth function of two variables, by quadrature."""
    nodes, weights = hermite_nodes(61)
    first, second = (Inputs({name: variables[name]}).to_physical(nodes[:, None]) for name in names)
    return float(weights @ chance(first, second.T) @ weights)


def through(function, points):
    """The power law, with a slight bend, through its values at three points."""
    fitted = np.polyfit(np.log(points), np.log([function(point) for point in points]), 2)
    return lambda x: np.exp(np.polyval(fitted, np.log(x)))


def study(variables, limit_state, **fea):
    model = {"fea": {"file": "part.geo", "material": STEEL, "supports": MIRRORS} | fea}
    sections = {"limit_state": limit_state, "learning": {"budget": 40}, "analysis": QUICK}
    return {"variables": variables, "model": model} | sections


def tube(outer):
    whole = f"Cylinder(1) = {{0, 0, 0, 0, 0, 10, {outer}, Pi/2}};\n"
    return OCC + whole + "Cylinder(2) = {0, 0, -1, 0, 0, 12, 50};\n" + CUT


def lame(pressure, outer, axial=0.0):
    """At the bore: the von Mises stress, and the growth times the modulus."""
    hoop = pressure * (outer**2 + 50**2) / (outer**2 - 50**2)
    squares = (hoop + pressure) ** 2 + (hoop - axial) ** 2 + (axial + pressure) ** 2
    return np.sqrt(squares / 2), 50 * (hoop + 0.3 * (pressure - axial))


def cylinder():
    """Under pressure, with a random outer radius."""
    variables = {"p": gumbel(60, 6), "b": normal(70, 0.8), "fy": STRENGTH}
    keys = {
        "parameters": {"b": "b"},
        "loads": {"face": {"x": [0, 50], "y": [0, 50]}, "pressure": "p"},
    }
    return Known(
        study(variables, "fy - stress", **keys),
        tube("b"),
        lambda: expected(variables, "pb", lambda p, b: below(STRENGTH, lame(p, b)[0])),
    )


def pipe():
    """Two loads that vary apart, and two modes."""
    variables = {"p": gumbel(55, 5), "s": normal(60, 30), "E": MODULUS, "fy": STRENGTH}
    bore = {"x": [0, 50], "y": [0, 50]}
    keys = {
        "material": {"modulus": "E", "poisson": 0.3},
        "loads": [{"face": bore, "pressure": "p"}, {"face": {"z": "max"}, "pressure": "s"}],
        "responses": {
            "stress": {"quantity": "stress"},
            "growth": {"quantity": "displacement_x", "face": bore},
        },
    }

    def chance(p, s):
        stress, growth = lame(p, 70, -s)
        return 1 - (1 - below(STRENGTH, stress)) * (1 - below(MODULUS, growth / 0.075))

    modes = {"yield": "fy - stress", "fit": "0.075 - growth"}
    return Known(
        study(variables, modes, **keys), tube(70), lambda: expected(variables, "ps", chance)
    )


def cavity():
    """A pore in a large block, whose stress is Goodier's. The first mesh hardly sees it."""
    variables = {"s": gumbel(100, 10), "r": normal(1, 0.05), "fu": STRENGTH}
    keys = {"parameters": {"r": "r"}, "loads": {"face": {"z": "max"}, "pressure": "-s"}}
    keys["responses"] = {"peak": {"quantity": "principal_stress"}}
    return Known(
        study(variables, "fu - peak", **keys),
        OCC + f"Box(1) = {{0, 0, 0, 30, 30, 30}};\nSphere(2) = {{0, 0, 0, r}};\n{CUT}",
        lambda: expected(variables, "sr", lambda s, r: below(STRENGTH, s * 22.5 / 11 + 0 * r)),
    )


def plate():
    """The example, with a random hole."""
    content = example("own-part", analysis=QUICK)
    content["model"]["fea"]["file"], strength = "part.geo", {"mean": 320, "cov": 20 / 320}

    def pf():
        stress = through(bricks.plate_stress, [19, 20, 21.5])
        variables = {"P": gumbel(20000, 2000), "d": normal(20, 0.5)}
        return expected(variables, "Pd", lambda force, d: below(strength, force / 4 * stress(d)))

    return Known(content, (EXAMPLES / "own-part" / "plate.geo").read_text(), pf)


def beam():
    """A stubby cantilever with a random depth, for which beam theory is 1% off."""
    variables = {"F": gumbel(2500, 300), "h": normal(20, 0.5), "E": MODULUS}
    keys = {
        "parameters": {"h": "h"},
        "material": {"modulus": "E", "poisson": 0.3},
        "supports": {"face": {"x": 0}},
        "loads": {"face": {"x": "max"}, "force": [0, 0, "F"]},
        "responses": {
            "sag": {"quantity": "displacement_z", "statistic": "mean", "face": {"x": "max"}}
        },
    }

    def pf():
        sag = through(bricks.beam_sag, [18, 19.5, 21])
        return expected(variables, "Fh", lambda force, h: below(MODULUS, force * sag(h) / 2.1))

    return Known(
        study(variables, "2.1 - sag", **keys), OCC + "Box(1) = {0, 0, 0, 200, 40, h};\n", pf
    )


def bracket():
    """CalculiX gives 4.511e-5 at 200 GPa and 1e4 Pa, in bricks graded towards its sharp edges."""
    variables, modulus = {"F": normal(504000, 16500)}, {"mean": 260e9, "cov": 0.1}
    needed = 4.511e-5 * 200e9 / 1e4 / (0.2 / 85)
    return Known(
        example("bracket-learned", analysis=QUICK),
        "",
        lambda: expected(
            variables, "FF", lambda force, other: below(modulus, needed * force + 0 * other)
        ),
    )


def corner():
    """Its stress has no limit, so an elastic part fails under any load."""
    keys = {
        "supports": {"face": {"z": "max"}},
        "loads": {"face": {"x": "max"}, "force": [0, 0, "-F"]},
    }
    return Known(
        study({"F": gumbel(150, 15), "fy": STRENGTH}, "fy - stress", **keys), ANGLE, lambda: 1.0
    )


PARTS = {make.__name__: make for make in (bracket, cylinder, plate, beam, pipe, cavity, corner)}
