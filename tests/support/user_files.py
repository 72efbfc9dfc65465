"""Writes a user's files, reads them as a study, and runs its model as the workflow would."""

import shutil
import tempfile
import textwrap
from pathlib import Path

import pytest

from ghqrm.language.errors import StudyError
from ghqrm.models.context import RunContext
from ghqrm.models.ledger import given_files
from ghqrm.models.outcome import ending_of, judged
from ghqrm.models.runner import execute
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
    python = getattr(study.model, "program", None)
    context = RunContext(root / "run", root / "frozen", timeout=timeout, interpreter=python)
    context.folder.mkdir()
    context.frozen.mkdir()
    for file in getattr(study.model, "files", []) + getattr(study.model, "templates", []):
        shutil.copyfile(file["path"], context.frozen / file["sha256"])
    return context


def describe(study, **point):
    return study.recipe.run(point).description


def outcome_of(study, folder, **point):
    """The run's ending as the study's checks judge it, and its folder."""
    context, planned = frozen_context(study, folder), study.recipe.run(point)
    place = context.folder, given_files(planned.description), study.options.checks
    return judged(ending_of(lambda: execute(planned, context), *place), *place), context.folder


def run(study, folder, timeout=None, **point):
    return execute(study.recipe.run(point), frozen_context(study, folder, timeout)).values
