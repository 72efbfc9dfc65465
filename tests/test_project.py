"""The project's files agree with each other, and imports point one way."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ghqrm import __version__
from tests.support.workflow import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def pins(lines):
    return {canonicalize_name(r.name): str(r.specifier)[2:] for r in map(Requirement, lines)}


LOCK = pins((ROOT / "requirements.lock").read_text().splitlines()[1:])


def test_the_lock_meets_pyproject():
    assert PROJECT["version"] == __version__
    for wanted in map(
        Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    ):
        assert LOCK[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_lock_of_the_manual_meets_pyproject_and_adds_to_the_main_lock():
    locked = pins((ROOT / "requirements-docs.lock").read_text().splitlines()[1:])
    assert pins(PROJECT["optional-dependencies"]["docs"]).items() <= locked.items()
    assert not locked.keys() & LOCK.keys()


def test_the_conda_environment_agrees_with_the_lock():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = pins(pip["pip"])
    assert f"python-gmsh={LOCK['gmsh']}" in conda
    assert listed.items() <= LOCK.items()
    assert set(pins(PROJECT["dependencies"])) - set(listed) == {"gmsh"}


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("ghqrm.planning.pipeline", {"numpy", "pydantic", "rich"}),
        ("ghqrm.stages.solve", {"numpy", "pydantic"}),
        ("ghqrm.stages.render_report", {"sklearn", "scipy.stats", "pandas", "matplotlib"}),
        ("ghqrm.stages.analyses.node", {"sklearn", "scipy.stats", "scipy.optimize", "pydantic"}),
    ],
)
def test_what_starts_often_imports_little(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    paths = {"PYTHONPATH": f"{ROOT}:{ROOT / 'workflow'}"}
    loaded = subprocess.check_output([sys.executable, "-c", code], env=paths, text=True).split()
    assert not unwanted & set(loaded)


def test_links_between_the_docs_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "config/README.md"]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], (
                    page
                )
