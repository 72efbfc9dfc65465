"""Reads a listing as a response would, and writes Nastran's pages."""

from ghqrm.language.numbers import readings
from ghqrm.models.listings.reader import read_column


def selection(text, heading, name, row=None, case=None, status=""):
    heading = [heading] if isinstance(heading, str) else heading
    return read_column(text, heading, str(name), row, case and str(case), status)


def column(*arguments, **keywords):
    cells = selection(*arguments, **keywords).cells
    return [next(iter(readings(cell.text).values()), cell.text) for cell in cells]


def page(table, subcase=1, state=""):
    return (
        f"1    WING RIB{'':60}MAY  2, 2025  NASTRAN     PAGE     7\n      DEFAULT\n"
        f"0{'':108}SUBCASE {subcase}\n{state}\n{table}"
    )


def real(value):
    """Nastran prints a zero at the left of its field."""
    return f"{value:13.6E}" if value else " 0.0         "
