"""Writes a user's files, reads them as a study, and runs its model as the workflow would."""

import importlib
import shutil
import tempfile
import textwrap
from pathlib import Path

import pytest
from msgspec import convert

from ghqrm.errors import Collapse, RunFailed, StudyError
from ghqrm.ledger import given_files
from ghqrm.models.context import RunContext
from ghqrm.models.outcome import Checks, Outcome, judged
from ghqrm.study.load import load_study

EXAMPLES = Path(__file__).parents[2] / "config" / "studies"
VARIABLES = """\
variables:
  E: {distribution: lognormal, mean: 210e9, std: 21e9, unit: Pa}
  F: {distribution: normal, mean: -2500, std: 300, unit: N}
"""


def write(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
    return path


def load(folder, text, variables=VARIABLES):
    return load_study(write(folder, "study.yaml", variables + textwrap.dedent(text)))


def refusal(folder, text, variables=VARIABLES):
    with pytest.raises(StudyError) as caught:
        load(folder, text, variables)
    return str(caught.value)


def frozen_context(study, folder, timeout=None):
    root = Path(tempfile.mkdtemp(prefix="results of $USER's ", dir=folder))
    context = RunContext(root / "run", root / "frozen", timeout=timeout)
    context.folder.mkdir()
    context.frozen.mkdir()
    for file in study["model"].get("files", []) + study["model"].get("templates", []):
        shutil.copyfile(file["path"], context.frozen / file["sha256"])
    return context


def model_of(study):
    return importlib.import_module(f"ghqrm.models.{study['model']['kind']}")


def describe(study, **point):
    return model_of(study).describe(study["model"], point, study["constants"])


def outcome_of(study, folder, **point):
    """The run's ending as the study's checks judge it, and its folder."""
    context, description = frozen_context(study, folder), describe(study, **point)
    try:
        ending = Outcome(model_of(study).execute(description, context))
    except (RunFailed, Collapse) as error:
        ending = Outcome(failure=str(error), collapsed=isinstance(error, Collapse))
    checks = convert(study["model"], Checks)
    return judged(ending, context.folder, given_files(description), checks), context.folder


def run(study, folder, timeout=None, **point):
    context = frozen_context(study, folder, timeout)
    return model_of(study).execute(describe(study, **point), context)
