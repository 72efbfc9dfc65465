"""The keys of a `python` model, checked without running its code."""

import ast
import keyword
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ghqrm.language.fields import InputFile, OneOrMore, Scope, Section, find_file, located
from ghqrm.language.names import NAME, canonical, suggestion
from ghqrm.models.input_files import distinct, listed_files, root_for
from ghqrm.models.kinds import Python
from ghqrm.models.python.source import definitions, local_imports, parse_source, returned_keys


class PythonKeys(Section):
    python: str
    files: Annotated[list[str], OneOrMore] = []
    cheap: bool = False
    vectorised: bool = False
    interpreter: Annotated[str, Field(min_length=1)] | None = None


def read_python(keys: PythonKeys, scope: Scope, outputs: Sequence[str]) -> Python:
    with located("python"):
        written, _, name = (part.strip() for part in keys.python.rpartition(":"))
        if not written or not NAME.fullmatch(name):
            raise ValueError("expected a file and a function in it, as in beam.py:solve")
        path = find_file(written, scope.folder)
        function = _function(definitions(parse_source(path)), canonical(name), path.name)
        inputs = _inputs(function, scope) if function else {v: v for v in scope.variables}
        root = root_for(path, scope.folder)
        code = [InputFile.at(file, root) for file in (path, *local_imports(path, root))]
    with located("interpreter"):
        program = keys.interpreter and _program(keys.interpreter, scope.folder)
    returned = (function and returned_keys(function)) or outputs
    return Python(
        cheap=keys.cheap or keys.vectorised,
        vectorised=sorted(inputs[n] for n in scope.variables if keys.vectorised and n in inputs),
        module=code[0].name,
        function=canonical(name),
        inputs=inputs,
        interpreter=keys.interpreter,
        program=program,
        files=distinct([*code, *listed_files("files", keys.files, scope.folder)]),
        responses=sorted(response for response in returned if response not in scope.names),
    )


def _program(written: str, folder: Path) -> str:
    """A link is not followed: an environment's python finds its packages by its own path."""
    path = Path(os.path.abspath(folder / os.path.expanduser(written)))
    if path.is_dir():
        if not (path / "bin" / "python").exists():
            raise ValueError(f"{path} is a folder without bin/python. Name the Python program.")
        return str(path / "bin" / "python")
    if "/" not in written:
        return written
    if not path.is_file():
        raise ValueError(f"there is no program {path}")
    return str(path)


def _function(bound: dict[str, ast.AST], name: str, file: str) -> ast.FunctionDef | None:
    """None if the name is imported or assigned, so that its parameters cannot be seen."""
    if name not in bound and "*" not in bound:
        functions = [key for key, node in bound.items() if isinstance(node, ast.FunctionDef)]
        raise ValueError(f"{file} has no function '{name}'. {suggestion(name, functions)}")
    node = bound.get(name)
    return node if isinstance(node, ast.FunctionDef) else None


def _inputs(function: ast.FunctionDef, scope: Scope) -> dict[str, str]:
    """The variables and constants that the function takes, each with its parameter's name."""
    signature = function.args
    if signature.posonlyargs:
        raise ValueError(f"{function.name}() must take its values by name: remove the /")
    offered = {_parameter_name(name): name for name in scope.names}
    parameters = [parameter.arg for parameter in signature.args + signature.kwonlyargs]
    defaults = [None] * (len(signature.args) - len(signature.defaults)) + signature.defaults
    for parameter, default in zip(parameters, defaults + signature.kw_defaults, strict=True):
        if parameter not in offered and default is None and not function.decorator_list:
            raise ValueError(
                f"{function.name}() takes '{parameter}', which is not a variable or a constant. "
                + suggestion(parameter, offered)
            )
    inputs = {name: name for name in scope.variables} if signature.kwarg else {}
    inputs |= {offered[parameter]: parameter for parameter in parameters if parameter in offered}
    idle = [
        v for v in scope.variables if v not in inputs and canonical(v) not in scope.in_limit_state
    ]
    spare = [parameter for parameter in parameters if parameter not in offered]
    if inputs and idle and spare and not function.decorator_list:
        raise ValueError(
            f"the variable {idle[0]} reaches nothing, while {function.name}() leaves '{spare[0]}' "
            "at its default. Give them one name, or list the parameter among the constants."
        )
    return inputs or {name: name for name in scope.variables}


def _parameter_name(name: str) -> str:
    """A name as Python spells it: lambda becomes lambda_."""
    return f"{name}_" if keyword.iskeyword(name) else canonical(name)
