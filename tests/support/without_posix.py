"""Imported first in a fresh Python, this hides what Windows lacks of the standard library."""

import os
import select
import signal
import socket
import subprocess  # noqa: F401  On Linux, it needs what is hidden below.
import sys

MODULES = "fcntl grp pty pwd resource termios tty"
IN_OS = (  # but not uname, which numpy calls on Linux
    "chown fchmod fork getpgid getpgrp getuid geteuid getgid getloadavg killpg mkfifo nice "
    "register_at_fork sched_getaffinity setsid statvfs sysconf wait wait4 "
    "O_DIRECTORY O_NOFOLLOW O_NONBLOCK WNOHANG"
)
SIGNALS_OF_WINDOWS = {"SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM"}
SIGNALS = " ".join({each.name for each in signal.Signals} - SIGNALS_OF_WINDOWS)
ATTRIBUTES = {
    os: IN_OS,
    signal: f"{SIGNALS} alarm pause setitimer",
    select: "epoll poll",
    socket: "AF_UNIX",
}

sys.modules.update(dict.fromkeys(MODULES.split()))  # importing a None raises ImportError
for module, names in ATTRIBUTES.items():
    for name in names.split():
        vars(module).pop(name, None)
