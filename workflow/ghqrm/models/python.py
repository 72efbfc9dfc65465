"""A user's Python function, called in a process of its own on frozen copies of its files."""

import json
import signal
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ghqrm.errors import Collapse, MachineFailed, RunFailed, UserError
from ghqrm.files import Json
from ghqrm.models import machine, run_folder
from ghqrm.models.context import RunContext
from ghqrm.models.process import PYTHON, crashed, run_program, timed_out

WORKER = Path(__file__).with_name("python_worker.py")

Outcome = dict[str, float] | RunFailed | Collapse | MachineFailed


def describe(model: Json, point: Mapping[str, float], constants: Mapping[str, float]) -> Json:
    values = {**constants, **point}
    return {
        "kind": "python",
        "module": model["module"],
        "function": model["function"],
        "arguments": {called: float(values[name]) for name, called in model["inputs"].items()},
        "files": run_folder.contents(model["files"]),
    }


def execute(description: Json, context: RunContext) -> dict[str, float]:
    (outcome,) = execute_many([description], context)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def execute_many(descriptions: Sequence[Json], context: RunContext) -> list[Outcome]:
    """Points of one model in one process, and in a new one after each that crashes or hangs."""
    outcomes: list[Outcome] = []
    while waiting := descriptions[len(outcomes) :]:
        if outcomes and isinstance(outcomes[-1], MachineFailed):
            break
        run_folder.copy_in(waiting[0]["files"], context)
        run_folder.mark_programs(waiting[0]["files"], context)
        run_folder.link_bare_names(waiting[0]["files"], (), context)
        outcomes += _until_it_stops(waiting, context)
    return outcomes


def _until_it_stops(descriptions: Sequence[Json], context: RunContext) -> list[Outcome]:
    request = {key: descriptions[0][key] for key in ("module", "function")}
    request |= {"points": [run["arguments"] for run in descriptions], "timeout": context.timeout}
    with tempfile.TemporaryDirectory(prefix=".ghqrm-", dir=context.folder.absolute()) as scratch:
        question, answers = Path(scratch, "request.json"), Path(scratch, "answers.jsonl")
        question.write_text(json.dumps(request))
        answers.touch()
        ending = _run_worker(question, answers, len(descriptions), context)
        lines = answers.read_text().split("\n")[:-1]
    outcomes = [_outcome(json.loads(line), context) for line in lines]
    return outcomes if len(outcomes) == len(descriptions) else [*outcomes, ending]


def _run_worker(question: Path, answers: Path, count: int, context: RunContext) -> Outcome:
    """Gives the cause for the first point that is left without an answer, if there is one."""
    words = [*PYTHON, "-B", "-u", str(WORKER), str(question), str(answers)]
    # The worker times each point itself. This limit also covers its imports.
    timeout = context.timeout and context.timeout * (count + 1)
    try:
        code = run_program(words, context, timeout)
        return timed_out(context) if timeout and code == -signal.SIGALRM else crashed(code, context)
    except (RunFailed, MachineFailed) as failure:
        return failure


def _outcome(answer: Json, context: RunContext) -> Outcome:
    if "error" in answer:
        raise UserError(f"{answer['error']}. Its log: {context.log}")
    ((kind, content),) = answer.items()
    endings: Json = {"failure": RunFailed, "collapse": Collapse, "machine": machine.failure}
    return content if kind == "values" else endings[kind](content)
