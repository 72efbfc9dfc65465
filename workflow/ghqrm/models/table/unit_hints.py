"""Words in a heading or a remark that may be a column's unit, and may be something else."""

import re
from collections.abc import Iterator, Sequence

from ghqrm.language.names import canonical
from ghqrm.language.units import is_common
from ghqrm.models.table.header import BRACKETS, HeaderColumn

UNITS_LABEL = re.compile(r"^[#%!\s]*units?\b\s*[:=,;]?\s*", re.IGNORECASE)
LAST_WORD = re.compile(r"(?:/|,| in )\s*(\S+)$|[\s_](\w\w+)$")
OF_ANOTHER_THING = re.compile(r"(?:^|[\s_=@])(?:[\d.]+|per)[\s_]\w+$")  # "sag at 100 mm"
AFTER_NAME = rf"(?:\s*{BRACKETS.pattern}|(?: is| are)? in ([^\s,;]+)|\s*[:=]\s*([^\s,;\d][^\s,;]*))"


def unit_hints(column: HeaderColumn, width: int, remarks: Sequence[str]) -> tuple[str, ...]:
    """The likeliest first. `width` is the header's number of columns."""
    found = [*column.hints, *_in_heading(canonical(column.heading))]
    for remark in reversed(remarks):
        found += _in_remark(canonical(remark), column, width)
    return tuple(dict.fromkeys(found))


def _in_heading(heading: str) -> Iterator[str]:
    # In "max(T) (K)", the brackets after a space hold the unit.
    for unit in sorted(BRACKETS.finditer(heading), key=lambda at: heading[at.start() - 1] != " "):
        yield unit[1]
    last = None if OF_ANOTHER_THING.search(heading) else LAST_WORD.search(heading)
    if last and (last[1] or is_common(last[2])):
        yield last[1] or last[2]


def _in_remark(remark: str, column: HeaderColumn, width: int) -> Iterator[str]:
    name = re.escape(canonical(column.heading))
    for found in re.finditer(rf"(?<![\w/*]){name}{AFTER_NAME}", remark):
        yield (found[1] or found[2] or found[3] or "").rstrip(".")
    if label := UNITS_LABEL.match(remark):
        words = re.findall(r"[^\s,;\[\]]+", remark[label.end() :])
        if len(words) == width:
            yield words[column.index]
