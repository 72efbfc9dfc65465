"""What a table's reader has to say. The terminal shows only the last notes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby


@dataclass(frozen=True)
class Notes:
    plain: list[str] = field(default_factory=list)
    doubtful: list[str] = field(default_factory=list)

    def in_order(self) -> list[str]:
        return list(dict.fromkeys(self.plain + self.doubtful))


def on_lines(lines: Iterable[int], one: str, several: str) -> list[str]:
    """One note for all the lines, such as "Lines 1 to 4, 9 are hidden.", or none."""
    numbers = sorted(lines)
    if len(numbers) < 2:
        return [f"Line {number} {one}." for number in numbers]
    spans = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in pairs)
        spans.append(f"{first} to {rest[-1]}" if rest else str(first))
    return [f"Lines {', '.join(spans)} {several}."]


def joined(notes: Iterable[str]) -> list[str]:
    """Several sentences as one note, or none."""
    return [text] if (text := " ".join(dict.fromkeys(notes))) else []
