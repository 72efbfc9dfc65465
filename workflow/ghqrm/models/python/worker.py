"""A script that calls a user's function at each point that it is sent, away from the workflow.

It answers each line of JSON with a kind and its content: "values", "failure" for a run without a
result, "collapse", "machine", or "error" for a mistake that no point could get past.

A batch is a list: the number of points, the constants, and a column for each variable. Its
"values" are a column for each response, and a column of ENDINGS. A column is doubles in base 64.

It also runs in environments without ghqrm, so it keeps to the standard library of Python 3.8.
Only a vectorised function needs numpy.
"""

from __future__ import annotations

import importlib
import importlib.util
import json
import math
import os
import sys
import traceback
from array import array
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

HINTS: dict[type, str] = {
    FileNotFoundError: ". A run has its own folder: list the files that it reads under `files:`",
    ModuleNotFoundError: (
        f". It is not installed for {sys.executable}. Install it there, or name another Python "
        "with `interpreter:`. If it is your own, list it under `files:`"
    ),
}
SETTING: dict[str, Any] = {}  # the first line that it is sent
ENDINGS = {"values": 0.0, "failure": 1.0, "collapse": 2.0}


def main(channel: int) -> None:
    os.set_inheritable(channel, False)
    questions = map(json.loads, open(channel, encoding="utf-8"))  # noqa: SIM115

    def answer(kind: str, content: Any) -> None:
        with open(channel, "w", encoding="utf-8", closefd=False) as answers:
            print(json.dumps([kind, content]), file=answers)

    SETTING.update(next(questions))
    _offer_ghqrm(SETTING["ghqrm"])
    answer("values", {})
    module, name, arrays = next(questions)
    try:
        function, folder = _load(Path(module), name), os.getcwd()
    except (Exception, SystemExit) as error:
        cause = f"{module} cannot be imported: {_explain(error)}"
        return answer(_special_kind(error) or "error", cause)
    answer("values", {})
    single = _at_one_point(function, arrays) if arrays else function
    for question in questions:
        if isinstance(question, dict):
            answer(*_call(single, question))
        else:
            together = _call_together(function, *question) if arrays else None
            answer(*(together or _call_each(single, *question)))
        os.chdir(folder)
    return None


def _offer_ghqrm(packages: str | None) -> None:
    """Another environment gets a stand-in with Collapse, and none of our own packages."""
    sys.path[:] = [entry for entry in sys.path if Path(entry) != Path(__file__).resolve().parent]
    if packages:
        sys.path.append(packages)
    elif not importlib.util.find_spec("ghqrm"):
        stand_in = sys.modules["ghqrm"] = ModuleType("ghqrm")
        vars(stand_in)["Collapse"] = type("Collapse", (Exception,), {})


def _load(file: Path, name: str) -> Callable[..., Any]:
    sys.path[:0] = [str(file.parent.absolute()), os.getcwd()]
    if file.parent.name and file.with_name("__init__.py").exists():
        return getattr(importlib.import_module(".".join(file.with_suffix("").parts)), name)
    loader = SourceFileLoader(file.stem, str(file.absolute()))
    spec = importlib.util.spec_from_loader(file.stem, loader)
    assert spec
    module = sys.modules[file.stem] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    return getattr(module, name)


def packed(doubles: Any) -> str:
    return b64encode(doubles.tobytes()).decode()


def _at_one_point(function: Callable[..., Any], arrays: list[str]) -> Callable[..., Any]:
    """A vectorised function gets an array of one entry for each variable."""

    def single(**arguments: float) -> Any:
        import numpy as np

        return function(**{n: np.array([v]) if n in arrays else v for n, v in arguments.items()})

    return single


def _call_together(
    function: Callable[..., Any], count: int, fixed: dict[str, float], columns: dict[str, str]
) -> tuple[str, Any] | None:
    """None if it raises or returns anything unusual: each point must then speak for itself."""
    try:
        import numpy as np

        given: dict[str, Any] = dict(fixed)
        given.update({n: np.frombuffer(b64decode(text)).copy() for n, text in columns.items()})
        with np.errstate(all="ignore"):
            result = function(**given)
        values, failed = {}, np.zeros(count, dtype=bool)
        for name, item in result.items():
            own = np.squeeze(item)
            if name not in given and own.dtype.kind in "biufc" and own.shape in ((), (count,)):
                own = np.where(own.imag == 0, own.real, np.nan) + np.zeros(count)
                values[str(name)], failed = packed(own.astype(float)), failed | ~np.isfinite(own)
    except (Exception, SystemExit) as error:
        SETTING["refusal"] = _explain(error, is_quiet=True)
        return None
    return "values", [values, packed(failed * ENDINGS["failure"]), None]


def _call_each(
    function: Callable[..., Any], count: int, fixed: dict[str, float], columns: dict[str, str]
) -> tuple[str, Any]:
    """Its last entry says why a vectorised function did not take the points together."""
    given = {name: array("d", b64decode(text)) for name, text in columns.items()}
    values: dict[str, array[float]] = {}
    endings = array("d")
    for row in range(count):
        arguments = dict(fixed, **{name: column[row] for name, column in given.items()})
        kind, content = _call(function, arguments, is_quiet=True)
        if kind not in ENDINGS:
            return kind, content
        endings.append(ENDINGS[kind])
        for name, value in content.items() if kind == "values" else ():
            if name not in values:
                values[name] = array("d", [math.nan]) * count
            values[name][row] = value
    found = {name: packed(column) for name, column in values.items()}
    return "values", [found, packed(endings), SETTING.pop("refusal", None)]


def _call(
    function: Callable[..., Any], arguments: Mapping[str, float], is_quiet: bool = False
) -> tuple[str, Any]:
    try:
        result = function(**arguments)
    except (Exception, SystemExit) as error:
        if kind := _special_kind(error):
            return kind, _explain(error, is_quiet)
        was_entered = error.__traceback__ and error.__traceback__.tb_next
        is_mistake = isinstance(error, (ImportError, NameError)) or not was_entered
        return "error" if is_mistake else "failure", _explain(error, is_quiet and not is_mistake)
    if result is None or (isinstance(result, float) and not math.isfinite(result)):
        return "failure", f"the function returned {result}"
    if not hasattr(result, "items"):
        kind = type(result).__name__
        return "error", f"the function must return {{'name': value}}, not a {kind}"
    return _responses({str(key): item for key, item in result.items() if key not in arguments})


def _special_kind(error: BaseException | None) -> str | None:
    """Also where the model has wrapped the first error in one of its own."""
    kind, collapse = None, getattr(sys.modules.get("ghqrm"), "Collapse", ())
    while error:
        is_killed = getattr(error, "returncode", None) in SETTING["kills"]
        is_short = getattr(error, "errno", None) in SETTING["shortages"]
        if is_killed or is_short or isinstance(error, MemoryError):
            return "machine"
        kind = "collapse" if isinstance(error, collapse) else kind
        error = error.__cause__ or error.__context__
    return kind


def _responses(entries: Mapping[str, Any]) -> tuple[str, Any]:
    """The single numbers. Text, arrays and the like are the function's own business."""
    values = {}
    for name, item in entries.items():
        if getattr(item, "size", None) == 1 and hasattr(item, "item"):
            item = item.item()
        if not isinstance(item, (str, bytes)):
            with suppress(TypeError, ValueError, OverflowError):
                values[name] = float(item)
        if item is None or isinstance(item, complex) or not math.isfinite(values.get(name, 0)):
            return "failure", f"the function returned {item} for {name}"
    return ("values", values) if values else ("failure", "the function returned no number")


def _explain(error: BaseException, is_quiet: bool = False) -> str:
    if not is_quiet:
        traceback.print_exception(type(error), error, error.__traceback__)
    hint = HINTS.get(type(error), "")
    return f"{type(error).__name__}: {str(error)[:500].rstrip('.')}{hint}"


if __name__ == "__main__":
    main(int(sys.argv[1]))
