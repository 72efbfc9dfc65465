"""A table file as rows of cells, in each way that it could be meant."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ghqrm.study import limits
from ghqrm.study.names import suggestion
from ghqrm.study.text import TIDY, WINDOWS_WESTERN, decode, unicode_encoding

Cell = str | float  # only a workbook has floats
Row = tuple[int, list[Cell]]  # with its line number

DELIMITERS = "\t;,|"
CODE_PAGES = (WINDOWS_WESTERN, "cp1253", "cp1251", "cp1250", "cp437", "mac_roman", "cp932", "gbk")
WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')  # "E (GPa)" is one word
SPACED_WORDS = re.compile(r"\S+(?: \S+)*")
OLD_EXCEL, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
UNPACKED_BYTES = 4 * limits.TABLE_BYTES
SAVE_AS = "Save it as .xlsx or CSV, without a password."


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]  # those that are not blank
    delimiter: str | None = None  # a space stands for any white space; None, a workbook
    sheet: str | None = None
    code_page: str | None = None  # if one had to be assumed


def grids(data: bytes, sheet: str | None, encoding: str | None) -> Iterator[Grid]:
    """The likeliest first. Only the header can tell which is right."""
    if data.startswith(OLD_EXCEL):
        raise ValueError(f"it is an old or protected Excel file. {SAVE_AS}")
    if data.startswith(ZIP):
        yield from _sheets(data, sheet)
        return
    assumed = not encoding and not unicode_encoding(data)
    for code_page in CODE_PAGES if assumed else [encoding or WINDOWS_WESTERN]:
        text = decode(data, code_page)
        if "\0" in text:
            raise ValueError(f"it is not a text file. {SAVE_AS}")
        page = code_page if assumed else None
        for delimiter in filter(text.__contains__, DELIMITERS):
            yield Grid(partial(_delimited, text, delimiter), delimiter, code_page=page)
        for word in (WORD, SPACED_WORDS):
            yield Grid(partial(_spaced, text, word), " ", code_page=page)


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # Otherwise an unclosed quote in a remark would swallow the rows below it.
            if any(_holds_rows(cell, delimiter, len(cells)) for cell in cells):
                raise ValueError(f"line {line}: a quote is opened and not closed")
            if any(cell.strip() for cell in cells):
                yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: {error}") from None


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    lines = cell.split("\n")[1:]
    return any(
        line.count(delimiter) >= max(width - 2, 1) and re.search(rf"\d[{delimiter}]", line)
        for line in lines
    )


def _spaced(text: str, word: re.Pattern[str]) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), 1):
        if cells := [found[found.lastindex or 0] for found in word.finditer(line)]:
            yield number, list(cells)


def _sheets(data: bytes, chosen: str | None) -> list[Grid]:
    import openpyxl  # slow to import

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > UNPACKED_BYTES:
            raise ValueError(f"unpacked, it passes the limit of {UNPACKED_BYTES / 1e6:,.0f} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # a damaged archive raises many kinds
        raise ValueError(f"it cannot be read as an .xlsx workbook: {error}. {SAVE_AS}") from None
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if chosen is not None and chosen not in sheets:
        raise ValueError(f"it has no sheet '{chosen}'. {suggestion(chosen, sheets)}")
    titles = list(sheets) if chosen is None else [chosen]
    return [Grid(partial(_sheet_rows, sheets[title]), sheet=title) for title in titles]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_cell(value) for value in values]
            if any(cell != "" for cell in cells):
                yield number, cells
    except Exception as error:
        raise ValueError(f"the sheet is damaged: {error}") from None


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).translate(TIDY).strip()
