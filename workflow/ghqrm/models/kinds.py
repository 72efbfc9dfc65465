"""Each kind of model as a record, and what decides one of its runs.

A run is named by the hash of its description, so a change to one orphans users' stored runs.
"""

import shutil
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import ClassVar

from msgspec import Struct

from ghqrm.models.fea.libraries import gmsh_problem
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
    """All that the rest of ghqrm may ask of a model. It never asks which kind that is."""

    responses: list[str]
    cheap: bool = False

    is_formula: ClassVar[bool] = False  # there is nothing to run
    is_run_by_hand: ClassVar[bool] = False  # its runs come only from the user's table
    can_be_sampled: ClassVar[bool] = False  # without a surrogate, if it is cheap

    @property
    def kind(self) -> str:
        """Its name, for messages and stored records."""
        return type(self).__name__.lower()

    @property
    def has_solver(self) -> bool:
        return not (self.is_formula or self.is_run_by_hand)

    @property
    def part(self) -> Part | None:
        """That which the built-in finite elements solve."""
        return None

    @property
    def arguments(self) -> Collection[str] | None:
        """The variables and constants that it gets, if it is a program of the user's."""
        return None

    @property
    def function_model(self) -> "Python | None":
        """Itself, if it is a function that can be called at many points in one process."""
        return None

    def missing(self) -> str | None:
        """What this machine lacks to run it. A cluster's nodes may still have that."""
        return None


class Formula(_Model, frozen=True):
    """It has no responses: the limit state is worked out from the point alone."""

    is_formula: ClassVar[bool] = True
    can_be_sampled: ClassVar[bool] = True


class Command(_Model, frozen=True):
    command: list[str]
    inputs: list[str]
    templates: list[File]
    files: list[File]
    installed: list[File]
    outputs: dict[str, Rule]

    @property
    def arguments(self) -> Collection[str]:
        return self.inputs

    def missing(self) -> str | None:
        program, own = self.command[0], {Path(f["name"]).name for f in self.files + self.templates}
        is_found = Path(program).name in own or shutil.which(program)
        return None if is_found else f"The program {program} is not on this machine's PATH."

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

    can_be_sampled: ClassVar[bool] = True

    @property
    def arguments(self) -> Collection[str]:
        return self.inputs

    @property
    def function_model(self) -> "Python":
        return self

    def missing(self) -> str | None:
        is_found = not self.program or shutil.which(self.program)
        return (
            None if is_found else f"The interpreter {self.program} is not on this machine's PATH."
        )

    def describe(self, values: Values) -> PythonRun:
        arguments = {called: float(values[name]) for name, called in self.inputs.items()}
        files = _contents(self.files)
        return PythonRun(
            self.module, self.function, arguments, files, self.interpreter, self.vectorised
        )


class Fea(_Model, frozen=True):
    fea: Part

    @property
    def part(self) -> Part:
        return self.fea

    def missing(self) -> str | None:
        return gmsh_problem()


class Table(_Model, frozen=True):
    table: dict[str, object]  # its keys, for the report's settings

    is_run_by_hand: ClassVar[bool] = True


Model = Formula | Command | Python | Fea | Table


def _contents(files: Iterable[File]) -> dict[str, str]:
    return {file["name"]: file["sha256"] for file in files}
