"""An external solver, run without a shell in a folder of its own."""

import math
import shlex
import time
from collections.abc import Mapping
from pathlib import Path

from ghqrm.language.errors import RunFailed, UserError
from ghqrm.language.placeholders import PLACEHOLDER, Placeholder, template_bytes, template_text
from ghqrm.models import calculix, run_folder
from ghqrm.models.command.kept_output import note_output
from ghqrm.models.command.responses import read_responses
from ghqrm.models.context import STDOUT_NAME, RunContext
from ghqrm.models.kinds import CommandRun
from ghqrm.models.outcome import Outcome
from ghqrm.models.process import Program, crashed, last_words
from ghqrm.store.files import file_digest

NOT_INSTALLED = (126, 127)  # what a shell or the loader gives for a program that cannot start


def execute(run: CommandRun, context: RunContext) -> Outcome:
    _check_unchanged(run.installed)
    words = _prepare(run, context)
    context.log.write_bytes(b"")
    started = time.monotonic()
    prints_json = any(rule.is_printed_json for rule in run.responses.values())
    try:
        with Program(words, context, stdout_copy=STDOUT_NAME * prints_json) as program:
            code = program.code(context.timeout)
        _check_unchanged(run.installed)
        if code in NOT_INSTALLED:
            raise UserError(
                f"a program that the command needs is not installed (exit code {code})"
                f"{last_words(context.log)}. Its log: {context.log}"
            )
        if code:
            raise crashed(code, context)
        note_output(run, context.folder, time.monotonic() - started)
        return Outcome.of_readings(read_responses(run.responses, context.folder))
    finally:
        # Only now, or a response's pattern could match this line.
        with context.log.open("a", encoding="utf-8") as log:
            print(f"\nghqrm ran: {shlex.join(words)}", file=log)


def _prepare(run: CommandRun, context: RunContext) -> list[str]:
    """Fill the run's folder, and give the words to run."""
    values, command = run.values, run.command
    inputs = run.files | run.templates
    sources = [run_folder.frozen_copy(name, sha256, context) for name, sha256 in inputs.items()]
    narrow = calculix.is_involved(command, [*sources, *map(Path, run.installed)])
    run_folder.copy_in(run.files, context)
    for name, sha256 in run.templates.items():
        text = template_text(run_folder.frozen_copy(name, sha256, context).read_bytes())
        filled = _filled(text, values, name, narrow)
        run_folder.new_file(name, context).write_bytes(template_bytes(filled))
    outputs = [source.file for source in run.responses.values() if source.file]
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
