"""A script that runs one program, and ends all that it started when it or the job is over.

The job holds this script's standard input open. The input closes however the job ends, SIGKILL
included, and the job closes it at a time-out. The program's output goes to standard error, and
one line of JSON on standard output says how it ended. The first argument, unless it is empty, names
a file that gets a copy of the program's standard output alone.
"""

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO

GRACE_SECONDS = 2.0  # for a solver to give back its licence
COPY_SECONDS = 60.0  # in case a process that we cannot end holds the pipe open
KILL_ROUNDS = 20
PR_SET_CHILD_SUBREAPER = 36


def main(stdout_copy: str, command: list[str]) -> dict[str, int]:
    if sys.platform == "linux":  # so that a child that detaches itself is still ours to end
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    over = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: over.set())
    stdout = subprocess.PIPE if stdout_copy else sys.stderr
    try:
        program = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=stdout, process_group=0, close_fds=False
        )
    except OSError as error:
        return {"errno": error.errno or 0}

    def set_after(wait: Callable[[], object]) -> None:
        wait()
        over.set()

    for wait in (program.wait, lambda: os.read(0, 1)):
        threading.Thread(target=set_after, args=[wait], daemon=True).start()
    copying = threading.Thread(target=_copy, args=[program.stdout, stdout_copy], daemon=True)
    copying.start()
    over.wait()
    code = program.returncode
    _end_all(program.pid)
    copying.join(COPY_SECONDS)
    return {} if code is None else {"code": code}


def _copy(stdout: IO[bytes] | None, name: str) -> None:
    if stdout:
        with stdout, open(name, "wb", buffering=0) as copy:
            while data := os.read(stdout.fileno(), 2**16):
                copy.write(data)
                os.write(2, data)


def _end_all(group: int) -> None:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        if sys.platform == "linux":  # nothing is left, which spares most runs a slow import
            return
    import psutil

    for number in (signal.SIGTERM, *[signal.SIGKILL] * KILL_ROUNDS):
        children = psutil.Process().children(recursive=True)
        if sys.platform != "linux":  # where orphans are no longer our children
            with suppress(OSError):
                os.killpg(group, number)
        if not children:
            return
        for child in children:
            with suppress(psutil.Error):
                child.send_signal(number)
        psutil.wait_procs(children, timeout=GRACE_SECONDS)


if __name__ == "__main__":
    outcome = main(sys.argv[1], sys.argv[2:])
    with suppress(BrokenPipeError):  # the job is gone
        os.write(1, json.dumps(outcome).encode())
