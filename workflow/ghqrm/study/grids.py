"""A table file as rows of cells, in each way that it could be meant."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from ghqrm.study import limits
from ghqrm.study.names import suggestion
from ghqrm.study.text import WINDOWS_WESTERN, decode, tidy, unicode_encoding

Cell = str | float  # only a workbook has floats
Row = tuple[int, list[Cell]]  # with its line number

DELIMITERS = "\t;,|"
CODE_PAGES = (WINDOWS_WESTERN, "cp1253", "cp1251", "cp1250", "cp437", "mac_roman", "cp932", "gbk")
WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]{0,40}[)\]])?)')  # "E (GPa)" is one word
SPACED_WORDS = re.compile(r"\S+(?: \S+)*")
OLD_EXCEL, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
UNPACKED_BYTES = 4 * limits.TABLE_BYTES
SAVE_AS = "Save it as .xlsx or CSV, without a password."


@dataclass(frozen=True)
class Grid:
    first_rows: Callable[[], Iterator[Row]]  # enough to find the header in, and quick to get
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
    if data.count(b"\n") > limits.TABLE_LINES or data.count(b"\r") > 2 * limits.TABLE_LINES:
        raise ValueError(f"it passes the limit of {limits.TABLE_LINES:,} lines")
    if encoding or unicode_encoding(data):
        text = decode(data, encoding or WINDOWS_WESTERN)
        yield from _text_grids(text[: limits.HEADER_BYTES], lambda: text, None)
        return
    for page in CODE_PAGES:
        start = decode(data[: limits.HEADER_BYTES], page)
        yield from _text_grids(start, partial(decode, data, page), page)


def _text_grids(start: str, whole: Callable[[], str], code_page: str | None) -> Iterator[Grid]:
    if "\0" in start:
        raise ValueError(f"it is not a text file. {SAVE_AS}")

    def grid(delimiter: str, split: Callable[[str], Iterator[Row]]) -> Grid:
        return Grid(lambda: split(start), lambda: split(whole()), delimiter, code_page=code_page)

    for delimiter in filter(start.__contains__, DELIMITERS):
        yield grid(delimiter, partial(_delimited, delimiter=delimiter))
    for word in (WORD, SPACED_WORDS):
        yield grid(" ", partial(_spaced, word=word))


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # Otherwise an unclosed quote in a remark would swallow the rows below it.
            spans_lines = reader.line_num > line
            if spans_lines and any(_holds_rows(cell, delimiter, len(cells)) for cell in cells):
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
        words = islice(word.finditer(line), limits.TABLE_COLUMNS + 1)
        if cells := [found[found.lastindex or 0] for found in words]:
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
    readers = {title: partial(_sheet_rows, sheets[title]) for title in titles}
    return [Grid(rows, rows, sheet=title) for title, rows in readers.items()]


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
    return "" if value is None else tidy(str(value)).strip()
