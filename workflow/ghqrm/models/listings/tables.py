"""What each solver's reader makes of a listing: tables, each of one case, with named columns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ghqrm.language.names import shorten

LONGEST_QUOTE = 200


class Absent(Exception):
    """The solver did not print what was asked for."""


class Unsure(Exception):
    """The output could be misread. The message shows where, and says what would settle it."""


class Line(NamedTuple):
    number: int
    text: str

    def __str__(self) -> str:
        return f"\n    line {self.number}: {shorten(self.text.strip(), LONGEST_QUOTE)}"


class Cell(NamedTuple):
    text: str
    line: int | None
    start: int = 0
    end: int = 0


class ListedRow(NamedTuple):
    line: Line
    cells: list[Cell]


@dataclass
class ListedColumn:
    cells: list[tuple[str, Cell]]  # each with its row's label, such as a node's number
    own: list[str] = field(default_factory=list)  # the names above it alone, from the top
    shared: list[str] = field(default_factory=list)  # those that stand above others too
    aliases: list[str] = field(default_factory=list)  # that choose it when given in full
    is_full: bool = True  # and so it can be counted, to find a column by its number
    note: str | None = None  # for the user, if it is read

    @property
    def name(self) -> str:
        return " ".join([*self.shared, *self.own])


@dataclass(frozen=True)
class Case:
    """One state of the structure: a subcase, or an increment or a mode of a step."""

    name: str = ""
    number: int | None = None  # of its subcase or step, if the listing tells
    is_mode: bool = False
    repeat: int = 0  # how often the same table was printed before under this name

    def __str__(self) -> str:
        again = [f"printout {self.repeat + 1}"] if self.repeat else []
        return ", ".join(filter(None, [self.name, *again]))


@dataclass
class ListedTable:
    """All its pages. It is parsed only if it is asked for, since a listing may be huge."""

    title: Line
    kind: str  # tables of one kind and case are read together, as those of two element types are
    case: Case
    parse: Callable[["ListedTable"], list[ListedColumn]]
    about: list[str] = field(default_factory=list)  # other text above it, which a heading may name
    header: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    after: list[Line] = field(default_factory=list)  # up to the next table
    doubt: str | None = None  # why it is not read unless the study gives a `case`
    columns: list[ListedColumn] = field(default_factory=list)  # once it is parsed


class Selection(NamedTuple):
    cells: list[Cell]
    source: str  # in words
    notes: tuple[str, ...] = ()  # each goes on from the file's name


def unread(line: Line, table: ListedTable) -> Unsure:
    return Unsure(
        f"the table at line {table.title.number} has a line with numbers that cannot be placed in "
        f"its columns:{line}\n  Read the value with a `pattern`, or have a script print it."
    )
