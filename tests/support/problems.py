"""The reference problems, with limit states that do not depend on ghqrm's own parser."""

import json
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parents[1] / "reference"
PROBLEMS = {p["name"]: p for p in json.loads((REFERENCE / "problems.json").read_text())}
SYSTEMS = {p["name"]: p for p in json.loads((REFERENCE / "systems.json").read_text())}
FIXED_GPS = {p["name"]: p for p in json.loads((REFERENCE / "fixed-gp.json").read_text())}
FUNCTIONS = {"min": np.minimum, "max": np.maximum, "abs": np.abs} | {
    name: getattr(np, name) for name in ("sqrt", "sin", "cos", "exp", "log", "where", "pi")
}


def limit_state(problem):
    code = compile(problem["limit_state"], problem["name"], "eval")
    return lambda x: eval(code, FUNCTIONS | dict(zip(problem["variables"], x.T, strict=True)))
