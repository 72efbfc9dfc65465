"""Design problems shaped like real jobs, in N and mm, whose optima are found without ghqrm.

Each mode is `strength - demand`, with a lognormal strength of its own. So pf is the mean of a
smooth function over the other variables, and an ordinary optimiser can work on it.
"""

from functools import cache
from itertools import product

import numpy as np
from scipy import optimize, stats
from scipy.special import log_ndtr, ndtri

from ghqrm.language.expression import Expression
from tests.support.sizing_problems import Sized

WIDENING = 1.6  # of the samples


def lognormal(mean, cov):
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


def gumbel(mean, cov):
    return {"distribution": "gumbel", "mean": mean, "cov": cov}


def normal(mean, cov):
    return {"distribution": "normal", "mean": mean, "cov": cov}


GIRDER = "((b*h^3 - (b - 8)*(h - 2*tf)^3)/12)"
TUBE_AREA, TUBE_INERTIA = "(pi*t*(D - t))", "(pi*(D^4 - (D - 2*t)^4)/64)"
STEPS = range(1, 11)
JOBS = {
    "girder": {
        "over": {"h": [300, 700], "b": [120, 300], "tf": [8, 30]},
        "variables": {"g": normal(12, 0.08), "q": gumbel(10, 0.25), "E": lognormal(205000, 0.04)}
        | {"fy": lognormal(390, 0.07), "allowed": lognormal(30, 0.03)},
        "minimise": "2*b*tf + 8*(h - 2*tf)",
        "modes": {
            "bending": f"fy - (g + q)*9000^2/8*h/2/{GIRDER}*(1 + (1200/b)^2/200)",
            "sag": f"allowed - 5*(g + q)*9000^4/(384*E*{GIRDER})",
        },
        "target_beta": {"bending": 3.8, "sag": 1.5},
    },
    "vessel": {
        "over": {"shell": [8, 10, 12, 14, 16, 18, 20, 25], "head": [6, 8, 10, 12, 14, 16, 20]},
        "variables": {
            "p": gumbel(2.0, 0.1),
            "loss": lognormal(1.2, 0.35),
            "fy": lognormal(290, 0.06),
        },
        "minimise": "3*shell + head",
        "modes": {"burst": "fy - max(p*900/(shell - loss), 0.7*p*900/(head - loss) + 15*p)"},
        "target_beta": 4.2,
    },
    "strut": {
        "over": {"D": [80, 220], "t": [3, 10]},
        "variables": {"N": gumbel(2e5, 0.15), "bow": lognormal(6, 0.4), "E": normal(205000, 0.04)}
        | {"fy": lognormal(380, 0.07), "local": lognormal(9000, 0.15)},
        "minimise": TUBE_AREA,
        "modes": {
            "yield": f"fy - N/{TUBE_AREA} - N*bow*D/2/{TUBE_INERTIA}"
            f"/max(1 - N*4500^2/(pi^2*E*{TUBE_INERTIA}), 0.05)",
            "wrinkle": f"local - N/{TUBE_AREA}*D/t",
        },
        "target_beta": 3.8,
    },
    "weld": {
        "over": {"throat": [3, 10], "length": [80, 300]},
        "variables": {"V": gumbel(4e4, 0.2), "arm": normal(120, 0.08), "H": normal(2e4, 0.3)}
        | {"fu": lognormal(420, 0.09)},
        "minimise": "throat^2*length + 25*length",
        "modes": {
            "weld": "fu - sqrt(2*(3*V*arm/(throat*length^2) + H/(2*throat*length))^2"
            " + 3*(V/(2*throat*length))^2)"
        },
        "target_beta": 4.0,
    },
    "mount": {
        "over": {"k": [200, 4000], "c": [0.5, 6]},
        "variables": {"m": normal(0.02, 0.05), "w": normal(160, 0.04), "F": lognormal(300, 0.15)}
        | {"gap": lognormal(0.6, 0.08)},
        "minimise": "k/1000 + 1.5*c",
        "modes": {"knock": "gap - F/sqrt((k - m*w^2)^2 + (c*w)^2)"},
        "target_beta": 3.0,
    },
    "ten-steps": {
        "over": {f"h{n}": [60, 400] for n in STEPS},
        "variables": {
            "P": gumbel(2e4, 0.15),
            "E": lognormal(70000, 0.05),
            "gap": lognormal(25, 0.05),
        },
        "minimise": "+".join(f"h{n}" for n in STEPS),
        "modes": {
            "tip": "gap - 4*P*300^3/(E*60)*("
            + "+".join(f"{n**3 - (n - 1) ** 3}/h{n}^3" for n in STEPS)
            + ")"
        },
        "target_beta": 3.0,
    },
}


@cache
def _loads(name):
    """By SciPy's own distributions: weighted samples of all but the strengths."""
    job = JOBS[name]
    strengths = [text.split(" - ")[0] for text in job["modes"].values()]
    names = [each for each in job["variables"] if each not in strengths]
    z = WIDENING * ndtri(stats.qmc.Sobol(len(names), rng=1).random(2**16))
    weights = np.prod(stats.norm.pdf(z) / stats.norm.pdf(z, scale=WIDENING), axis=1) / len(z)
    values = {}
    for each, at in zip(names, z.T, strict=True):
        variable = _frozen(**job["variables"][each])
        values[each] = np.where(
            at < 0, variable.ppf(stats.norm.cdf(at)), variable.isf(stats.norm.sf(at))
        )
    return values, weights


def _frozen(distribution, mean, cov):
    if distribution == "lognormal":
        return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))
    if distribution == "normal":
        return stats.norm(mean, cov * mean)
    scale = cov * mean * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def slacks(name, design):
    """Each true β less its target."""
    job, (loads, weights), safe = JOBS[name], _loads(name), {}
    for mode, text in job["modes"].items():
        spec = job["variables"][strength := text.split(" - ")[0]]
        values = loads | design | {strength: 0.0}
        demand, spread = -Expression(text, values)(values), np.sqrt(np.log1p(spec["cov"] ** 2))
        score = np.log(spec["mean"] / np.maximum(demand, 1e-30)) / spread - spread / 2
        safe[mode] = log_ndtr(score)
    targets = job["target_beta"]
    parts = {n: (safe[n], beta) for n, beta in targets.items()} if isinstance(targets, dict) else {}
    pairs = parts.values() or [(sum(safe.values()), targets)]
    return [-ndtri(np.clip(weights @ -np.expm1(logs), 1e-30, 0.999)) - beta for logs, beta in pairs]


@cache
def least_cost(name):
    problem, over = Sized(JOBS[name]), JOBS[name]["over"]
    if all(len(values) > 2 for values in over.values()):
        designs = [dict(zip(over, each, strict=True)) for each in product(*over.values())]
        return min(problem.cost(**each) for each in designs if min(slacks(name, each)) >= 0)
    logs, costs = np.log(list(over.values())), []

    def named(at):
        return dict(zip(over, np.exp(at), strict=True))

    others = stats.qmc.Sobol(len(over), rng=2).random(8) if len(over) < 5 else []
    for start in [0.0, *others]:
        found = optimize.minimize(
            lambda at: np.log(problem.cost(**named(at))),
            logs[:, 1] - start * np.ptp(logs, axis=1) / 1.5,
            bounds=logs,
            constraints={"type": "ineq", "fun": lambda at: slacks(name, named(at))},
            method="SLSQP",
        )
        costs += [np.exp(found.fun)] * bool(min(slacks(name, named(found.x))) > -1e-4)
    return min(costs)
