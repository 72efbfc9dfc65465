"""The text of a gmsh .geo script, as people save it."""

import codecs
import re
from pathlib import Path

STRING_OR_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|//[^\n]*|/\*.*?\*/""", re.DOTALL)
# Meshing before the size is checked, or leaving the program.
STRING_OR_ACTION = re.compile(r"""("[^"]*"|'[^']*')|(?<![\w.])(?:Mesh\s+\d|Exit(?:\s+\d+)?)\s*;""")


def read_script(path: Path) -> str:
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def without_comments(script: str) -> str:
    """Lines keep their numbers."""
    return STRING_OR_COMMENT.sub(
        lambda found: found[1] or " " + "\n" * found[0].count("\n"), script
    )


def geometry_only(script: str) -> str:
    """The script without the commands that are meant for running it in gmsh by itself."""
    code = STRING_OR_ACTION.sub(lambda found: found[1] or "", without_comments(script))
    return code + "\n"  # gmsh can drop a last line that has no ending
