"""The words of a solver's command, and the user's files that they name."""

import os
import re
import shlex
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ghqrm.language.fields import InputFile, find_file
from ghqrm.language.placeholders import PLACEHOLDER
from ghqrm.models.input_files import root_for
from ghqrm.models.python.source import local_imports

SHELL_OPERATOR = re.compile(r"\d?>.*|<.*|\|\|?|&&?|;")
QUOTED = re.compile(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*\"""")
INTERPRETER = re.compile(r"python[\d.]*|sh|bash|julia|Rscript|perl|octave")
PLAIN_PATH = re.compile(r"[^-{][^{]*")
SCRIPT_SUFFIXES = (".py", ".sh", ".bash", ".m", ".jl", ".r", ".pl", ".rb", ".js", ".tcl", ".lua")


@dataclass(frozen=True)
class CommandLine:
    words: list[str]
    copied: list[InputFile]  # named by a relative path: each run gets a copy
    installed: list[InputFile]  # named by an absolute path: these run where they are


def split_command(command: str) -> list[str]:
    command = PLACEHOLDER.sub(lambda match: "".join(match[0].split()), command)
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise ValueError(f"it cannot be split into words: {str(error).lower()}") from None
    for word in filter(SHELL_OPERATOR.fullmatch, QUOTED.sub("_", command).split()):
        raise ValueError(
            f"'{word}' needs a shell, and the command runs without one. "
            "Write sh -c '...', or put the command in a script."
        )
    return words


def check_script(words: list[str], folder: Path, supplied: Collection[str]) -> None:
    """A misspelt script would otherwise look like a solver that fails at every point."""
    script = words[1] if len(words) > 1 and INTERPRETER.fullmatch(Path(words[0]).name) else ""
    is_script = script.lower().endswith(SCRIPT_SUFFIXES) and PLAIN_PATH.fullmatch(script)
    if is_script and Path(script).name not in {Path(name).name for name in supplied}:
        find_file(script, folder)


def find_named_files(words: list[str], folder: Path, ignored: Collection[str]) -> CommandLine:
    """`ignored` holds names that a run makes for itself, whatever lies beside the study."""
    line = CommandLine([], [], [])
    for index, word in enumerate(words):
        word = _as_run(word, folder, is_program=index == 0)
        for text in _possible_paths(word):
            path = Path(os.path.abspath(folder / text))
            if os.path.normpath(text) in ignored or not os.path.isfile(path):
                continue
            if not os.path.isabs(text):
                line.copied.extend(files := _with_imports(path, root_for(path, folder)))
                word = word if path.is_relative_to(folder) else word.replace(text, files[0].name)
            elif (index == 0 and text == word) or _is_script(path):
                line.installed.extend(_with_imports(path, path.parent))
        line.words.append(word)
    return line


def _as_run(word: str, folder: Path, is_program: bool) -> str:
    word = os.path.expanduser(word) if word.startswith("~/") else word
    # A link to a program, such as a virtual environment's python, works only where it is.
    return os.path.abspath(folder / word) if is_program and os.path.islink(folder / word) else word


def _possible_paths(word: str) -> Iterator[str]:
    """The word, and the parts of `--deck=beam.inp` or of a line for `sh -c`."""
    parts = [word, word.partition("=")[2]]
    with suppress(ValueError):
        shell = shlex.shlex(word, posix=True, punctuation_chars=True)
        shell.whitespace_split = True
        parts += shell
    return filter(None, dict.fromkeys(parts))


def _is_script(path: Path) -> bool:
    """Other files named by an absolute path may be ones that the solver writes."""
    if path.suffix.lower() in SCRIPT_SUFFIXES:
        return True
    with suppress(OSError), path.open("rb") as file:
        return file.read(4).startswith((b"#!", b"\x7fELF"))
    return False


def _with_imports(path: Path, root: Path) -> list[InputFile]:
    imports = local_imports(path, root) if path.suffix == ".py" else []
    return [InputFile.at(file, root) for file in (path, *imports)]
