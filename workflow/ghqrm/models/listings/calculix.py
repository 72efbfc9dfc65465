"""CalculiX's .dat: a table for each quantity, set and time, with its names in its title."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from ghqrm.models.listings.cells import (
    SPACED_TITLE,
    check_whole,
    in_words,
    is_integer,
    is_number,
    is_real,
    rows_of,
)
from ghqrm.models.listings.columns import Misplaced, aligned_columns
from ghqrm.models.listings.tables import Case, Line, ListedColumn, ListedTable

TITLE = re.compile(r"^ +([a-zCM].*?) (?:and|for) time *([-.\d]\S*) *$", re.MULTILINE)
EIGEN_TITLE = re.compile(
    r"^ {4,5}(?:E I G E N V A L U E|B U C K L I N G   F A C T O R)   O U T", re.M
)
STEP = re.compile(r" *S T E P +(\d+)\b")
INCREMENT = re.compile(r" *INCREMENT +\d+ *$")
MODE = re.compile(r" *E I G E N V A L U E +N U M B E R +(\d+)")
ROW = re.compile(r" *(?:[-+]?\.?\d|NaN|-?Inf|\*{5})")
# Steady-state dynamics and cyclic symmetry print a real part, and then an imaginary one.
COMPLEX = re.compile(r"F O R   F R E Q U E N C Y|^ +NODAL +MODE NO")
STATUS_ROW = re.compile(r"^ *(\d+) +\d+ +\d+ +\d+ +(\S+) +\S+ +\S+ *$", re.MULTILINE)
STATUS_DIGITS = 1e-5  # the .sta file rounds its times to this


def is_listing(text: str) -> bool:
    return bool(EIGEN_TITLE.search(text) or re.search(r"for (?:set|all) .* and time +[-.\d]", text))


def tables(lines: Sequence[Line], status: str) -> list[ListedTable]:
    """`status` is the job's .sta file, which alone numbers the steps before version 2.21."""
    found: list[ListedTable] = []
    table, step, statistics = None, None, None
    mode, of_mode = "", dict[str, str]()  # the time of each of its tables
    parts: Counter[tuple[str, str]] | None = None  # where each table is printed twice
    for line in lines:
        text = line.text
        if COMPLEX.search(text):
            parts = Counter()
        elif STEP.match(text) or EIGEN_TITLE.match(text):
            parts = None
        if ROW.match(text):
            if table:
                (table.after if table.after else table.rows).append(line)
        elif timed := TITLE.match(text):
            kind, time = " ".join(timed[1].split()), timed[2]
            if parts is not None:
                part = ", imaginary part" if parts[kind, time] % 2 else ", real part"
                parts[kind, time] += 1
                kind, line = kind + part, Line(line.number, text.rstrip() + part)
            # Nothing marks a mode's end, and the next step may even have the same time.
            if kind in of_mode or set(of_mode.values()) - {time}:
                mode = ""
            of_mode |= {kind: time} if mode else {}
            case = Case(f"mode {mode}" if mode else f"time {time}", step, is_mode=bool(mode))
            found.append(table := ListedTable(line, kind, case, _columns))
            statistics = table if table.kind.startswith("statistics") else None
        elif begun := STEP.match(text):
            table, step, mode = None, int(begun[1]), ""
        elif begun := MODE.match(text):
            table, mode, of_mode = None, begun[1], {}
        elif SPACED_TITLE.search(text) and "I M A G" not in text:
            found.append(table := ListedTable(line, in_words(text), Case("", step), _eigen_columns))
            mode, statistics = "", None
        elif INCREMENT.match(text) or "I M A G" in text or not text.strip():
            continue
        elif statistics:
            kind, about = f"{' '.join(text.split())}, {statistics.kind}", [statistics.title.text]
            found.append(table := ListedTable(line, kind, statistics.case, _columns, about))
        elif table:
            (table.after if table.rows else table.header).append(line)
    found = _counted([each for each in found if not each.kind.startswith("statistics")])
    return [_named(each) for each in (found if step else _numbered(found, status))]


def _counted(found: list[ListedTable]) -> list[ListedTable]:
    """A buckling step prints its own static solution at the time of the step before it."""
    repeats = Counter[tuple[str, Case]]()
    for table in found:
        identity = table.kind, table.case
        table.case = replace(table.case, repeat=repeats[identity])
        repeats[identity] += 1
    return found


def _numbered(found: list[ListedTable], status: str) -> list[ListedTable]:
    """Steps that solve for eigenvalues are those that the .sta file skips."""
    ends = [(int(step), float(time)) for step, time in STATUS_ROW.findall(status)]
    skipped = (number for number in count(1) if number not in dict(ends))
    eigen_step, latest = None, 0
    for table in found if status else ():
        if EIGEN_TITLE.match(table.title.text):
            eigen_step = next(skipped)
        number = eigen_step if table.case.is_mode or not table.case.name else None
        if table.case.name.startswith("time") and not table.case.repeat:
            time = float(table.case.name.split()[1])
            steps = {step for step, end in ends if math.isclose(time, end, rel_tol=STATUS_DIGITS)}
            number = steps.pop() if len(steps) == 1 else None
        if number and number >= latest:
            table.case, latest = replace(table.case, number=number), number
    return found


def _named(table: ListedTable) -> ListedTable:
    step = f"step {table.case.number}" if table.case.number else ""
    table.case = replace(table.case, name=", ".join(filter(None, [step, table.case.name])))
    return table


def _columns(table: ListedTable) -> list[ListedColumn]:
    check_whole(table, rows := rows_of(table.rows))
    for _, cells in rows:
        while not is_number(cells[-1]) and cells[1:]:  # the name of a local coordinate system
            cells.pop()
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width or not all(map(is_number, cells)):
            raise Misplaced(line)
    found = [
        ListedColumn([(row.cells[0].text, row.cells[i]) for row in rows]) for i in range(width)
    ]
    labels = sum(map(is_integer, rows[0].cells))
    names = [n.strip() for each in re.findall(r"\(([^()]*)\)", table.kind) for n in each.split(",")]
    if not names and sum(map(is_real, rows[0].cells)) == 1:
        names = [table.kind.partition(" for ")[0]]
    if width - labels <= len(names) <= width and "(i)" not in table.kind:
        is_label = [name.startswith(("elem", "integ", "slave")) for name in names]
        if sum(is_label) in (0, len(names) - (width - labels)):
            for column, name in zip(found[width - len(names) :], names, strict=True):
                column.own = [name]
    return found


def _eigen_columns(table: ListedTable) -> list[ListedColumn]:
    check_whole(table, rows := rows_of(table.rows))
    return aligned_columns(table.header, rows)
