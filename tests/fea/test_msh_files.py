"""Finished meshes, as gmsh and other programs save them."""

import meshio
import numpy as np
import pytest

from fea.errors import FeaError
from fea.meshing import read_msh
from fea.problem import Load, Material, Response, Support
from fea.solver import solve
from tests.support.parts import BAR, OCC, export, meshed

NAMED = (
    BAR
    + """
Physical Surface("root") = {1}; Physical Surface("tip") = {2}; Physical Surface("ends") = {1, 2};
Physical Volume("bar") = {1}; Physical Volume("steel") = {1};
Mesh.MeshSizeMax = 0.5;
"""
)


def deflection(mesh, root="root", tip="tip"):
    solution = solve(mesh, [Material(1, 0.3)], [Support(root)], [Load(tip, (0, 0, 1))])
    return solution.measure(Response("displacement"))


def write_bare(path, points, kind, cells):
    tags = {key: [np.ones(len(cells), int)] for key in ("gmsh:physical", "gmsh:geometrical")}
    meshio.Mesh(points, [(kind, cells)], cell_data=tags).write(path, "gmsh22", binary=False)
    return path


@pytest.mark.parametrize(
    "options",
    [
        "Mesh.ElementOrder = 1;",
        "Mesh.ElementOrder = 2; Mesh.Binary = 1;",
        "Mesh.ElementOrder = 2; Mesh.MshFileVersion = 2.2;",
        "Mesh.ElementOrder = 1; Mesh.MshFileVersion = 2.2;",
        "Mesh.ElementOrder = 2; Mesh.SaveAll = 1; Mesh.FirstNodeTag = 1000;",
    ],
)
def test_every_form_of_a_mesh_gives_the_same_deflection(tmp_path, options):
    mesh = read_msh(export(NAMED + options, tmp_path / "bar.msh"))
    usual = read_msh(export(NAMED + "Mesh.ElementOrder = 2;", tmp_path / "usual.msh"))
    assert deflection(mesh) == pytest.approx(deflection(usual), rel=1e-9)
    assert deflection(mesh) == pytest.approx(deflection(meshed(NAMED, 0.5)), rel=1e-3)


@pytest.mark.parametrize("corners", [[0, 1, 2, 3], [0, 2, 1, 3]], ids=["usual", "other-handed"])
def test_faces_of_a_bare_mesh_are_found_by_position(tmp_path, corners):
    source = meshed(NAMED, 0.5)
    path = write_bare(tmp_path / "bare.msh", source.points, "tetra", source.tetrahedra[:, corners])
    found = deflection(read_msh(path), {"x": 0}, {"x": (3, 4)})
    assert found == pytest.approx(deflection(source), rel=1e-9)


def test_curved_elements_stay_curved(tmp_path):
    script = OCC + "Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.6; Mesh.ElementOrder = 2;"
    mesh = read_msh(export(script, tmp_path / "ball.msh"))
    assert np.linalg.norm(mesh.points[mesh.triangles], axis=2) == pytest.approx(1)


@pytest.mark.parametrize("node", [0, 4], ids=["corner", "mid-edge"])
def test_an_inverted_element_is_refused(tmp_path, node):
    source = meshed(NAMED, 0.5)
    points, element = source.points.copy(), source.tetrahedra[0]
    points[element[node]] += 3 * (points[element[:4]].mean(axis=0) - points[element[node]])
    with pytest.raises(FeaError, match=r"the element at \(.*\) is inverted"):
        read_msh(write_bare(tmp_path / "bad.msh", points, "tetra10", source.tetrahedra))


def test_unmerged_mid_edge_nodes_are_refused(tmp_path):
    source = meshed(NAMED, 0.5)
    cells = source.tetrahedra.copy()
    points = np.vstack([source.points, source.points[cells[0, 4:]]])
    cells[0, 4:] = len(source.points) + np.arange(6)
    with pytest.raises(FeaError, match="do not share their mid-edge nodes"):
        read_msh(write_bare(tmp_path / "bad.msh", points, "tetra10", cells))


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (BAR + "Mesh.SubdivisionAlgorithm = 2; Mesh.MeshSizeMin = 1;", "there are: Hexahedron"),
        (BAR + "Mesh.ElementOrder = 3; Mesh.MeshSizeMin = 1;", "there are: Tetrahedron 20"),
        (BAR + 'Physical Surface("root") = {1};', "no solid elements.*Physical Volume"),
    ],
)
def test_other_elements_are_refused(tmp_path, script, message):
    with pytest.raises(FeaError, match=message):
        read_msh(export(script, tmp_path / "other.msh"))


def test_a_file_that_is_no_gmsh_mesh_is_not_run_as_a_script(tmp_path):
    (tmp_path / "script.msh").write_text(BAR)
    with pytest.raises(FeaError, match="not a gmsh mesh"):
        read_msh(tmp_path / "script.msh")


def test_a_truncated_file_is_refused(tmp_path):
    path = export(NAMED, tmp_path / "bar.msh")
    text = path.read_text()
    path.write_text(text[: text.rindex("\n", 0, -200) + 1])
    with pytest.raises(FeaError, match="gmsh: "):
        read_msh(path)
