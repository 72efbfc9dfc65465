import numpy as np
import pytest

from fea.geo_text import geometry_only
from tests.support.parts import meshed

BOX = 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 100, 10, 10};\n'
ACTIONS = [
    'Save "bar.png";',
    'Save StrCat("a;", ".msh");',
    'Print Sprintf("bar%g.png",\n 1);',
    "Draw;",
    "Sleep 0.5 * 200;",
    "Mesh 1 + 2;",
    "Mesh(3);",
    "RefineMesh;",
    'OptimizeMesh "Netgen";',
    "SetOrder 2;",
    "Exit 1;",
]


@pytest.mark.parametrize("action", ACTIONS)
def test_an_action_is_dropped_and_lines_keep_their_numbers(action):
    script = f"If (a) {action} EndIf\nx = 1; {action}"
    assert geometry_only(script).split() == ["If", "(a)", "EndIf", "x", "=", "1;"]
    assert geometry_only(script).count("\n") == script.count("\n") + 1


@pytest.mark.parametrize(
    "script",
    [
        "Print.Width = 800; Mesh.SaveAll = 1; Coherence Mesh;",
        "Save = 1; Draw[] = {1}; Sleep += 2; x = 2 * Sleep; If (Save) y = 1; EndIf",
        'Printf("Save it;"); MeshSize{1} = 2; Saved = 1;',
        'Merge "part.stl"; RefineMesh; ClassifySurfaces{1, 1, 1}; CreateGeometry;',
    ],
)
def test_what_only_looks_like_an_action_is_kept(script):
    assert geometry_only(script) == script + "\n"


def test_a_script_that_saves_a_picture_is_meshed():
    mesh = meshed(geometry_only(BOX + "\n".join(ACTIONS)), 10)
    assert np.ptp(mesh.points, axis=0) == pytest.approx([100, 10, 10])
