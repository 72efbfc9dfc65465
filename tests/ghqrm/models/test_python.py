import pytest

from ghqrm.language.errors import RunFailed, UserError
from ghqrm.models.python.execute import Worker
from ghqrm.models.runner import execute
from ghqrm.study.load import load_study
from tests.support.user_files import (
    EXAMPLES,
    VARIABLES,
    describe,
    frozen_context,
    load,
    refusal,
    run,
    write,
)

STUDY = "constants: {L: 3, unused: 1}\nlimit_state: 1 - sag\nmodel:\n  python: beam.py:solve\n"


def study_of(folder, source, more=""):
    write(folder, "beam.py", source)
    return load(folder, STUDY + more)


def test_the_example_gives_beam_theory(tmp_path):
    values = run(load_study(EXAMPLES / "python-beam.yaml"), tmp_path, E=200e9, F=1000)
    assert values == pytest.approx({"deflection": 3.2e-3, "stress": 24e6})


def test_a_formula_has_no_responses(tmp_path):
    study = load(tmp_path, "limit_state: E - F")
    assert study.model.responses == []
    assert describe(study, E=1, F=2) != describe(study, E=1, F=3)


def test_reading_a_study_runs_none_of_its_code(tmp_path):
    marker = tmp_path / "ran"
    study = study_of(tmp_path, f"open({str(marker)!r}, 'w')\ndef solve(F, L): return dict(sag=F)")
    assert describe(study, E=1, F=2)["arguments"] == {"F": 2, "L": 3}
    assert not marker.exists()


def test_local_imports_and_data_are_tracked_and_frozen(tmp_path):
    write(tmp_path, "lib/__init__.py", "")
    write(tmp_path, "lib/section.py", "from .steel import factor")
    write(tmp_path, "lib/steel.py", "factor = 10")
    write(tmp_path, "lib/spare.py", "")
    write(tmp_path, "data/k.txt", "5")
    source = """
        def solve(E, F):
            from lib import section
            print("solving")
            return {"sag": section.factor * float(open("data/k.txt").read()) * F}
    """
    study = study_of(tmp_path, source, "  files: [data/k.txt]")
    description, context = describe(study, E=1, F=2), frozen_context(study, tmp_path)
    assert len(description["files"]) == 5
    write(tmp_path, "lib/steel.py", "factor = 11")
    assert execute(study.recipe.run({"E": 1, "F": 2}), context).values == {"sag": 100}
    assert context.log.read_text() == "solving\n"
    assert describe(load_study(tmp_path / "study.yaml"), E=1, F=2) != description


@pytest.mark.parametrize(
    "source",
    [
        "def solve(lambda_, σ, scale=1): return {'sag': lambda_ - σ}",
        "def solve(**x): return {'sag': x['lambda'] - x['σ'] + len(x) - 2}",
        "solve = lambda **x: {'sag': x['lambda'] - x['σ']}",
    ],
)
def test_names_that_python_cannot_spell(tmp_path, source):
    write(tmp_path, "beam.py", source)
    study = load(tmp_path, STUDY, VARIABLES.replace("E", "lambda").replace("F", "σ"))
    assert run(study, tmp_path, **{"lambda": 5, "σ": 2}) == {"sag": 3}


def test_extra_entries_are_allowed(tmp_path):
    source = """
        import numpy as np
        def solve(E, F):
            return {"sag": np.array([F]), "n": np.int64(2), "by": "me", "u": np.ones(3), "E": E}
    """
    assert run(study_of(tmp_path, source), tmp_path, E=1, F=0.1) == {"sag": 0.1, "n": 2}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return {'sag': 1 / 0}", "ZeroDivisionError"),
        ("return {'sag': float('nan')}", "returned nan for sag"),
        ("return {'sag': (-F) ** 0.5}", r"j\) for sag"),
        ("pass", "returned None"),
        ("open('k.txt')", "list the files that it reads under `files:`"),
        ("raise SystemExit(0)", "SystemExit"),
        ("import os; os._exit(0)", "exit code 0"),
    ],
)
def test_failed_runs(tmp_path, body, cause):
    with pytest.raises(RunFailed, match=cause):
        run(study_of(tmp_path, f"def solve(E, F): {body}"), tmp_path, E=1, F=2)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import ghqrm_absent\ndef solve(E, F): pass", "beam.py cannot be imported"),
        ("def solve(E, F): import ghqrm_absent", "Install it"),
        ("def solve(E, F): return F / E", "must return"),
        ("solve = lambda e, f: {}", "unexpected keyword"),
    ],
)
def test_a_mistake_at_every_point_is_not_a_failed_run(tmp_path, source, cause):
    with pytest.raises(UserError, match=cause) as caught:
        run(study_of(tmp_path, source), tmp_path, E=1, F=2)
    assert not isinstance(caught.value, RunFailed)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def solver(E, F): pass", "beam.py has no function 'solve'. Did you mean 'solver'?"),
        ("def solve(E, f): pass", "takes 'f', which is not a variable or a constant. Did you"),
        ("\ndef solve(E, F) pass", "beam.py, line 2: "),
        ("def solve(E, F): return {'sags': F}", "limit_state: unknown name 'sag'. Did you mean"),
    ],
)
def test_mistakes_found_before_any_run(tmp_path, source, message):
    write(tmp_path, "beam.py", source)
    assert message in refusal(tmp_path, STUDY)


def test_many_points_share_a_process_and_survive_each_others_failures(tmp_path):
    source = """
        import os, time
        def solve(F):
            if F == 2: os._exit(9)
            if F == 4: time.sleep(300)
            return {"sag": 1 / F, "process": os.getpid()}
    """
    study = study_of(tmp_path, source)
    with Worker(frozen_context(study, tmp_path, timeout=1)) as worker:

        def call(force):
            return worker.call(study.model.describe({"F": force}))

        first = call(-1)
        with pytest.raises(RunFailed, match="ZeroDivisionError"):
            call(0)
        assert call(1) == first | {"sag": 1}
        for force, cause in {2: "exit code 9", 4: "time limit"}.items():
            with pytest.raises(RunFailed, match=cause):
                call(force)
        assert call(5)["sag"] == 0.2
