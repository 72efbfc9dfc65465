"""A table file as rows of cells, in each way that it could be meant."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from ghqrm.language import limits
from ghqrm.language.text import WINDOWS_WESTERN, decode, unicode_encoding
from ghqrm.models.table.cells import COMMENT_MARKS, Grid, Row
from ghqrm.models.table.header import find_columns, headings
from ghqrm.models.table.spaced import Split, splits
from ghqrm.models.table.workbook import SAVE_AS, sheets

DELIMITERS = "\t;,|"
CODE_PAGES = (WINDOWS_WESTERN, "cp1253", "cp1251", "cp1250", "cp437", "mac_roman", "cp932", "gbk")
OLD_EXCEL, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
NOT_WITH_COMMAS = re.compile(rf"^\s*[{COMMENT_MARKS}]|\d\s+[-+]?\.?\d|^[^,]*$")


def grids(data: bytes, wanted: Mapping[str, str], encoding: str | None) -> Iterator[Grid]:
    """The likeliest first. Only the header can tell which is right."""
    if data.startswith(OLD_EXCEL):
        raise ValueError(f"it is an old or protected Excel file. {SAVE_AS}")
    if data.startswith(ZIP):
        yield from sheets(data)
        return
    if data.count(b"\n") > limits.TABLE_LINES or data.count(b"\r") > 2 * limits.TABLE_LINES:
        raise ValueError(f"it passes the limit of {limits.TABLE_LINES:,} lines")
    if encoding or unicode_encoding(data):
        text = decode(data, encoding or WINDOWS_WESTERN)
        yield from _text_grids(text[: limits.HEADER_BYTES], lambda: text, None, wanted)
        return
    for page in CODE_PAGES:
        start = decode(data[: limits.HEADER_BYTES], page)
        yield from _text_grids(start, partial(decode, data, page), page, wanted)


def _text_grids(
    start: str, whole: Callable[[], str], code_page: str | None, wanted: Mapping[str, str]
) -> Iterator[Grid]:
    if "\0" in start:
        raise ValueError(f"it is not a text file. {SAVE_AS}")

    def grid(delimiter: str, split: Split, text: Callable[[], str] = whole) -> Grid:
        return Grid(lambda: split(start), lambda: split(text()), delimiter, None, code_page, text)

    def part(with_commas: bool) -> str:
        return _part(whole(), wanted, with_commas)

    for delimiter in filter(start.__contains__, DELIMITERS):
        yield grid(delimiter, partial(_delimited, delimiter=delimiter))
    commas = grid(",", partial(_delimited, delimiter=","), partial(part, True))
    for gap, split in splits(wanted.values()):
        yield replace(grid(gap, split, partial(part, False)), appended=commas)


def _part(text: str, wanted: Mapping[str, str], with_commas: bool) -> str:
    """The lines with commas from their own header on, or the rest. Lines keep their numbers."""
    lines, has_header = text.split("\n"), False
    for index, line in enumerate(lines):
        has_commas = not NOT_WITH_COMMAS.search(line)
        if has_commas and not has_header:
            texts = headings(line.split(",")[: limits.TABLE_COLUMNS], spaced=False)
            has_header = len(find_columns(texts, wanted)) == len(wanted)
        if (has_header and has_commas) != with_commas:
            lines[index] = ""
    return "\n".join(lines)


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
