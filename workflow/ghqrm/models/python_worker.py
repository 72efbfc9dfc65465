"""A script that calls a user's function at each point of a request, away from the workflow.

It appends one line of JSON for each point: "values", "failure" for a run without a result,
"collapse", "machine", or "error" for a mistake that no point could get past.
"""

import importlib
import importlib.util
import json
import math
import os
import signal
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).parents[2]))  # a checkout need not be installed
from ghqrm.errors import Collapse  # noqa: E402
from ghqrm.models.machine import KILLS, is_shortage, signal_of  # noqa: E402

HINTS: dict[type, str] = {
    FileNotFoundError: ". A run has its own folder: list the files that it reads under `files:`",
    ModuleNotFoundError: ". Install it beside ghqrm, or if it is your own, list it under `files:`",
}


def main(request_file: str, answer_file: str) -> None:
    request = json.loads(Path(request_file).read_bytes())
    with open(answer_file, "a", encoding="utf-8", buffering=1) as answers:
        try:
            function = _load(Path(request["module"]), request["function"])
        except (Exception, SystemExit) as error:
            cause = f"{request['module']} cannot be imported: {_explain(error)}"
            print(json.dumps({_special_kind(error) or "error": cause}), file=answers)
            return
        folder = os.getcwd()
        for arguments in request["points"]:
            signal.setitimer(signal.ITIMER_REAL, request["timeout"] or 0)  # ends this process
            print(json.dumps(_call(function, arguments)), file=answers)
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.chdir(folder)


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


def _call(function: Callable[..., Any], arguments: Mapping[str, float]) -> dict[str, Any]:
    try:
        result = function(**arguments)
    except (Exception, SystemExit) as error:
        if kind := _special_kind(error):
            return {kind: _explain(error)}
        was_entered = error.__traceback__ and error.__traceback__.tb_next
        is_mistake = isinstance(error, ImportError | NameError) or not was_entered
        return {"error" if is_mistake else "failure": _explain(error)}
    if result is None or (isinstance(result, float) and not math.isfinite(result)):
        return {"failure": f"the function returned {result}"}
    if not hasattr(result, "items"):
        kind = type(result).__name__
        return {"error": f"the function must return {{'name': value}}, not a {kind}"}
    return _responses({str(key): item for key, item in result.items() if key not in arguments})


def _special_kind(error: BaseException | None) -> str | None:
    """Also where the model has wrapped the first error in one of its own."""
    kind = None
    while error:
        code = getattr(error, "returncode", None)
        if is_shortage(error) or (isinstance(code, int) and signal_of(code) in KILLS):
            return "machine"
        kind = "collapse" if isinstance(error, Collapse) else kind
        error = error.__cause__ or error.__context__
    return kind


def _responses(entries: Mapping[str, Any]) -> dict[str, Any]:
    """The single numbers. Text, arrays and the like are the function's own business."""
    values = {}
    for name, item in entries.items():
        if getattr(item, "size", None) == 1 and hasattr(item, "item"):
            item = item.item()
        if not isinstance(item, str | bytes):
            with suppress(TypeError, ValueError, OverflowError):
                values[name] = float(item)
        if item is None or isinstance(item, complex) or not math.isfinite(values.get(name, 0)):
            return {"failure": f"the function returned {item} for {name}"}
    return {"values": values} if values else {"failure": "the function returned no number"}


def _explain(error: BaseException) -> str:
    traceback.print_exception(error)
    hint = HINTS.get(type(error), "")
    return f"{type(error).__name__}: {str(error)[:500].rstrip('.')}{hint}"


if __name__ == "__main__":
    main(*sys.argv[1:])
