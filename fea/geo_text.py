"""The text of a gmsh .geo script, as people save it."""

import codecs
import re
from pathlib import Path

STRING_OR_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|//[^\n]*|/\*.*?\*/""", re.DOTALL)
STRING = r""""[^"]*"|'[^']*'"""
# Meshing before the size is checked, writing files, working the window, or leaving the program.
ACTIONS = "Mesh|Save|Print|Draw|DrawForceChanged|SetChanged|SetCurrentWindow|Sleep|Exit"
ACTIONS += "|SplitCurrentWindowHorizontal|SplitCurrentWindowVertical|UnsplitWindow"
MESH_EDITS = "RefineMesh|OptimizeMesh|RecombineMesh|AdaptMesh|PartitionMesh|SetOrder"
MESH_EDITS += "|RenumberMeshNodes|RenumberMeshElements"
# After an operator or one of these words, the same word is a variable or part of another command.
OPERAND = r"(?:[-=+*/^%<>!&|?:,(\[{.]|\b(?:Coherence|Call|Macro|Function|For))\s*[A-Za-z_]\w*"
NOT_ASSIGNED = r"(?!\s*(?:[.=\[~]|[-+*/]=|\+\+|--|\(\s*\)))"
STRING_OR_ACTION = re.compile(
    rf"""({STRING}|{OPERAND})|\b(?:{ACTIONS}|(?P<edit>{MESH_EDITS}))\b{NOT_ASSIGNED}"""
    rf"""(?:{STRING}|[^;"'])*;"""
)
# For a script whose strings are blank, but for "geo" where they name a script.
REACHES_OUT = re.compile(
    r"System|Onelab|Solver|ExternalProcess|Plugin|CreateDir|RenameFile|Editor"
    r"|\b(?:Printf|Warning|Error)\b[^;]*\)\s*>"
    r'|\bInclude\b(?!\s*"geo"\s*;)|\bMerge\w*\b(?!\s*"\w*"\s*;)'
)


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
    code = without_comments(script)
    built_from_mesh = code.rfind("CreateGeometry")  # up to here, a merged mesh is the geometry

    def kept(found: re.Match[str]) -> str:
        if found[1] or (found["edit"] and found.start() < built_from_mesh):
            return found[0]
        return "\n" * found[0].count("\n")

    return STRING_OR_ACTION.sub(kept, code) + "\n"  # gmsh can drop a last line with no ending


def only_draws(script: str) -> bool:
    """Whether the script starts no program, writes no file, and reads none by a computed name."""

    def blank(string: re.Match[str]) -> str:
        return '"geo"' if string[0][:-1].lower().endswith(".geo") else '""'

    return not REACHES_OUT.search(re.sub(STRING, blank, without_comments(script)))
