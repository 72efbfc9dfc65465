"""An external solver, run without a shell in a folder of its own."""

import math
import shlex
from collections.abc import Mapping
from pathlib import Path

from ghqrm.errors import RunFailed, UserError
from ghqrm.files import Json, file_digest
from ghqrm.models import calculix, run_folder
from ghqrm.models.context import RunContext
from ghqrm.models.kept_output import list_output
from ghqrm.models.process import crashed, last_words, run_program
from ghqrm.models.responses import read_response
from ghqrm.study.placeholders import PLACEHOLDER, Placeholder, template_bytes, template_text

NOT_INSTALLED = (126, 127)  # what a shell or the loader gives for a program that cannot start


def describe(model: Json, point: Mapping[str, float], constants: Mapping[str, float]) -> Json:
    values = {**constants, **point}
    return {
        "kind": "command",
        "command": model["command"],
        "values": {name: float(values[name]) for name in model["inputs"]},
        "templates": run_folder.contents(model["templates"]),
        "files": run_folder.contents(model["files"]),
        "installed": {file["path"]: file["sha256"] for file in model["installed"]},
        "responses": model["outputs"],
    }


def execute(description: Json, context: RunContext) -> dict[str, float]:
    _check_unchanged(description["installed"])
    words = _prepare(description, context)
    context.log.write_bytes(b"")
    try:
        code = run_program(words, context, context.timeout)
        _check_unchanged(description["installed"])
        if code in NOT_INSTALLED:
            raise UserError(
                f"a program that the command needs is not installed (exit code {code})"
                f"{last_words(context)}. Its log: {context.log}"
            )
        if code:
            raise crashed(code, context)
        list_output(description, context)
        sources = description["responses"]
        return {name: read_response(name, source, context) for name, source in sources.items()}
    finally:
        # Only now, or a response's pattern could match this line.
        with context.log.open("a", encoding="utf-8") as log:
            print(f"\nghqrm ran: {shlex.join(words)}", file=log)


def _prepare(description: Json, context: RunContext) -> list[str]:
    """Fill the run's folder, and give the words to run."""
    values, command = description["values"], description["command"]
    inputs = description["files"] | description["templates"]
    sources = [run_folder.frozen_copy(name, sha256, context) for name, sha256 in inputs.items()]
    narrow = calculix.is_involved(command, [*sources, *map(Path, description["installed"])])
    run_folder.copy_in(description["files"], context)
    for name, sha256 in description["templates"].items():
        text = template_text(run_folder.frozen_copy(name, sha256, context).read_bytes())
        filled = _filled(text, values, name, narrow)
        run_folder.new_file(name, context).write_bytes(template_bytes(filled))
    outputs = [source["file"] for source in description["responses"].values() if source["file"]]
    run_folder.mark_programs(inputs, context)
    run_folder.link_bare_names(inputs, outputs, context)
    for name in outputs:
        (context.folder / name).unlink(missing_ok=True)
    program, *arguments = (_filled(word, values, "the command", narrow) for word in command)
    if not Path(program).is_absolute() and (context.folder / program).is_file():
        run_folder.make_executable(context.folder / program)
        program = f"./{Path(program)}"
    return [program, *arguments]


def _filled(text: str, values: Mapping[str, float], where: str, narrow: bool) -> str:
    texts = {}
    for inside in set(PLACEHOLDER.findall(text)):
        label = f"{{{{{inside}}}}} in {where}"
        placeholder = Placeholder(inside, values)
        if not math.isfinite(value := float(placeholder.expression(values))):
            raise RunFailed(f"{label} is {value} at this point")
        try:
            texts[inside] = placeholder.text(value)
        except ValueError as error:
            raise UserError(f"{label}: {error}. Change its format.") from None
        if narrow and not placeholder.format:
            texts[inside] = calculix.fitted(value)
    return PLACEHOLDER.sub(lambda match: texts[match[1]], text)


def _check_unchanged(installed: Mapping[str, str]) -> None:
    """These run where they are, so an edit would put a new result under an old name."""
    for path, sha256 in installed.items():
        if file_digest(Path(path)) != sha256:
            raise UserError(f"{path} has changed since the study was read. Run again.")
