"""A Python model in a second virtual environment, which has its own package and no ghqrm."""

import ast
import venv

import pytest

from ghqrm.language.errors import UserError
from ghqrm.models.python.execute import WORKER
from tests.support.user_files import describe, load, outcome_of, refusal, write

STUDY = "limit_state: 1 - sag\nmodel:\n  python: beam.py:solve\n"
MODEL = """
    import importlib.util, ghqrm, frames

    def solve(E, F):
        if F < 0:
            raise ghqrm.Collapse("it buckled")
        return {"sag": frames.FACTOR * F, "leaks": bool(importlib.util.find_spec("numpy"))}
"""


@pytest.fixture
def folder(tmp_path):
    venv.create(tmp_path / "other", symlinks=True)
    write(next(tmp_path.glob("other/lib/*/site-packages")), "frames.py", "FACTOR = 3")
    return write(tmp_path, "study/beam.py", MODEL).parent


@pytest.mark.parametrize("written", ["../other/bin/python", "../other"])
def test_it_runs_with_that_environments_packages_alone(folder, written):
    study = load(folder, f"{STUDY}  interpreter: {written}")
    assert outcome_of(study, folder, E=1, F=2)[0].values == {"sag": 6, "leaks": 0}
    assert outcome_of(study, folder, E=1, F=-2)[0].collapsed


def test_a_run_is_named_by_the_interpreter_as_it_is_written(folder):
    own = describe(load(folder, STUDY), E=1, F=2)
    other = describe(load(folder, f"{STUDY}  interpreter: ../other"), E=1, F=2)
    assert "interpreter" not in own
    assert other == own | {"interpreter": "../other"}


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("", "No module named 'frames'.*`interpreter:`"),
        ("  interpreter: /bin/false", "cannot run the model"),
        ("  interpreter: ghqrm-absent-python", "cannot be started"),
    ],
)
def test_a_wrong_interpreter_is_no_failed_run(folder, key, cause):
    with pytest.raises(UserError, match=cause):
        outcome_of(load(folder, STUDY + key), folder, E=1, F=2)


def test_a_missing_interpreter_is_found_before_any_run(folder):
    message = refusal(folder, f"{STUDY}  interpreter: ../othre/bin/python")
    assert "model.interpreter: there is no program" in message


def test_the_worker_needs_only_the_standard_library_of_an_old_python():
    tree = ast.parse(WORKER.read_text(), feature_version=(3, 8))
    assert not [n for n in ast.walk(tree) if "ghqrm" in str(getattr(n, "module", ""))]
