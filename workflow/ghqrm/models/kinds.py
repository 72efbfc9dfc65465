"""Each kind of model as a record, and what decides one of its runs.

A run is named by the hash of its description, so a change to one orphans users' stored runs.
"""

from collections.abc import Iterable, Mapping

from msgspec import Struct

from ghqrm.models.fea.part import File, Part

Values = Mapping[str, float]


class Rule(Struct, frozen=True, omit_defaults=True):
    """Where a response is found. Keys that came after format 1 stay out of a hash unless used."""

    file: str | None
    pattern: str | None
    key: str | None
    match: str | None
    heading: list[str] | None = None
    column: str | None = None
    row: str | None = None
    case: str | None = None

    @property
    def is_printed_json(self) -> bool:
        return not (self.file or self.pattern or self.heading)


class CommandRun(Struct, frozen=True, tag_field="kind", tag="command"):
    command: list[str]
    values: dict[str, float]
    templates: dict[str, str]  # each file's hash by its name
    files: dict[str, str]
    installed: dict[str, str]  # by its path
    responses: dict[str, Rule]


class PythonRun(Struct, frozen=True, omit_defaults=True, tag_field="kind", tag="python"):
    module: str
    function: str
    arguments: dict[str, float]
    files: dict[str, str]
    interpreter: str | None = None  # as the study writes it, so that its folder can be moved
    vectorised: list[str] = []


class _Model(Struct, frozen=True, kw_only=True, tag_field="kind", tag=str.lower):
    responses: list[str]
    cheap: bool = False

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()


class Formula(_Model, frozen=True):
    """It has no responses: the limit state is worked out from the point alone."""


class Command(_Model, frozen=True):
    command: list[str]
    inputs: list[str]
    templates: list[File]
    files: list[File]
    installed: list[File]
    outputs: dict[str, Rule]

    def describe(self, values: Values) -> CommandRun:
        used = {name: float(values[name]) for name in self.inputs}
        installed = {file["path"]: file["sha256"] for file in self.installed}
        templates, files = _contents(self.templates), _contents(self.files)
        return CommandRun(self.command, used, templates, files, installed, self.outputs)


class Python(_Model, frozen=True):
    module: str
    function: str
    inputs: dict[str, str]  # each name's parameter
    files: list[File]
    interpreter: str | None = None  # as the study writes it
    program: str | None = None  # the interpreter's full path, or its name on the PATH
    vectorised: list[str] = []  # the parameters that take an array, with an entry for each point

    def describe(self, values: Values) -> PythonRun:
        arguments = {called: float(values[name]) for name, called in self.inputs.items()}
        files = _contents(self.files)
        return PythonRun(
            self.module, self.function, arguments, files, self.interpreter, self.vectorised
        )


class Fea(_Model, frozen=True):
    fea: Part


class Table(_Model, frozen=True):
    table: dict[str, object]  # its keys, for the report's settings


Model = Formula | Command | Python | Fea | Table


def _contents(files: Iterable[File]) -> dict[str, str]:
    return {file["name"]: file["sha256"] for file in files}
