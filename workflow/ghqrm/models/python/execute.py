"""A user's Python function, called in a process of its own on frozen copies of its files."""

import json
import select
import socket
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ghqrm.language.errors import Collapse, MachineFailed, RunFailed, UserError
from ghqrm.models import machine, run_folder
from ghqrm.models.context import RunContext
from ghqrm.models.kinds import PythonRun
from ghqrm.models.process import Program, crashed, timed_out

WORKER = Path(__file__).with_name("worker.py")
OUR_PACKAGES = Path(__file__).parents[3]  # a checkout need not be installed
KILL_CODES = [code for code in range(-64, 256) if machine.signal_of(code) in machine.KILLS]
SECONDS_TO_EXIT = 10  # for the function's files to be flushed


class Worker(ExitStack):
    """One process for many calls, and a new one after each that crashes or hangs."""

    def __init__(self, context: RunContext) -> None:
        super().__init__()
        self.context = context
        self._program: Program | None = None

    def call(self, run: PythonRun) -> dict[str, float]:
        return self.ask(run, run.arguments)

    def ask(self, run: PythonRun, question: Any) -> Any:
        """One point's arguments, or a batch as worker.py describes it."""
        if not self._program:
            self._start(run)
        return self._ask(question)

    def _start(self, run: PythonRun) -> None:
        run_folder.copy_in(run.files, self.context)
        run_folder.mark_programs(run.files, self.context)
        run_folder.link_bare_names(run.files, (), self.context)
        self._channel, theirs = socket.socketpair()
        python = self.context.interpreter
        with theirs:
            words = [python or sys.executable, "-B", "-u", str(WORKER), str(theirs.fileno())]
            self._program = self.enter_context(Program(words, self.context, [theirs.fileno()]))
        self._answers = self._channel.makefile("rb")
        self.callback(self._hang_up)
        setting = {"shortages": machine.SHORTAGES, "kills": KILL_CODES}
        try:
            self._ask(setting | {"ghqrm": None if python else str(OUR_PACKAGES)})
        except RunFailed as error:
            if not python:
                raise
            raise UserError(
                f"the interpreter {python} cannot run the model: {error}. It must be Python 3.8 "
                f"or later. Its log: {self.context.log}"
            ) from None
        self._ask([run.module, run.function, run.vectorised])

    def _hang_up(self) -> None:
        self._answers.close()
        self._channel.close()
        program, self._program = self._program, None
        with suppress(RunFailed, MachineFailed):
            if program:
                program.code(SECONDS_TO_EXIT)

    def _ask(self, question: Any) -> Any:
        line = b""
        with suppress(ConnectionError):
            self._channel.sendall(json.dumps(question).encode() + b"\n")
            if not select.select([self._channel], [], [], self.context.timeout)[0]:
                self._program = None  # so that it is ended, and not waited for
                self.close()
                raise timed_out(self.context)
            line = self._answers.readline()
        if not line:
            program, self._program = self._program, None
            with self:
                assert program
                raise crashed(program.code(None), self.context)
        kind, content = json.loads(line)
        if kind == "error":
            raise UserError(f"{content}. Its log: {self.context.log}")
        if kind != "values":
            endings = {"failure": RunFailed, "collapse": Collapse}
            raise endings[kind](content) if kind in endings else machine.failure(content)
        return content
