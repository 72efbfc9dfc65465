"""Signs that the machine ended a run, and not the model."""

import errno
import os
import re
import signal

from ghqrm.language.errors import MachineFailed

MEMORY = "Give it more memory: on a cluster, raise resources.memory_mb; here, use fewer cores"
DISK = "Make room on the disk"
CAUSES = {
    "SIGKILL": f"as happens when memory runs out. {MEMORY}",
    "SIGTERM": "as when a job is cancelled or passes its time limit",
    "SIGINT": "as by Ctrl-C",
    "SIGHUP": "as when its terminal closes",
    "SIGXCPU": "at its limit of CPU time",
    "SIGXFSZ": "at the limit of a file's size",
}
# Windows lacks most of these signals, and imports this module to open results.
KILLS = {getattr(signal, name): cause for name, cause in CAUSES.items() if hasattr(signal, name)}
SHORTAGES = (errno.ENOMEM, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.ESTALE)
LEAST_ROOM = 100_000  # bytes
# These mean trouble even if the command then exits with 0, as it does behind a pipe.
CERTAIN = re.compile(
    r"^(?:.*line \d+: +\d+ )?(?:Killed|(?:File size|CPU time) limit exceeded)(?: *$| {2,}\S.*)"
    r"|^.*(?:No space left on device|Disk quota exceeded|oom[-_]kill event).*",
    re.MULTILINE,
)
# These count only in a run that failed, and not where the solver says that it goes on.
LIKELY = re.compile(
    r"^(?!.*(?:\bnote\b|warning|out.of.core|switching)).*"
    r"(?:(?:out of|not enough|insufficient|too little) (?:\w+ )?(?:memory|disk)|MemoryError"
    r"|(?:cannot|could not|unable to|failed to) allocate|bad_alloc|allocating memory"
    r"|(?:[mc]|re)alloc(?:ate)? fail|memory allocation (?:fail|error)|disk (?:is )?full"
    r"|SIGKILL|signal:? 9\b|Killed \(|(?:exit|return) ?(?:code|status):? (?:137|-9)\b).*",
    re.MULTILINE | re.IGNORECASE,
)
KILL_PASSED_ON = 256 - 9  # by a wrapper that exits with its child's -9


def signal_of(code: int) -> int:
    """A shell reports its child's signal as 128 plus the number."""
    return signal.SIGKILL if code == KILL_PASSED_ON else -code if code < 0 else code - 128


def failure(cause: str) -> MachineFailed:
    remedy = DISK if re.search("(?i)space|disk|quota|file", cause) else MEMORY
    return MachineFailed(f"{cause}. {remedy}")


def check_exit(code: int) -> None:
    if (number := signal_of(code)) in KILLS:
        kill = signal.Signals(number)
        raise MachineFailed(f"it was ended by {kill.name}, {KILLS[kill]}")


def is_shortage(error: BaseException) -> bool:
    return isinstance(error, MemoryError) or getattr(error, "errno", None) in SHORTAGES


def explained(error: Exception) -> Exception:
    return failure(str(error) or "memory ran out") if is_shortage(error) else error


def check_words(text: str, has_failed: bool) -> None:
    if found := CERTAIN.search(text) or (has_failed and LIKELY.search(text)):
        raise failure(f"it reported {found[0].strip()[-200:]!r}")


def check_room(folder: os.PathLike[str]) -> None:
    """On a full disk, a solver's output may be cut short without a word."""
    disk = os.statvfs(folder)
    if disk.f_blocks and disk.f_bavail * disk.f_frsize < LEAST_ROOM:
        raise failure("the disk is full")
