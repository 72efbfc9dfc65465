"""Imports take longer than most jobs. So one process imports each stage once, and forks its jobs.

It lives as long as Snakemake holds its standard input open, and only its owner can reach it.
"""

import atexit
import gc
import importlib
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ghqrm.jobs import runner
from ghqrm.stages.job import Task
from ghqrm.store.files import read
from ghqrm.store.fingerprints import imports_of

SERVER = "GHQRM_SERVER"  # where launch.py looks for the address
LAUNCH = [sys.executable, "-P", str(Path(__file__).with_name("launch.py"))]
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "GOTO", "NUMEXPR")}
# By default, glibc hands each large array back to the system, and faults the next one in anew.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


def start() -> None:
    """Without a server, as where the path is too long for a socket, jobs only start slower."""
    if sys.platform != "linux":  # elsewhere, numerical libraries may not survive a fork
        return
    folder = tempfile.mkdtemp(prefix="ghqrm-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := os.path.join(folder, "jobs"))
        listener.listen(socket.SOMAXCONN)
        process = subprocess.Popen(
            [*LAUNCH, "--serve", str(listener.fileno())],
            env=KEEP_MEMORY | os.environ | ONE_THREAD,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
        )
        atexit.register(process.communicate)
        os.environ[SERVER] = address


def serve(descriptor: int) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake decides when the run is over
    listener, warm = socket.socket(fileno=descriptor), set[str]()
    gc.disable()  # imports leave little garbage, and looking for it takes a fifth of their time
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection, suppress(ValueError, ConnectionError):
            arguments, environment = json.loads(connection.makefile("rb").readline())
            _import(Path(arguments[1]), warm)
            gc.freeze()  # or else each job's collector would visit, and so copy, all the modules
            if not os.fork():
                gc.enable()
                listener.close()
                _work(connection, arguments, environment)
        _reap(os.WNOHANG)
    _reap(0)
    shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)
    os._exit(0)  # unloading the libraries takes a noticeable time


def _import(task_file: Path, warm: set[str]) -> None:
    with suppress(Exception):  # the job meets the same error, and reports it
        task = read(task_file, Task)
        modules = [task.module, *imports_of(task.module), *task.imports]
        for module in filter(lambda name: name not in warm, modules):
            warm.add(module)
            with suppress(ImportError):  # the name of a function, and not of a module
                importlib.import_module(module)


def _work(connection: socket.socket, arguments: list[str], environment: dict[str, str]) -> NoReturn:
    def end_with_the_launcher() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    try:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        threading.Thread(target=end_with_the_launcher, daemon=True).start()
        os.environ.clear()
        os.environ.update(environment)
        connection.sendall(b"%d" % runner.main(arguments))
    finally:
        os._exit(0)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass
