"""Whether the rows of a table that seeds a live model came from that model."""

import math
import re
from collections.abc import Sequence

from ghqrm.language.names import listing
from ghqrm.models.ledger import Ledger
from ghqrm.models.runs import Recipe
from ghqrm.models.table.runs import TableRun
from ghqrm.store.files import KEY_LENGTH, Json
from ghqrm.store.records import Store

KEY = re.compile(f"[0-9a-f]{{{KEY_LENGTH}}}")
ROUNDED_DIGITS = range(6, 12)  # what a spreadsheet leaves of our twelve
SAME_VALUE = 1e-4  # relative


def check_rows(rows: Sequence[TableRun], recipe: Recipe, ledger: Ledger) -> list[str]:
    """A warning on the rows whose model cannot be told. Another model's are a ValueError."""
    if not rows or not recipe.model.has_solver:
        return []
    digits = max(_digits(value) for row in rows for value in row.point.values())
    is_ours = {
        row.line: _is_ours(row, recipe, ledger.store, digits in ROUNDED_DIGITS) for row in rows
    }
    if foreign := [str(line) for line, found in is_ours.items() if found is False]:
        raise ValueError(
            f"line{'s' * (len(foreign) > 1)} {listing(foreign)}: `stored_run` shows that another "
            "model made these runs: a file, the command or a constant that reaches the model has "
            "changed, or the point was edited. Delete the rows, or leave the table out. If you "
            "know that the results still hold, delete the column stored_run."
        )
    for row in rows:
        outcome = ledger.outcome(str(row.stored_run), accepted=True) if is_ours[row.line] else None
        if row.responses and outcome and outcome.failure:
            raise ValueError(
                f"line {row.line}: that run gave no result: {outcome.failure}. Delete it."
            )
    unknown = sum(found is None for found in is_ours.values())
    warning = (
        f"ghqrm cannot know whether this study's model made {unknown} of the table's {len(rows)} "
        "rows. They are taken as its runs, so pf is wrong if they came from another design."
    )
    return [warning] * bool(unknown)


def _is_ours(row: TableRun, recipe: Recipe, store: Store, may_be_rounded: bool) -> bool | None:
    key = (row.stored_run or "").lower()
    if not KEY.fullmatch(key):
        return None
    if recipe.run(row.point).key == key:
        return True
    record = store.get(key) or store.failed.get(key)
    if not record or not record.point:
        return None if may_be_rounded else False
    # The record tells more: the point with all its digits, and the run apart from its responses.
    point = row.point | record.point
    is_near = all(math.isclose(x, point[name], rel_tol=SAME_VALUE) for name, x in row.point.items())
    ours = recipe.run({name: point[name] for name in row.point}).description
    read = row.responses or {}
    return is_near and _only(ours or {}, read) == _only(record.description or {}, read)


def _only(description: Json, responses: Json) -> Json:
    """The description, without the rules for responses that the row does not give."""
    if "problem" in description:
        return description | {"problem": _only(description["problem"], responses)}
    rules = description.get("responses", {})
    return description | {"responses": {name: rules.get(name) for name in responses}}


def _digits(value: float) -> int:
    return len(f"{abs(value):.14e}".partition("e")[0].replace(".", "").rstrip("0"))
