import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from ghqrm.language.errors import RunFailed, UserError
from ghqrm.models import process
from ghqrm.models.runner import execute
from tests.support.user_files import describe, frozen_context, load, refusal, run, write

POINT = {"E": 210000000000.00003, "F": -1.2345678901234568e-05}
PRINTED = r"{pattern: 'tip\s+(\S+)'}"
IN_FILE = r"{file: out.txt, pattern: 'tip\s+(\S+)'}"


def text_of(line, response=PRINTED, more=""):
    return (
        f"constants: {{n: 3, unused: 1}}\nlimit_state: 1 - tip\n"
        f"model:\n  command: {line}\n  responses: {{tip: {response}}}\n  {more}\n"
    )


def study_of(folder, line, response=PRINTED, more=""):
    return load(folder, text_of(line, response, more))


def run_script(folder, script, response=PRINTED, more="", timeout=None):
    write(folder, "solve.sh", script)
    return run(study_of(folder, "sh solve.sh", response, more), folder, timeout, **POINT)


def test_templates_keep_every_digit_and_every_other_byte(tmp_path):
    deck = b'\xb0C {{E}} {{ F }}\r\n{"a":{{n:d}}} [{{E/1e9:10.2f}}] {{1, 2e3}} $x {E}'
    write(tmp_path, "deck.inp", deck)
    study = study_of(tmp_path, "echo tip {{ F * 2 }}", more="templates: deck.inp")
    context = frozen_context(study, tmp_path)
    assert execute(study.recipe.run(POINT), context).values == {"tip": 2 * POINT["F"]}
    assert (context.folder / "deck.inp").read_bytes() == (
        b"\xb0C 210000000000.00003 -1.2345678901234568e-05\r\n"
        b'{"a":3} [    210.00] {{1, 2e3}} $x {E}'
    )
    assert "ghqrm ran: echo tip" in context.log.read_text()


@pytest.mark.parametrize(
    ("line", "deck", "cause"),
    [
        ("cat deck.inp", "{{E:8.1f}}", "wider than 8"),
        ("cat deck.inp", "{{F:.2f}}", "turns -1.2345678901234568e-05 into -0.00"),
        ("cat deck.inp", "{{F:d}}", "not a whole number"),
    ],
)
def test_a_value_that_the_solver_would_misread_is_refused(tmp_path, line, deck, cause):
    write(tmp_path, "deck.inp", deck)
    with pytest.raises(UserError, match=cause) as caught:
        run(study_of(tmp_path, line, more="templates: deck.inp"), tmp_path, **POINT)
    assert not isinstance(caught.value, RunFailed)


def test_awkward_names_stay_text(tmp_path):
    folder = tmp_path / 'it\'s $HOME; "a" folder'
    write(folder, "my $solver's.sh", '#!/bin/sh\necho tip $(cat "$1") > out.txt')
    write(folder, "$(touch x) `a`.txt", "4")
    study = study_of(folder, json.dumps(["my $solver's.sh", "$(touch x) `a`.txt"]), IN_FILE)
    assert run(study, folder, **POINT) == {"tip": 4}


def test_files_in_subfolders_keep_their_place_and_their_bare_name(tmp_path):
    write(tmp_path, "case/system/a.txt", "1")
    write(tmp_path, "b.txt", "2")
    script = "echo tip $(cat case/system/a.txt a.txt b.txt)"
    assert run_script(tmp_path / "study", script, more="files: [../case, ../b.txt]") == {"tip": 112}


def test_a_description_holds_what_decides_the_run_and_nothing_else(tmp_path):
    def described(folder, helper="x = 1", more="", point=POINT):
        write(folder, "solver.py", "import helper")
        write(folder, "helper.py", helper)
        return describe(study_of(folder, "sh -c 'python solver.py {{F}}'", more=more), **point)

    first = described(tmp_path / "a")
    assert first["values"] == {"F": POINT["F"]}
    assert described(tmp_path / "b", more="timeout: 5", point=POINT | {"E": 1}) == first
    assert described(tmp_path / "a", helper="x = 2") != first


def test_a_variable_that_reaches_nothing_is_a_warning(tmp_path):
    (warning,) = study_of(tmp_path, "echo {{F}} {E}").warnings
    assert "E has no effect" in warning


def test_an_edit_during_a_run_cannot_leak_in(tmp_path):
    write(tmp_path, "solve.sh", "echo tip 1")
    study = study_of(tmp_path, "sh solve.sh")
    context = frozen_context(study, tmp_path)
    write(tmp_path, "solve.sh", "echo tip 2")
    assert execute(study.recipe.run(POINT), context).values == {"tip": 1}


def test_a_script_named_by_absolute_path_is_never_stale(tmp_path):
    script = write(tmp_path, "tools/solve.sh", 'echo tip 1; echo ran >> "$1"')
    line = json.dumps(["sh", str(script), str(write(tmp_path, "count.txt", ""))])
    before = study_of(tmp_path / "study", line)
    assert run(before, tmp_path, **POINT) == {"tip": 1}
    assert study_of(tmp_path / "study", line) == before
    script.write_text("echo tip 2")
    assert describe(study_of(tmp_path / "study", line), **POINT) != describe(before, **POINT)
    with pytest.raises(UserError, match="has changed since"):
        run(before, tmp_path, **POINT)


def test_old_output_never_passes_for_new(tmp_path):
    write(tmp_path, "out.txt", "tip 1")
    write(tmp_path, "old/out.txt", "tip 1")
    study = study_of(tmp_path, "true out.txt", IN_FILE, "files: [out.txt, old]")
    context = frozen_context(study, tmp_path)
    write(context.folder, "out.txt", "tip 1")
    with pytest.raises(RunFailed, match="did not write out.txt"):
        execute(study.recipe.run(POINT), context)


@pytest.mark.parametrize(
    ("output", "response", "value"),
    [
        ("tip 1.5D-03", PRINTED, 1.5e-3),
        ("tip 0.15-102", PRINTED, 1.5e-103),
        ("tip 1.234, and tip 1.234", PRINTED, 1.234),
        ("tip 0,25", PRINTED, 0.25),
        ("tip NaN tip 2", PRINTED.replace("}", ", match: last}"), 2),
        ("tip 1 tip -3 tip 2", PRINTED.replace("}", ", match: max_abs}"), 3),
        ('starting\n{"tip": 2e-3}', "{}", 2e-3),
        ('{"a": {"b": [1, 5]}}', "{key: a.b.1}", 5),
        ("1.0D+02", "{}", 100),
    ],
)
def test_responses(tmp_path, output, response, value):
    assert run_script(tmp_path, f"echo '{output}'", response) == {"tip": value}


@pytest.mark.parametrize(
    "script",
    [
        """echo '{"tip": 2}'; echo Terminating >&2""",
        """printf '50%% done' >&2; echo '{"tip": 2}'""",
        """echo '{'; echo note >&2; echo '"tip": 2}'""",
        """echo '{"tip": 2}'; echo '{"tip": "see the manual"}' >&2""",
        "echo 2; echo 3 warnings >&2",
        """echo done; echo '{"tip": 2}' >&2""",
    ],
)
def test_stderr_does_not_spoil_json(tmp_path, script):
    assert run_script(tmp_path, script, "{}") == {"tip": 2}


def test_a_reading_says_where_its_value_stands(tmp_path):
    write(tmp_path, "solve.sh", "printf 'start\\ntip 1\\ntip -3\\ntip 2' > out.txt")
    study = study_of(tmp_path, "sh solve.sh", IN_FILE.replace("}", ", match: max_abs}"))
    read = execute(study.recipe.run(POINT), frozen_context(study, tmp_path)).readings["tip"]
    assert (read.value, read.count, read.file, read.line, read.text) == (
        3,
        3,
        "out.txt",
        3,
        "tip -3",
    )


@pytest.mark.parametrize(
    ("script", "response", "cause"),
    [
        ("echo tip 1; echo no licence; exit 3", PRINTED, "exit code 3, after printing 'no lic"),
        ("kill -SEGV $$", PRINTED, "signal 11"),
        ("true", PRINTED, "printed nothing"),
        ("echo done", PRINTED, "matches nothing"),
        ("echo tip NaN", PRINTED, "'NaN', not a finite number"),
        ("echo tip 1 tip '*****'", PRINTED, "not a finite number"),
        ("touch out.txt", IN_FILE, "left out.txt empty"),
        ("echo '{\"tip\": Infinity}'", "{}", "not a finite number"),
        ("echo '{\"tip\": null}'", "{}", "not a finite number"),
        ("echo '{\"tip\": 1'", "{}", "not JSON"),
    ],
)
def test_failed_runs(tmp_path, script, response, cause):
    with pytest.raises(RunFailed, match=cause):
        run_script(tmp_path, script, response)


@pytest.mark.parametrize(
    ("line", "response", "cause"),
    [
        ("ghqrm-absent-solver", PRINTED, "not installed"),
        ("sh -c ghqrm-absent-solver", PRINTED, "not installed"),
        ("echo tip 1 tip 2", PRINTED, "Say which with `match"),
        ("echo tip 1.5E-03", "{pattern: 'tip ([0-9.]+)'}", "only a part of the number"),
        ("echo tip 1.25", r"{pattern: 'tip.*(\S+)'}", "only a part of the number"),
    ],
)
def test_a_mistake_in_the_study_is_not_a_failed_run(tmp_path, line, response, cause):
    with pytest.raises(UserError, match=cause) as caught:
        run(study_of(tmp_path, line, response), tmp_path, **POINT)
    assert not isinstance(caught.value, RunFailed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (text_of("solver > out.txt"), "model.command: '>' needs a shell"),
        (text_of("python3 solve.py"), "model.command: there is no file"),
        (text_of("solver 'a"), "no closing quotation"),
        (text_of("[solver, {{E}}]"), "Put {{...}} in quotes"),
        (text_of("solver {{E:s}}"), "'s' is not a format"),
        (text_of("solver", more="templates: [a.inp]"), "a.inp, line 2: {{f}}: unknown name 'f'"),
        (text_of("solver", more="templates: [b.inp]"), "model.templates[1]: there is no file"),
        (text_of("solver", "{pattern: tip}"), "model.responses.tip.pattern: it needs one group"),
        (text_of("solver", r'{pattern: "tip\s+(\S+)"}'), "single quotes"),
        (text_of("solver", "{file: ../out.txt}"), "in the run's own folder"),
    ],
)
def test_wrong_keys(tmp_path, text, message):
    write(tmp_path, "a.inp", "{{E}}\n{{f}}")
    assert message in refusal(tmp_path, text)


HANGS = f"""
    sleep 300 & echo $! >> pids
    {sys.executable} -c 'import os, time; os.setsid(); time.sleep(300)' & echo $! >> pids
    echo $$ >> pids; mv pids started; wait
"""


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def survivors(context):
    pids = [int(pid) for pid in (context.folder / "started").read_text().split()]
    assert len(pids) == 3
    return [pid for pid in pids if psutil.pid_exists(pid)]


def test_a_time_out_ends_the_solvers_children(tmp_path):
    write(tmp_path, "solve.sh", HANGS)
    study = study_of(tmp_path, "sh solve.sh")
    context = frozen_context(study, tmp_path, timeout=2)
    with pytest.raises(RunFailed, match="time limit of 2 s"):
        execute(study.recipe.run(POINT), context)
    assert survivors(context) == []


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_solver_does_not_outlive_its_job(tmp_path, number):
    context = frozen_context(load(tmp_path, "limit_state: E - F"), tmp_path)
    write(context.folder, "solve.sh", HANGS)
    job = (
        "from pathlib import Path; from ghqrm.models.process import Program, RunContext; "
        "Program(['sh', 'solve.sh'], RunContext(Path(), Path())).code(None)"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(process.__file__).parents[2])}
    with subprocess.Popen([sys.executable, "-c", job], cwd=context.folder, env=environment) as job:
        assert wait_until((context.folder / "started").exists)
        job.send_signal(number)
    assert wait_until(lambda: not survivors(context))
