"""What CalculiX gets wrong quietly: it exits with 0 after some errors, and cuts long numbers."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ghqrm.language.errors import MachineFailed, UserError
from ghqrm.models import written

FIELD = 20  # characters of a number that it reads
MENTION = re.compile(rb"(?i)(?<![a-z])(?:ccx|calculix)(?![a-z])|^\*(?:STEP|[CD]S?LOAD)\b", re.M)
SEARCHED_BYTES = 10**6
BANNER, ERROR, FINISHED = r"^ *CalculiX Version", r"\*ERROR", r"^ *Job finished"
CRASH = r"Segmentation fault|Aborted|Floating point exception|Fortran runtime error"
FRD_END = "9999"  # written last, and only by a job that finished
LONG_NUMBER = re.compile(rb"(?<![^,\s])[-+.\d]{15,}[eEdD][-+]?\d+")
INCLUDE = re.compile(rb"^\*INCLUDE\s*,\s*INPUT\s*=\s*\"?([^\"\r\n,]+)", re.M | re.I)


def is_involved(command: Sequence[str], files: Sequence[Path]) -> bool:
    texts = (written.start(file, SEARCHED_BYTES) for file in files)
    return any(map(MENTION.search, (" ".join(command).encode(), *texts)))


def fitted(value: float) -> str:
    """Every digit, or 13 of them if the exponent would be cut off. A sign may stand before it."""
    text = repr(value)
    return f"{value:.12e}" if "e" in text and len(text) >= FIELD else text


def error_in(files: Sequence[Path], has_failed: bool) -> str | None:
    """Why a job of CalculiX that left these files gave no result, if one did not."""
    jobs = [path for path in files if path.suffix == ".cvg" and path.with_suffix(".sta") in files]
    logs = [path for path in files if path.suffix not in (".frd", ".dat", ".inp")]
    has_banner = any(any(written.lines_with(BANNER, log)) for log in logs)
    if not (jobs or has_banner):
        return None
    for log in logs:
        for line in written.lines_with(ERROR, log):
            return f"CalculiX printed {line!r}"
    for job in jobs:
        _check_numbers(job.with_suffix(".inp"))
    if _finished([job.with_suffix(".frd") for job in jobs], logs, has_banner or has_failed):
        return None
    for log in logs:
        for line in written.lines_with(CRASH, log):
            return f"CalculiX crashed: {line!r}"
    if any(re.search(r"\dU .*\s*\Z", written.end(job.with_suffix(".sta"))) for job in jobs):
        return "CalculiX stopped at an increment that did not converge"
    raise Unfinished(
        "CalculiX did not finish, and no message says why. It may have been killed for lack of "
        "memory. If the command hides what ccx prints, let that through"
    )


class Unfinished(MachineFailed):
    """Unless its exit code has told the cause already."""


def _finished(frds: Sequence[Path], logs: Sequence[Path], needs_proof: bool) -> bool:
    """A wrapper may hide what ccx prints, or delete its .frd file, so either will do."""
    if sum(1 for log in logs for _ in written.lines_with(FINISHED, log)) >= max(len(frds), 1):
        return True
    ends = [written.end(frd).rstrip().endswith(FRD_END) for frd in frds if frd.exists()]
    return all(ends) if ends else not needs_proof


def _check_numbers(main: Path) -> None:
    for deck, data in _decks(main):
        for found in LONG_NUMBER.finditer(data):
            is_comment = data.startswith(b"**", data.rfind(b"\n", 0, found.start()) + 1)
            number = found[0].decode().lower().replace("d", "e")
            with suppress(ValueError):  # not a number after all
                read = float(number[:FIELD].rstrip("e+-"))
                if not (is_comment or math.isclose(read, float(number))):
                    raise UserError(
                        f"{deck} holds {number}, and CalculiX reads only its first {FIELD} "
                        "characters. Write it with the format .12e"
                    )


def _decks(main: Path) -> Iterator[tuple[Path, bytes]]:
    decks = [main]
    for deck in decks:
        if deck.is_file():
            yield deck, (data := deck.read_bytes())
            named = (main.parent / name.decode(errors="replace") for name in _includes(data))
            decks += [path for path in named if path not in decks]


def _includes(data: bytes) -> list[bytes]:
    return [name.strip() for name in INCLUDE.findall(data)]
