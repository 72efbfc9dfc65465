"""One table as CSV, Markdown or LaTeX. A user's text stays text in each."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    """CSV keeps every digit of `value`; readers see it through `style`."""

    value: float | None
    style: str = ".4g"

    def __str__(self) -> str:
        return "–" if self.value is None else format(self.value, self.style if self.value else "g")


Cell = str | Number


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    @property
    def numeric(self) -> list[bool]:
        columns = range(len(self.header))
        return [any(isinstance(row[i], Number) for row in self.rows) for i in columns]


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_csv_cell(cell) for cell in row] for row in [header, *rows])
    return text.getvalue()


def as_markdown(table: Table) -> str:
    def line(cells: Iterable[Cell]) -> str:
        return "| " + " | ".join(_markdown_text(str(cell)) for cell in cells) + " |"

    rule = "|" + "|".join("---:" if numeric else "---" for numeric in table.numeric) + "|"
    lines = [f"**{_markdown_text(table.title)}**", "", line(table.header), rule]
    lines += [*map(line, table.rows), "", _markdown_text(table.note)]
    return "\n".join(lines).rstrip() + "\n"


def as_latex(table: Table) -> str:
    """A table for plain pdfLaTeX, with no package."""

    def line(cells: Iterable[Cell]) -> str:
        # The empty group keeps a leading [ or * from being read as part of the \\ above it.
        return "{}" + " & ".join(_latex_text(str(cell)) for cell in cells) + r" \\"

    def alignment(index: int) -> str:
        is_prose = any(len(str(row[index])) > 30 for row in table.rows)
        return "r" if table.numeric[index] else "p{4cm}" if is_prose else "l"

    columns = "".join(map(alignment, range(len(table.header))))
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize",
        rf"\caption{{{_latex_text(table.title)}}}",
    ]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", line(table.header), r"\hline"]
    lines += [*map(line, table.rows), r"\hline", r"\end{tabular}"]
    return "\n".join([*lines, rf"\par {_latex_text(table.note)}", r"\end{table}", ""])


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, Number):
        return "" if cell.value is None else repr(cell.value)
    # A spreadsheet would run such text as a formula.
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", " ".join(text.split()))


LATEX_SYMBOLS = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "·": r"$\cdot$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "ο": "o",  # LaTeX has no omicron
}
GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"  # the others look Latin, and have no command


def _latex_text(text: str) -> str:
    return "".join(map(_latex_character, " ".join(text.split())))


def _latex_character(character: str) -> str:
    if character in LATEX_SYMBOLS:
        return LATEX_SYMBOLS[character]
    if "α" <= character <= "ω" or character in GREEK_CAPITALS:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    return character
