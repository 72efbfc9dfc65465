"""Runs a user's program in a run's folder, so that nothing it starts outlives the run."""

import errno
import json
import os
import select
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ghqrm.language.errors import MachineFailed, RunFailed, UserError
from ghqrm.language.wording import TIMED_OUT
from ghqrm.models import machine, written
from ghqrm.models.context import RunContext

SUPERVISOR = Path(__file__).with_name("supervisor.py")
PYTHON = [sys.executable, "-P"]  # -P keeps this package's modules off a script's import path
START_HINTS = {
    errno.ENOENT: "It is not installed, not on the PATH, or its #! line names no program.",
    errno.ENOEXEC: "A script needs a first line such as #!/bin/sh.",
}


class Program(subprocess.Popen[bytes]):
    """A program under the supervisor. Leaving its block ends it. Output joins the run's log."""

    def __init__(
        self,
        words: Sequence[str],
        context: RunContext,
        pipes: Sequence[int] = (),
        stdout_copy: str = "",
    ) -> None:
        self._name, self._context = words[0], context
        with context.log.open("ab") as log:
            super().__init__(
                [*PYTHON, SUPERVISOR, stdout_copy, *words],
                cwd=context.folder,
                env=_environment(context),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                pass_fds=pipes,
                start_new_session=True,  # it must survive a kill of the job's group, to clean up
            )

    def code(self, timeout: float | None) -> int:
        """The exit code, which is minus the signal if one ended it."""
        assert self.stdout
        if not select.select([self.stdout], [], [], timeout)[0]:
            raise timed_out(self._context)
        outcome = json.loads(self.stdout.read() or "{}")
        if (number := outcome.get("errno")) in machine.SHORTAGES:
            raise machine.failure(os.strerror(number))
        if number is not None:
            cause = f"{os.strerror(number)}. {START_HINTS.get(number, '')}".strip()
            raise UserError(f"the solver '{self._name}' cannot be started: {cause}")
        if "code" not in outcome:
            raise MachineFailed("the run was interrupted")
        return outcome["code"]


def timed_out(context: RunContext) -> RunFailed:
    return RunFailed(f"{TIMED_OUT}: no result within the time limit of {context.timeout:g} s")


def crashed(code: int, context: RunContext) -> RunFailed:
    """Raises MachineFailed if the code is that of a kill."""
    machine.check_exit(code)
    how = f"exit code {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"
    return RunFailed(f"it ended with {how}{last_words(context.log)}")


def last_words(log: Path) -> str:
    """The log's last line, as the end of a sentence."""
    lines = written.end(log).strip().splitlines() if log.is_file() else []
    return f", after printing {lines[-1].strip()[-200:]!r}" if lines else ""


def _environment(context: RunContext) -> dict[str, str]:
    """Ours, where a model's own interpreter comes first, and `python` falls back on ghqrm's."""
    first = filter(None, [os.path.dirname(context.interpreter or "")])
    path = os.pathsep.join([*first, *os.get_exec_path(), os.path.dirname(sys.executable)])
    return os.environ | {"PATH": path, "PWD": os.path.abspath(context.folder)}
