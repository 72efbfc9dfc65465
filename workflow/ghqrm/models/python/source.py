"""What can be told about a user's Python files without running them."""

import ast
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ghqrm.language import limits
from ghqrm.language.text import read_bytes

SCOPES = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.Lambda


def parse_source(path: Path) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):  # the run's log will have them
            return ast.parse(read_bytes(path, limits.TABLE_BYTES))
    except SyntaxError as error:
        raise ValueError(f"{path}, line {error.lineno or 1}: {error.msg}") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise ValueError(f"{path}: {error}") from None


def local_imports(script: Path, root: Path) -> list[Path]:
    """The files beside `script` or in `root` that it imports, directly or through each other."""
    found, waiting = {script}, [script]
    while waiting:
        importer = waiting.pop()
        with suppress(ValueError):  # a broken module says so itself if it is ever imported
            new = set(_imported(importer, [script.parent, root])) - found
            found |= new
            waiting += new
    return sorted(path for path in found - {script} if path.is_relative_to(root))


def definitions(tree: ast.Module) -> dict[str, ast.AST]:
    """Each name that the module binds, with the last node that binds it."""
    bound: dict[str, ast.AST] = {}
    for node in _own_nodes(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            bound[node.name] = node
        elif isinstance(node, ast.alias):
            bound[node.asname or node.name] = node
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            bound[node.id] = node
    return bound


def returned_keys(function: ast.FunctionDef) -> list[str] | None:
    """The keys of what it returns, if every return spells out a dictionary."""
    values = [node.value for node in _own_nodes(function) if isinstance(node, ast.Return)]
    if function.decorator_list or not all(isinstance(value, ast.Dict) for value in values):
        return None
    keys = [key for value in values if isinstance(value, ast.Dict) for key in value.keys]
    names = [key.value for key in keys if isinstance(key, ast.Constant)]
    return list(dict.fromkeys(map(str, names))) if names and len(names) == len(keys) else None


def _own_nodes(scope: ast.AST) -> Iterator[ast.AST]:
    """The nodes of a module or function in order, without those of the functions inside it."""
    waiting = list(ast.iter_child_nodes(scope))[::-1]
    while waiting:
        yield (node := waiting.pop())
        if not isinstance(node, SCOPES):
            waiting += list(ast.iter_child_nodes(node))[::-1]


def _imported(importer: Path, roots: Sequence[Path]) -> Iterator[Path]:
    yield from _module_files("", [importer.parent])
    for node in ast.walk(parse_source(importer)):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _module_files(alias.name, roots)
        elif isinstance(node, ast.ImportFrom):
            bases = importer.parents[node.level - 1 : node.level] if node.level else roots
            for alias in node.names:
                yield from _module_files(f"{node.module or ''}.{alias.name}", bases)


def _module_files(dotted: str, bases: Sequence[Path]) -> Iterator[Path]:
    """The module's own file, and those of the packages on the way to it."""
    for folder in bases:
        candidates = [] if dotted else [folder / "__init__.py"]
        for part in filter(None, dotted.split(".")):
            candidates += [folder / f"{part}.py", folder / part / "__init__.py"]
            if part != "*":
                candidates += [*folder.glob(f"{part}.so"), *folder.glob(f"{part}.*.so")]
            folder = folder / part
        yield from filter(Path.is_file, candidates)
