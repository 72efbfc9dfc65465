"""Seeded margins that work as simulators do: by stepping, searching and rounding.

The seed's remainder picks the kind. Each limit is set for a β between 2.3 and 3.7.
"""

from functools import cache

import numpy as np
from scipy import stats

from reliability import Inputs
from tests.support.generated import Maker, true_pf
from tests.support.learning_problems import Problem

SIMULATORS = ("peak drift", "slip circles", "capped fatigue life", "closing gap")
ROUGH = ("remeshing noise", "whole steps", "snap-through")
JUMPS = ("lost restraint", "brittle link", "pass or fail")
LINKS = 28


class Simulator(Maker):
    def __init__(self, seed, least=3, most=14):
        super().__init__(seed, least, most)

    def relative(self, count):
        """That many quantities near 1, among which all the variables are shared out."""
        owners = self.rng.permutation(self.d) % count
        powers = np.eye(count)[owners] * self.rng.choice([-1, 0.5, 1, 1], (self.d, 1))
        return lambda x: np.exp(np.log(np.abs(x) / self.inputs.means) @ powers).T

    def peak_drift(self):
        """An oscillator with kinematic hardening under a few sine waves, by central differences."""
        rng, times = self.rng, np.arange(0, 4, 0.02)
        waves = np.sin(np.outer(times, rng.uniform(4, 14, 5)) + rng.uniform(0, 7, 5)).sum(axis=1)
        ground, parts = waves * times * np.exp(1 - times), self.relative(4)
        omega, yield_drift = rng.uniform(6, 11), rng.uniform(0.02, 0.08)

        def drift(x):
            shaking, stiffness, strength, damping = parts(x)
            k, fy = omega**2 * stiffness, omega**2 * yield_drift * strength
            u, v, force, peak = np.zeros((4, len(x)))
            for a in ground:
                v += 0.02 * (a * shaking - 0.1 * omega * damping * v - 0.1 * k * u - 0.9 * force)
                u += 0.02 * v
                force = np.clip(force + 0.02 * k * v, -fy, fy)
                peak = np.maximum(peak, np.abs(u))
            return peak

        return self.margin(drift)

    def slip_circles(self):
        """The worst of 60 circles through an undrained slope of height 1, with three layers."""
        rng, parts = self.rng, self.relative(5)
        run, strengths = rng.uniform(1, 2.5), np.sort(rng.uniform(0.8, 1.3, 3))
        grid = np.meshgrid([0.3, 0.5, 0.7], [1.3, 1.6, 2, 2.5], [-0.3, 0, 0.3, 0.6, 1])
        cx, cy, depth = (each.reshape(-1, 1) for each in grid)
        angles, radius = np.linspace(-1.5, 1.5, 400), cy + depth
        across, low = cx * run + radius * np.sin(angles), cy - radius * np.cos(angles)
        height = np.maximum(np.clip(across / run, 0, 1) - low, 0)
        arcs = [(height > 0) & (np.digitize(-low, [-0.5, 0.15]) == n) for n in range(3)]
        resisting = strengths * np.sum(arcs, axis=2).T
        arms = np.sin(angles) * np.cos(angles)
        driving = np.sum([height * arms, (height > 0) * (across > run) * arms / 5], axis=2).T

        def utilisation(x):
            values = parts(x)
            return np.max(driving @ values[3:] / (resisting @ values[:3] + 1e-9), axis=0)

        return self.margin(utilisation)

    def capped_fatigue_life(self):
        """Miner's rule with an endurance limit. The solver stops counting at a run-out."""
        rng, parts = self.rng, self.relative(3)
        ranges, cycles = np.array([[1], [0.8], [0.6]]), np.array([[0.02], [0.18], [0.8]])
        slope = rng.uniform(3, 5)

        def life(x):
            stress, notch, resistance = parts(x)
            own = ranges * stress * notch
            return resistance / np.sum(
                cycles * own ** np.where(own > 0.7, slope, slope + 2), axis=0
            )

        cap = -self.limit(lambda x: -life(x), rng.uniform(-0.5, 1))
        return self.margin(lambda x: -np.minimum(life(x), cap))

    def closing_gap(self):
        """The stress in a beam, which a stop relieves once the gap has closed."""
        parts, relief = self.relative(4), self.rng.uniform(0.5, 0.85)

        def closure(x):
            load, compliance, gap, _ = parts(x)
            return load * compliance / gap

        closed = self.limit(closure, self.beta - self.rng.uniform(0, 2))

        def stress(x):
            load, _, _, section = parts(x)
            return load / section * (1 - relief * np.maximum(1 - closed / closure(x), 0))

        return self.margin(stress)

    def remeshing_noise(self):
        """Within ±1.5%, and the same whenever a point is run again."""
        demand, scramble = self.demand(), self.rng.uniform(1e4, 1e5, self.d) / self.inputs.means
        return self.margin(lambda x: demand(x) * (0.985 + 0.03 * (x @ scramble % 1)))

    def whole_steps(self):
        """The number of load steps that the structure bears, of which 30 to 100 are needed."""
        demand, needed = self.demand(), self.rng.integers(30, 100)
        limit = self.limit(demand, self.beta)
        return lambda x: np.floor(needed * limit / demand(x)) - needed + 0.5

    def snap_through(self):
        """A shallow arch's deflection, which jumps past its limit at the critical load."""
        load, rise = self.demand(), self.power_law()
        critical = self.limit(load, self.beta)

        def g(x):
            share = load(x) / critical
            before = 0.42 * (1 - np.sqrt(np.maximum(1 - share, 0)))
            return 1.2 - rise(x) ** 0.3 * np.where(share < 1, before, 2.15 + 0.1 * (share - 1))

        return g

    def lost_restraint(self):
        """A deflection that grows 1.4 to 3 times when a restraint slips, near its limit."""
        demand, pull, growth = self.demand(), self.power_law(), self.rng.uniform(1.4, 3)

        def force(x):
            return demand(x) * pull(x) ** 0.2

        slips, limit = self.limit(force, self.beta), 1.1 * self.limit(demand, self.beta)
        return lambda x: limit - demand(x) * np.where(force(x) > slips, growth, 1)

    def brittle_link(self):
        """A capacity that falls to a residual one when a link breaks, beside a smooth mode."""
        demand, force = self.demand(), self.demand()
        limit, breaks = self.limit(demand, self.beta + 0.3), self.limit(force, self.beta)
        return lambda x: np.where(force(x) > breaks, 0.1, 1) * limit / demand(x) - 1

    def pass_or_fail(self):
        g = self.margin(self.demand())
        return lambda x: np.sign(g(x))


def kind_in(kinds, seed):
    return kinds[seed % len(kinds)]


@cache
def simulator(kind, seed):
    maker = Simulator(seed) if kind in SIMULATORS else Simulator(seed, 2, 6)
    g = getattr(maker, kind.replace(" ", "_").replace("-", "_"))()
    return Problem(g, maker.inputs, true_pf(g, maker.inputs, seed + 1))


def weakest_link(links=LINKS):
    """One margin for a chain, in which each link has a strength of its own."""
    strength = {"distribution": "lognormal", "mean": 100, "cov": 0.08}
    specs = {"F": {"distribution": "normal", "mean": 66, "std": 4}}
    inputs = Inputs(specs | {f"R{n}": strength for n in range(links)})
    u, weights = np.polynomial.hermite_e.hermegauss(60)
    holds = stats.lognorm.sf(66 + 4 * u, np.sqrt(np.log(1.0064)), 0, 100 / np.sqrt(1.0064)) ** links
    pf = 1 - holds @ weights / weights.sum()
    return Problem(lambda x: x[:, 1:].min(axis=1) - x[:, 0], inputs, pf)
