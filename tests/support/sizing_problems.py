"""Design problems with known optima, and the true β of any of their designs."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from ghqrm.language.expression import Expression
from reliability import Inputs, estimate, optimise

OPTIMA = json.loads((Path(__file__).parents[1] / "reference" / "optima.json").read_text())


@dataclass(frozen=True)
class Sized:
    """As in tests/reference/optima.json. A `target_beta` that is a number is the system's."""

    entry: dict

    def inputs(self, **design):
        def worked_out(key, value):
            is_formula = isinstance(value, str) and key != "distribution"
            return float(Expression(value, design)(design)) if is_formula else value

        variables = {
            name: {key: worked_out(key, value) for key, value in spec.items()}
            for name, spec in self.entry["variables"].items()
        }
        return Inputs(variables, self.entry.get("correlation", ()))

    def margins(self, x, **design):
        values = dict(zip(self.entry["variables"], x.T, strict=True)) | design
        return {name: Expression(t, values)(values) for name, t in self.entry["modes"].items()}

    @property
    def g(self):
        """It takes the design values only if the modes use them."""
        used = {name for text in self.entry["modes"].values() for name in Expression(text).names}
        return self.margins if used & set(self.entry["over"]) else lambda x: self.margins(x)

    def cost(self, **design):
        return float(Expression(self.entry["minimise"], design)(design))

    def optimised(self, **options):
        target = {"beta": self.entry["target_beta"]}
        return optimise(self.g, self.inputs, self.entry["over"], self.cost, target, **options)

    def true_pf(self, design, mode=None, cov=0.004):
        def g(x):
            found = self.margins(x, **design)
            return found[mode] if mode else np.min(list(found.values()), axis=0)

        return estimate(g, self.inputs(**design), cov, seed=7).pf or 0.0

    def least_slack(self, design):
        """The true β less its target, for the mode where that is least."""
        targets = self.entry["target_beta"]
        targets = targets if isinstance(targets, dict) else {None: targets}
        return min(-ndtri(self.true_pf(design, mode)) - beta for mode, beta in targets.items())


REFERENCE = {entry["name"]: Sized(entry) for entry in OPTIMA}
