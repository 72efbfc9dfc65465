"""Abaqus's .dat: a table for each element type and set, in each increment of each step."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ghqrm.models.listings.cells import (
    PHRASE,
    SPACED_TITLE,
    cells_of,
    check_whole,
    in_words,
    is_real,
    rows_of,
)
from ghqrm.models.listings.columns import Misplaced, aligned_columns
from ghqrm.models.listings.tables import Case, Cell, Line, ListedColumn, ListedTable

SIGN = re.compile(r"THE FOLLOWING TABLE IS PRINTED|^ +Abaqus \S+.* Date \S+ +Time ", re.MULTILINE)
TITLE = re.compile(r"THE FOLLOWING TABLE IS PRINTED")
ELEMENT_TYPE = re.compile(r"(?<=\bTYPE )\S+")
STEP = re.compile(r" *S T E P +(\d+)\b")
INCREMENT = re.compile(r" *INCREMENT +(?:NUMBER +)?(\d+) +(?:SUMMARY|AT FREQUENCY)")
MODE = re.compile(r" *E I G E N V A L U E +N U M B E R +(\d+)")
MODE_HEADER = re.compile(r" *MODE NO\b")
ROW = re.compile(r" +\d+\*? ")
SUMMARY = re.compile(r" ?(?:MAXIMUM|MINIMUM|TOTAL)\b| *\*\*\*[A-Z]")
FOOTNOTE = re.compile(r"\bFOOT-|\bNOTE\b")
ALL_ZERO = "ALL VALUES IN THIS TABLE ARE ZERO"


def is_listing(text: str) -> bool:
    return bool(SIGN.search(text))


def tables(lines: Sequence[Line]) -> list[ListedTable]:
    found: list[ListedTable] = []
    table, case, step, section = None, Case(), None, Line(0, "")
    remarks: list[str] = []
    for line in lines:
        text = line.text
        if begun := STEP.match(text):
            table, step = None, int(begun[1])
            case = _case(step)
        elif begun := INCREMENT.match(text):
            table, case = None, _case(step, f"increment {begun[1]}")
        elif begun := MODE.match(text):
            table, case = None, replace(_case(step, f"mode {begun[1]}"), is_mode=True)
        elif TITLE.search(text):
            found.append(table := ListedTable(line, "", case, columns, [section.text]))
        elif SPACED_TITLE.search(text):
            table, section, remarks = None, line, []
        elif not text.strip():
            continue
        elif table:
            _add(table, line)
        elif MODE_HEADER.match(text):
            found.append(table := ListedTable(section, "", case, columns, remarks, [line]))
        else:
            remarks.append(text)
    # The echo of the input announces each table in almost the same words.
    return _told_apart([table for table in found if " AT EVERY " not in table.title.text])


def _case(step: int | None, *details: str) -> Case:
    return Case(", ".join([*[f"step {step}"] * (step is not None), *details]), step)


def _add(table: ListedTable, line: Line) -> None:
    is_row = ROW.match(line.text) or ALL_ZERO in line.text
    if table.after or SUMMARY.match(line.text) or (table.rows and not is_row):
        table.after.append(line)
    elif is_row:
        table.rows.append(line)
    elif table.header or len(cells_of(line, PHRASE)) > 1 and not _goes_on(table, line):
        table.header.append(line)
    else:  # a long title goes on, often with the set's name
        table.title = Line(table.title.number, f"{table.title.text.rstrip()} {line.text.strip()}")


def _goes_on(table: ListedTable, line: Line) -> bool:
    return line.number == table.title.number + 1 and "FOOT-" not in line.text


def _told_apart(found: list[ListedTable]) -> list[ListedTable]:
    """The same table comes again within a step for each load case."""
    repeats = Counter[tuple[object, ...]]()
    for table in found:
        title = in_words(table.title.text)
        identity = title, table.case, *(" ".join(line.text.split()) for line in table.header)
        table.kind = ELEMENT_TYPE.sub("...", title)
        table.case = replace(table.case, repeat=repeats[identity])
        repeats[identity] += 1
    return found


def columns(table: ListedTable) -> list[ListedColumn]:
    header = [Line(n, FOOTNOTE.sub(lambda word: " " * len(word[0]), t)) for n, t in table.header]
    if ALL_ZERO in table.rows[0].text:
        zero = [("", Cell("0", table.rows[0].number))]
        names = header[0].text.split() if header else []
        return [ListedColumn(zero, [name]) for name in names]
    check_whole(table, rows := rows_of(table.rows))
    for line in table.rows:  # steady-state dynamics gives a phase or an imaginary part there
        if " SSD " in line.text:
            raise Misplaced(line)
    for ending in table.after[:1]:
        if not SUMMARY.match(ending.text) and any(map(is_real, cells_of(ending))):
            raise Misplaced(ending)
    return aligned_columns(header, rows)
