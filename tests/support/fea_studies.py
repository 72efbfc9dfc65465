"""Runs an `fea` model as the workflow does, without the workflow."""

import shutil
import tempfile
from pathlib import Path

import yaml

from ghqrm.models.context import RunContext
from ghqrm.models.fea.describe import describe
from ghqrm.models.fea.mesh import build
from ghqrm.models.fea.solve import execute
from ghqrm.study.load import load_study
from tests.support.parts import OCC

STUDIES = Path(__file__).parents[2] / "config" / "studies"
SCRIPT = OCC + "DefineConstant[ depth = 1 ];\nBox(1) = {0, 0, 0, 4, 1, depth};\n"
VALUES = {"E": 200.0, "F": 3.0, "t": 0.5, "L": 4.0}
BAR_KEYS = {
    "file": "bar.geo",
    "element_size": 1,
    "material": {"modulus": "E", "poisson": 0},
    "supports": [{"face": {"x": 0}}],
    "loads": [{"face": {"x": "L"}, "force": ["F", 0, 0]}],
}
BRACKET = {
    "length": 0.2,
    "width": 0.2,
    "height": 0.2,
    "back_thickness": 0.01,
    "shelf_thickness": 0.01,
    "cutout_radius": 0.08,
    "cutout_centre": 0.1,
}
BRACKET_KEYS = {
    "file": None,
    "bracket": BRACKET,
    "element_size": 0.04,
    "supports": [{"face": "back"}],
    "loads": [{"face": "tip", "traction": [0, 0, "F"]}],
}


def load_model(folder, **keys):
    return load_study(write_study(folder, **keys)).model.fea


def write_study(folder, **keys):
    """A bar in tension, with `keys` changed. None removes a key."""
    if not (folder / "bar.geo").exists():
        (folder / "bar.geo").write_text(SCRIPT)
    fea = {key: value for key, value in (BAR_KEYS | keys).items() if value is not None}
    study = {
        "variables": {name: {"distribution": "normal", "mean": 1, "std": 0.1} for name in "EFt"},
        "constants": {"L": VALUES["L"]},
        "model": {"fea": fea},
        "limit_state": "1 - deflection",
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    return folder / "study.yaml"


def new_context(folder, files):
    """An empty run folder, beside frozen copies of `files`."""
    root = Path(tempfile.mkdtemp(dir=folder))
    (root / "run").mkdir()
    for file in files:
        shutil.copyfile(file["path"], root / file["sha256"])
    return RunContext(root / "run", root, root / "mesh")


def run_model(folder, model, values=VALUES):
    context = new_context(folder, filter(None, [model["file"], *model["includes"]]))
    description = describe(model, values)
    build(description["mesh"], context.frozen, context.mesh)
    return execute(description, context), context
