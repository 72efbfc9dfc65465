"""A run ends with values, without a result, or in collapse. The machine's failure is none."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from ghqrm.language.errors import MachineFailed, UserError
from ghqrm.models import machine
from tests.support.user_files import load, outcome_of, refusal, write

COMMAND = "model:\n  command: {} solve.sh\n  responses: {{tip: {{pattern: 'tip (\\S+)'}}}}\n"


def after_script(folder, script, keys="", shell="sh"):
    write(folder, "solve.sh", script)
    study = load(folder, "limit_state: 1 - tip\n" + COMMAND.format(shell) + f"  {keys}\n")
    return outcome_of(study, folder, E=1.0, F=2.0)[0]


def after_function(folder, body, keys=""):
    write(folder, "m.py", f"import ghqrm, os, subprocess\ndef solve(E, F):\n    {body}\n")
    study = load(folder, f"limit_state: 1 - tip\nmodel:\n  python: m.py:solve\n  {keys}\n")
    return outcome_of(study, folder, E=1.0, F=2.0)[0]


@pytest.mark.parametrize(
    ("script", "keys", "cause"),
    [
        ("echo tip 1; echo '** FATAL 9050'", "fail_if: FATAL", "it printed '** FATAL 9050'"),
        ("echo tip 1; echo FATAL >&2", "fail_if: [other, FATAL]", "it printed"),
        ("echo tip 1; mkdir a; echo FATAL > a/job.f06", "fail_if: FATAL", "job.f06 says"),
        ("echo tip 1; echo FATAL > b", "fail_if: {file: b, pattern: '^FATAL$'}", "b says"),
        ("echo tip 1; echo FATAL > a.msg", "fail_if: {file: '*.msg', pattern: FATAL}", "a.msg"),
        (r"echo tip 1; printf 'FATAL\r\nend\r\n' > a", "fail_if: 'FATAL$'", "a says"),
        (r"echo tip 1; printf 'title\0\0\nFATAL\n' > a", "fail_if: FATAL", "a says"),
        ("echo tip 1; echo FATAL | iconv -t UTF-16 > a", "fail_if: FATAL", "a says"),
        ("echo tip 1; echo \\#FA''TAL >> solve.sh", "fail_if: FATAL", "solve.sh says"),
    ],
)
def test_fail_if_outranks_exit_code_0(tmp_path, script, keys, cause):
    outcome = after_script(tmp_path, script, keys)
    assert (outcome.values, outcome.collapsed) == (None, False)
    assert cause in outcome.failure


@pytest.mark.parametrize(
    ("script", "keys"),
    [
        ("echo tip 1 # FATAL", "fail_if: FATAL"),
        ("echo tip 1", r"fail_if: 'solve\.sh'"),
        ("echo tip 1; echo FATAL > a", "fail_if: {file: b, pattern: FATAL}"),
        ("echo insufficient memory, going out of core; echo tip 1", ""),
        ("echo 'Killed elements: 3'; echo '*ERROR norm 1e-9'; echo tip 1", ""),
    ],
)
def test_what_only_looks_like_a_sign_is_none(tmp_path, script, keys):
    assert after_script(tmp_path, script, keys).values == {"tip": 1}


@pytest.mark.parametrize("ending", ["echo tip 1", "exit 201", "true"])
def test_collapse_if_outranks_failure(tmp_path, ending):
    keys = "fail_if: ERROR\n  collapse_if: too many cutbacks"
    outcome = after_script(tmp_path, f"echo ERROR: too many cutbacks; {ending}", keys)
    assert (outcome.values, outcome.collapsed) == (None, True)


@pytest.mark.parametrize(
    ("script", "named"),
    [
        ("echo buckled; kill -KILL $$", "memory"),
        ("sh -c 'kill -KILL $$'; exit $?", "memory"),
        ("sh -c 'echo tip 1; kill -KILL $$' | cat", "memory"),
        ("echo 'mpirun: rank 0 exited on signal 9 (Killed).'; exit 1", "memory"),
        ("echo 'Command died with <Signals.SIGKILL: 9>.'; exit 1", "memory"),
        ("exit 247", "memory"),
        ("kill -TERM $$", "cancelled"),
        ("echo 'what(): std::bad_alloc'; kill -ABRT $$", "memory"),
        ("echo 'Error: Out of memory' > job.msg; exit 1", "memory"),
        ("echo tip 1; /bin/echo x > /dev/full; true", "disk"),
        ("ulimit -f 1; head -c 9000 /dev/zero > big; exit $?", "size"),
    ],
)
def test_the_machines_failure_is_never_a_result(tmp_path, script, named):
    with pytest.raises(MachineFailed, match=named):
        after_script(tmp_path, script, "collapse_if: buckled")


def test_a_note_on_memory_hides_no_collapse(tmp_path):
    script = "echo NOTE: not enough memory, switching to out-of-core; echo buckled; exit 1"
    assert after_script(tmp_path, script, "collapse_if: buckled").collapsed


def test_a_misspelt_file_does_not_hide_its_sign(tmp_path):
    keys = "fail_if: {file: jobs.msg, pattern: FATAL}"
    with pytest.raises(UserError, match="job.msg says 'FATAL', but the study looks in jobs.msg"):
        after_script(tmp_path, "echo tip 1; echo FATAL > job.msg", keys)


@pytest.mark.parametrize(
    ("script", "queried"),
    [
        ("solver | tee log", True),
        ("set -o pipefail; solver | tee log", False),
        ("ccx a | tee b", False),
    ],
)
def test_a_pipe_that_hides_a_kill_is_queried(tmp_path, script, queried):
    write(tmp_path, "solve.sh", script)
    study = load(tmp_path, "limit_state: E*F - tip\n" + COMMAND.format("bash"))
    assert any("pipefail" in warning for warning in study.warnings) == queried


def test_bash_reports_a_kill_in_its_own_words(tmp_path):
    with pytest.raises(MachineFailed, match="memory"):
        after_script(tmp_path, "sh -c 'echo tip 1; kill -KILL $$'\ntrue", shell="bash")


def test_a_full_disk_may_have_cut_the_output(tmp_path, monkeypatch):
    machine.check_room(tmp_path)
    full = SimpleNamespace(f_blocks=10**6, f_bavail=0, f_frsize=4096)
    monkeypatch.setattr(os, "statvfs", lambda _: full)
    with pytest.raises(MachineFailed, match="disk is full"):
        machine.check_room(tmp_path)


@pytest.mark.parametrize(
    "body",
    [
        "os.kill(os.getpid(), 9)",
        "bytearray(2**62)",
        "open('/dev/full', 'wb', 0).write(b'x')",
        "subprocess.run(['sh', '-c', 'kill -KILL $$'], check=True)",
        "raise RuntimeError('the solver failed') from MemoryError()",
    ],
)
def test_the_machines_failure_in_a_function(tmp_path, body):
    with pytest.raises(MachineFailed, match="memory|disk"):
        after_function(tmp_path, body)


@pytest.mark.parametrize(
    ("body", "keys", "collapsed"),
    [
        ("raise ghqrm.Collapse('a mechanism')", "", True),
        ("raise ValueError('a mechanism')", "collapse_if: mechanism", True),
        ("raise ValueError('a mechanism')", "", False),
        ("print('a mechanism'); return {'tip': 1}", "fail_if: mechanism", False),
    ],
)
def test_a_function_tells_collapse_from_failure(tmp_path, body, keys, collapsed):
    outcome = after_function(tmp_path, body, keys)
    assert (outcome.values, outcome.collapsed) == (None, collapsed)
    assert "a mechanism" in outcome.failure


def test_cholmod_without_memory_is_no_failed_run(monkeypatch):
    from fea import cholesky

    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(cholesky.cholmod, "symbolic", exhausted)
    with pytest.raises(MemoryError) as caught:
        cholesky._factorise(cholesky.spmatrix([1.0], [0], [0]))
    assert "more memory" in str(machine.explained(caught.value))


@pytest.mark.parametrize(
    ("keys", "message"),
    [("fail_if: '*ERROR'", r"as in '\*ERROR'"), ("collapse_if: 'a|'", "every run")],
)
def test_a_wrong_sign_is_refused(tmp_path, keys, message):
    write(tmp_path, "solve.sh", "")
    assert message in refusal(tmp_path, f"limit_state: tip\n{COMMAND.format('sh')}  {keys}\n")


def test_missing_libraries_of_gmsh_come_with_the_command_that_installs_them(tmp_path):
    from tests.support.workflow import EXAMPLES

    write(tmp_path, "gmsh.py", "raise OSError('libGLU.so.1: cannot open shared object file')")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    for command in ("check", "run"):
        words = [sys.executable, "-m", "ghqrm.cli", command, EXAMPLES / "bracket.yaml"]
        done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert "apt-get install libglu1-mesa" in done.stdout + done.stderr
