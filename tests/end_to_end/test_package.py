"""The package, installed in a new environment outside the checkout."""

import json
import os
import re
import subprocess
import sys
import tomllib

import pytest

from tests.end_to_end.test_examples import BEAM_PF
from tests.support.workflow import ROOT


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    "source",
    [
        pytest.param("wheel", marks=pytest.mark.slow),
        pytest.param("git", marks=pytest.mark.exhaustive),
    ],
)
def test_an_installed_package_runs_the_bracket(tmp_path, source):
    """GHQRM_TEST_PYTHON names another interpreter to try."""
    call(os.environ.get("GHQRM_TEST_PYTHON", sys.executable), "-m", "venv", "an env", cwd=tmp_path)
    python, ghqrm = (tmp_path / "an env" / "bin" / name for name in ("python", "ghqrm"))
    if source == "wheel":
        call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    call(python, "-m", "pip", "install", "-c", ROOT / "requirements.lock", package, cwd=tmp_path)

    call(ghqrm, "init", "my studies", cwd=tmp_path)
    folder = tmp_path / "my studies"
    study = folder / "bracket.yaml"
    study.write_text(study.read_text().replace("samples: 10000000", "samples: 1e5, mesh_check: no"))
    assert "10 would run" in call(ghqrm, "check", "bracket.yaml", cwd=folder)
    run = [ghqrm, "run", "bracket.yaml", "--cores", "2", "--results", "results #2"]
    assert "dry-run" in call(*run, "--dry-run", cwd=folder)
    assert not (folder / "results #2" / "runs").exists()
    assert "bracket: run 10 of 10 done" in call(*run, cwd=folder)
    summary = json.loads((folder / "results #2" / "bracket" / "summary.json").read_text())
    assert summary["answer"]["pf"] == pytest.approx(1.52e-3, rel=0.05)


@pytest.mark.exhaustive
def test_the_oldest_versions_that_we_allow_work(tmp_path):
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = [re.sub("[>~]=", "==", requirement) for requirement in wanted]
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python, ghqrm = (tmp_path / "env" / "bin" / name for name in ("python", "ghqrm"))
    call(python, "-m", "pip", "install", ROOT, *oldest, cwd=tmp_path)
    call(ghqrm, "init", cwd=tmp_path)
    call(ghqrm, "run", "table-beam.yaml", "own-part.yaml", "--cores", "2", cwd=tmp_path)
    beam, part = (
        json.loads((tmp_path / "results" / name / "summary.json").read_text())["answer"]
        for name in ("table-beam", "own-part")
    )
    assert beam["lower"] < BEAM_PF < beam["upper"]
    assert part["trusted"]
