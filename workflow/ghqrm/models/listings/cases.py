"""Which subcases, steps or increments of a table are read."""

from collections.abc import Sequence

from ghqrm.language.names import listing
from ghqrm.models.listings.tables import Absent, Case, ListedTable, Unsure


def of_case(
    tables: Sequence[ListedTable], wanted: str | None
) -> tuple[list[ListedTable], str, list[str]]:
    """The tables to read, their case in words, and a note if others were passed over unasked."""
    cases = list(dict.fromkeys(table.case for table in tables))
    last, notes = tables[-1].case, []
    if wanted in (None, "last"):
        chosen = [last]
    elif wanted == "all":
        chosen = cases
    else:
        chosen = [_last_of(tables, int(number)) for number in str(wanted).split(",")]
    has_both = len({case.is_mode for case in cases}) > 1
    if has_both and (wanted == "all" or (not wanted and last.is_mode)):
        mode = next(table for table in reversed(tables) if table.case.is_mode)
        raise Unsure(
            "this table is printed both for loads and for a mode shape, whose scale is "
            f"arbitrary:{mode.title}\n  {_choices([case for case in cases if not case.is_mode])}"
        )
    found = [table for table in tables if table.case in chosen]
    if not wanted and (doubt := next((table.doubt for table in found if table.doubt), None)):
        raise Unsure(doubt)
    if not wanted and len(cases) > 1:
        notes = [
            f"has this table for {len(cases)} cases, and only the last was read: {last}. "
            f"{_choices(cases)} Write `case: all` for their envelope, or `case: last` to confirm."
        ]
    if wanted and wanted[0].isdecimal():
        notes = [
            f"has several results for case {case.number}, and only the last was read: {case}."
            for case in chosen
            if case.repeat or (case.is_mode and sum(c.number == case.number for c in cases) > 1)
        ]
    if wanted == "all" and len(cases) > 1:
        return found, f"all {len(cases)} cases", notes
    return found, " and ".join(map(str, chosen)), notes


def _last_of(tables: Sequence[ListedTable], number: int) -> Case:
    """A step's last increment."""
    if own := [table.case for table in tables if table.case.number == number]:
        return own[-1]
    cases = list(dict.fromkeys(table.case for table in tables))
    if all(case.number and case.number < number for case in cases):
        # The solver may have stopped early, which is no mistake in the study.
        raise Absent(f"has this table only up to {cases[-1]}, and not for case {number}")
    raise Unsure(
        f"this table is not printed for case {number}:{tables[-1].title}\n  {_choices(cases)}"
    )


def _choices(cases: Sequence[Case]) -> str:
    numbers = list(map(str, sorted({case.number for case in cases if case.number is not None})))
    if len(numbers) > 1:
        return f"Choose one with `case`: {listing(numbers)}."
    if numbers:
        return f"`case: {numbers[0]}` reads the last result of that step or subcase."
    return (
        "The listing does not number its steps, so only more words in the heading can choose one."
    )
