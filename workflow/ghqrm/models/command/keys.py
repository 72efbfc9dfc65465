"""The keys of a `command` model, checked without running it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints, field_validator, model_validator

from ghqrm.language import limits
from ghqrm.language.fields import (
    AnyCase,
    InputFile,
    Mistake,
    Name,
    OneOrMore,
    Scope,
    Section,
    located,
)
from ghqrm.language.names import shorten
from ghqrm.language.placeholders import PLACEHOLDER, Placeholder, template_text
from ghqrm.language.text import read_bytes
from ghqrm.models import calculix, written
from ghqrm.models.command.line import check_script, find_named_files, split_command
from ghqrm.models.input_files import as_record, distinct, listed_files
from ghqrm.models.kinds import Command, Rule

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
# Such a pattern goes from a heading to the next line, and so sees one row of each block.
CROSSES_A_LINE = re.compile(r"[A-Za-z]{3}.*(?:\\n|\.[*+]\??\\s[*+])")
TEE = re.compile(r"\|&? *tee\b")
PIPE = (
    "The command's pipe into tee hides the solver's exit code, so a run that was killed half way "
    "may pass as finished. Use bash with `set -o pipefail`."
)


class Response(Section):
    """Where a response is found. With no file, it is in what the command prints."""

    file: str | None = None
    pattern: str | None = None
    key: str | None = None
    heading: Annotated[list[Text], OneOrMore, Field(min_length=1)] | None = None
    column: Text | None = None
    row: Text | None = None
    case: Text | None = None
    match: Annotated[Literal["first", "last", "min", "max", "max_abs"] | None, AnyCase] = None

    @field_validator("file")
    @classmethod
    def _inside_the_run(cls, file: str) -> str | None:
        name = os.path.normpath(file.replace("\\", "/"))
        if os.path.isabs(name) or name.split("/")[0] in (".", ".."):
            raise ValueError("it must lie in the run's own folder, since runs go side by side")
        return None if name == "stdout" else name

    @field_validator("case", mode="before")
    @classmethod
    def _numbers_or_a_word(cls, given: Any) -> str:
        words = [
            str(each).strip().lower() for each in (given if isinstance(given, list) else [given])
        ]
        if words in (["all"], ["last"]):
            return words[0]
        if not (words and all(word.isdecimal() for word in words)):
            raise ValueError(
                "expected the number of a subcase or a step, a list of them, `all` or `last`"
            )
        return ",".join(map(str, sorted(set(map(int, words)))))

    @field_validator("pattern")
    @classmethod
    def _one_group(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groups
        except (re.error, OverflowError, RecursionError) as error:
            raise ValueError(f"not a regular expression: {error}") from None
        if groups != 1:
            raise ValueError(
                f"it needs one group in brackets, round the number, and has {groups}. "
                "Write (?:...) for any other group."
            )
        return pattern

    @model_validator(mode="after")
    def _one_way(self) -> "Response":
        if len(ways := [key for key in ("heading", "pattern", "key") if getattr(self, key)]) > 1:
            raise Mistake("give one of `heading` or `pattern` for text, or `key` for JSON", ways[1])
        if self.heading and self.column in (None, "0"):
            raise Mistake("give its name, or its number from 1, or -1 for the last", "column")
        if not self.heading and (self.column or self.row or self.case):
            raise Mistake("`column`, `row` and `case` need the text above the table", "heading")
        return self


class CommandKeys(Section):
    command: Annotated[list[str], Field(min_length=1)]
    templates: Annotated[list[str], OneOrMore] = []
    files: Annotated[list[str], OneOrMore] = []
    responses: Annotated[dict[Name, Response], Field(min_length=1)]

    @field_validator("command", mode="before")
    @classmethod
    def _words(cls, given: Any) -> Any:
        return split_command(given) if isinstance(given, str) else given


def read_command(keys: CommandKeys, scope: Scope, outputs: Sequence[str]) -> Command:
    response_files = {response.file for response in keys.responses.values() if response.file}
    templates = listed_files("templates", keys.templates, scope.folder)
    with located("templates"):
        used = {name for file in templates for name in _template_names(file, response_files, scope)}
    listed = listed_files("files", keys.files, scope.folder)
    made = response_files | {file.name for file in templates}
    with located("command"):
        used |= _names_in("\n".join(keys.command), scope)
        check_script(keys.command, scope.folder, [file.name for file in templates + listed])
        line = find_named_files(keys.command, scope.folder, ignored=made)
    # Old output beside the study is never copied, so it cannot pass for a run's own.
    files = [file for file in listed + line.copied if file.name not in made]
    _check_not_templates(files, set(scope.variables) - used)
    return Command(
        command=line.words,
        inputs=sorted(used),
        templates=distinct(templates),
        files=distinct(files),
        installed=[as_record(file) for file in dict.fromkeys(line.installed)],
        outputs={name: Rule(**response.model_dump()) for name, response in keys.responses.items()},
        responses=sorted(keys.responses),
    )


def doubts(model: Command) -> list[str]:
    scripts = [Path(file["path"]) for file in model.files + model.templates + model.installed]
    texts = [written.start(path, limits.MEGABYTE) for path in scripts if path.suffix in ("", ".sh")]
    lines = "\n".join([*model.command, *map(template_text, texts)])
    hides_exit = TEE.search(lines) and not re.search("pipefail|PIPESTATUS", lines)
    return [PIPE] * bool(hides_exit and not calculix.is_involved(model.command, scripts)) + [
        f"The pattern for {name} may read only the first row under each heading, so its "
        f"`match: {rule.match}` may miss the others. `heading` and `column` read them all."
        for name, rule in model.outputs.items()
        if rule.match in ("min", "max", "max_abs") and CROSSES_A_LINE.search(rule.pattern or "")
    ]


def _check_not_templates(files: Sequence[InputFile], idle: set[str]) -> None:
    """A file copied with its placeholders unfilled would give every point the same result."""
    for file in files if idle else ():
        with Path(file.path).open("rb") as stream:
            text = template_text(stream.read(limits.MEGABYTE))
        if found := idle & {
            inside.partition(":")[0].strip() for inside in PLACEHOLDER.findall(text)
        }:
            cause = f"{file.name} has a placeholder for {min(found)}. List it under `templates`."
            raise Mistake(cause, "command")


def _template_names(file: InputFile, response_files: set[str], scope: Scope) -> set[str]:
    if file.name in response_files:
        raise ValueError(f"{file.name} is also a response's file, which the solver must write")
    try:
        text = template_text(read_bytes(Path(file.path), limits.TEMPLATE_BYTES))
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    return _names_in(text, scope, file.name)


def _names_in(text: str, scope: Scope, file: str | None = None) -> set[str]:
    names: set[str] = set()
    for inside in dict.fromkeys(PLACEHOLDER.findall(text)):
        try:
            names.update(Placeholder(inside, scope.names).expression.names)
        except ValueError as error:
            whole = "{{" + inside + "}}"
            line = text.count("\n", 0, text.index(whole)) + 1
            place = f"{file}, line {line}: " if file else ""
            raise ValueError(f"{place}{shorten(whole)}: {error}") from None
    return names
