"""Meshes from the bracket, .geo scripts and STEP files, and the choice of their faces."""

from dataclasses import replace

import numpy as np
import pytest

from fea.bracket import FACES, Bracket
from fea.elasticity import nodal_volumes, scalar_basis
from fea.errors import FeaError
from fea.faces import select
from fea.geo_text import geometry_only
from fea.mesh import Mesh, Sizes
from fea.meshing import mesh_bracket, mesh_step
from fea.size import MAX_UNKNOWNS, estimate_unknowns
from fea.sizing import element_sizes
from tests.support.parts import BAR, NATIVE_BAR, OCC, export, meshed

BRACKET = Bracket(0.3, 0.2, 0.15, 0.02, 0.01, 0.05, 0.18)


def volume(mesh):
    return nodal_volumes(mesh, scalar_basis(mesh)).sum()


def test_bracket_has_its_volume_and_the_areas_of_its_faces():
    mesh = mesh_bracket(BRACKET, 0.02)
    opening = np.pi * 0.05**2
    areas = {
        "back": 0.2 * 0.15,
        "front": 0.2 * 0.14,
        "top": 0.2 * 0.02,
        "bottom": 0.3 * 0.2 - opening,
        "shelf": 0.28 * 0.2 - opening,
        "tip": 0.2 * 0.01,
        "sides": 2 * (0.02 * 0.15 + 0.28 * 0.01),
        "cutout": 2 * np.pi * 0.05 * 0.01,
    }
    assert {name: select(mesh, name).area for name in FACES} == pytest.approx(areas, rel=1e-4)
    assert BRACKET.area == pytest.approx(sum(areas.values()))
    assert volume(mesh) == pytest.approx(BRACKET.volume, rel=1e-4)
    assert 0.6 < estimate_unknowns(BRACKET.volume, BRACKET.area, 0.02) / mesh.unknowns < 1.3


def test_bracket_without_a_cutout():
    plain = replace(BRACKET, cutout_radius=0)
    assert volume(mesh_bracket(plain, 0.05)) == pytest.approx(plain.volume)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cutout_radius": 0.1}, "severs the shelf"),
        ({"cutout_centre": 0.07}, "reaches the back plate"),
        ({"cutout_centre": 0.26}, "reaches the tip"),
        ({"shelf_thickness": -0.01}, "shelf_thickness must be positive"),
        ({"shelf_thickness": 0.15}, "not below height"),
        ({"back_thickness": 0.3}, "leaves no shelf"),
    ],
)
def test_impossible_brackets(change, message):
    with pytest.raises(FeaError, match=message):
        replace(BRACKET, **change)


def test_a_mesh_does_not_depend_on_threads_or_on_what_ran_before(tmp_path):
    script = (
        BAR + "Sphere(2) = {2, 0, 0, 0.6}; BooleanDifference{Volume{1};Delete;}{Volume{2};Delete;}"
    )
    meshed(script, 0.25).save(tmp_path / "first")
    meshed(NATIVE_BAR + "Mesh.Algorithm = 5; Mesh.MeshSizeFactor = 0.7;", 1.0)
    meshed(script + "General.NumThreads = 4; Mesh.MaxNumThreads2D = 4;", 0.25).save(
        tmp_path / "again"
    )
    assert (tmp_path / "first").read_bytes() == (tmp_path / "again").read_bytes()


def test_a_saved_mesh_keeps_its_faces(tmp_path):
    meshed(BAR + 'Physical Surface("Auflager σ/1") = {1}; Physical Surface(7) = {2, 3};', 1.0).save(
        tmp_path / "mesh"
    )
    mesh = Mesh.load(tmp_path / "mesh")
    areas = {name: select(mesh, name).area for name in mesh.names}
    assert areas == pytest.approx({"Auflager σ/1": 1, "7": 5})


def test_a_pressure_on_a_closed_curved_surface_has_no_resultant():
    surface = select(meshed(OCC + "Sphere(1) = {1, 2, 3, 1};", 0.5), {"x": (0, 2)})
    assert surface.area == pytest.approx(4 * np.pi, rel=2e-3)
    assert surface.normals.sum(axis=0) == pytest.approx([0, 0, 0], abs=1e-12)


def test_a_range_takes_whole_faces_only():
    assert select(meshed(BAR, 0.5), {"x": (3, 5)}).area == pytest.approx(1)


@pytest.mark.parametrize(
    ("face", "message"),
    [
        ({"x": 4.1}, r"no face lies at x = 4.1: the part reaches from \(0, 0, 0\) to \(4, 1, 1\)"),
        ({"x": (4.1, 4.1)}, "no face lies at x = 4.1:"),
        ({"x": 4, "z": 1}, "no face lies"),
        ({"x": (3, 4), "z": "max"}, "only part of a face"),
        ("tip", "no face named 'tip': it has no named faces"),
    ],
)
def test_empty_selections(face, message):
    with pytest.raises(FeaError, match=message):
        select(meshed(BAR, 0.5), face)


def test_a_named_face_inside_the_part_is_refused():
    script = BAR + "Box(2) = {4, 0, 0, 1, 1, 1}; Coherence;"
    script += 'Physical Surface("joint") = Surface In BoundingBox{3.9, -1, -1, 4.1, 2, 2};'
    with pytest.raises(FeaError, match="not wholly on the outside"):
        select(meshed(script, 1.0), "joint")


def test_physical_volumes_are_the_part():
    script = BAR + 'Box(2) = {9, 0, 0, 1, 1, 1}; Physical Volume("part") = {1};'
    assert volume(meshed(script, 1.0)) == pytest.approx(4)


def test_parameters_reach_the_script():
    script = OCC + "DefineConstant[ a = 1 ]; Box(1) = {0, 0, 0, a, b, 1};"
    assert volume(meshed(script, 1.0, a=2.5, b=1 / 3)) == pytest.approx(2.5 / 3, rel=1e-12)
    assert volume(meshed(script, 1.0, b=2.0)) == pytest.approx(2)


def test_a_parameter_that_the_script_overwrites_is_refused():
    with pytest.raises(FeaError, match=r"sets a itself.*DefineConstant"):
        meshed(OCC + "a = 1; Box(1) = {0, 0, 0, a, 1, 1};", 1.0, a=2.0)


def test_a_field_of_sizes_is_followed_whatever_the_script_says():
    coarse = meshed(NATIVE_BAR + "Transfinite Curve{:} = 3;", 10.0)
    corners = coarse.points[coarse.tetrahedra[:, :4]]
    fine = meshed(
        NATIVE_BAR + "Transfinite Curve{:} = 3;", Sizes(corners, 0.1 + corners[..., 0] / 8)
    )
    x = fine.points[fine.tetrahedra, 0].mean(axis=1)
    assert 1 < np.median(element_sizes(fine) / (0.1 + x / 8)) < 1.5  # gmsh's edges run long
    assert np.sum(x < 1) > 5 * np.sum(x > 3)


def test_slivers_on_the_cutout_are_mended_without_a_finer_mesh():
    bracket = Bracket(0.2, 0.2, 0.2, 0.01, 0.01, 0.08, 0.1)
    mesh = mesh_bracket(bracket, 0.01)  # as thick as the shelf, which leaves slivers
    assert mesh.unknowns == pytest.approx(30_090, rel=0.03)
    assert volume(mesh) == pytest.approx(bracket.volume, rel=1e-4)


def test_a_script_can_remesh_an_stl_file(tmp_path):
    export(BAR + "Mesh.MeshSizeMin = 1; Mesh 2;", tmp_path / "bar.stl")
    script = f'Merge "{tmp_path}/bar.stl"; ClassifySurfaces{{Pi/4, 1, 1, Pi}}; CreateGeometry;'
    script += "Surface Loop(1) = Surface{:}; Volume(1) = {1};"
    assert volume(meshed(script, 0.5)) == pytest.approx(4)


def test_a_thin_curved_wall_is_meshed_finer_until_no_element_is_inverted():
    script = OCC + "Cylinder(1) = {0, 0, 0, 0, 0, 3, 1}; Cylinder(2) = {0, 0, 0, 0, 0, 3, 0.9};"
    script += "Rotate {{0, 0, 1}, {0, 0, 0}, 0.4} { Volume{2}; }"
    script += "BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }"
    assert volume(meshed(script, 3.0)) == pytest.approx(3 * np.pi * 0.19, rel=0.01)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (OCC + "Rectangle(1) = {0, 0, 0, 1, 1};", "no solid volume"),
        (OCC + "Box(1) = {0, 0, 0, 1, 1, 1}\nBox(2);", r"line \d+.*syntax error"),
        (OCC + "Box(1) = {0, 0, 0, a, 1, 1};", "Unknown variable 'a'"),
        (BAR + 'Include "missing.geo";', "missing.geo"),
        (BAR + "Mesh.ScalingFactor = 0.001;", "sets Mesh.ScalingFactor"),
        (BAR + 'Merge "missing.step";', "missing.step"),
        (
            OCC
            + "Rectangle(1) = {0, 0, 0, 1, 1};"
            + "Extrude {0, 0, 1} {Surface{1}; Layers{2}; Recombine;}",
            "only four- and ten-node tetrahedra.*Prism",
        ),
    ],
)
def test_wrong_scripts(script, message):
    with pytest.raises(FeaError, match=message):
        meshed(script, 1.0)


@pytest.mark.parametrize(
    ("script", "element_size"),
    [
        (BAR, 1e-3),
        (BAR, 1e-200),
        (NATIVE_BAR, 1e-3),
        (BAR + "MeshSize{ Point{:} } = 0.004;", 1.0),
        (OCC + "Box(1) = {0, 0, 0, 1, 1, 1e-4};", 1e-3),
    ],
)
def test_too_large_a_mesh_is_refused_before_meshing(script, element_size):
    with pytest.raises(FeaError, match="the limit is 3,000,000: the part measures"):
        meshed(script, element_size)


@pytest.mark.parametrize("kernel", ["", OCC], ids=["gmsh's own", "OpenCASCADE"])
def test_a_small_volume_in_a_large_box_is_not_refused(kernel):
    tilted_sheet = """
    Point(1) = {0, 0, 0}; Point(2) = {30, -30, 0}; Point(3) = {30, 0, -30};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
    Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
    Extrude {1, 1, 1} { Surface{1}; }
    """
    assert estimate_unknowns(31**3, 6 * 31**2, 0.9) > MAX_UNKNOWNS / 4  # so it is measured
    assert volume(meshed(kernel + tilted_sheet, 0.9)) == pytest.approx(1350)


@pytest.mark.parametrize(
    "second",
    [
        "Box(2) = {5, 0, 0, 1, 1, 1};",
        "Box(2) = {4, 0, 0, 1, 1, 1};",
        "Box(2) = {3.5, 0, 0, 1, 1, 1};",
        "Box(2) = {4, 0, 1, 1, 1, 1}; Coherence;",
    ],
    ids=["apart", "touching", "overlapping", "hinged on an edge"],
)
def test_a_loose_piece_is_refused(second):
    with pytest.raises(FeaError, match=r"2 separate pieces; the smallest reaches from \([345]"):
        meshed(BAR + second, 0.5)


def test_commands_for_running_a_script_alone_are_dropped():
    script = 'Mesh.Algorithm = 6; // Exit;\nMesh 3; Printf("Exit; //"); /* a\nb */ Exit;'
    assert " ".join(geometry_only(script).split()) == 'Mesh.Algorithm = 6; Printf("Exit; //");'
    assert geometry_only(script).count("\n") == 3


@pytest.mark.parametrize(
    ("unit", "per_mm"),
    [("m", 1e-3), ("mm", 1), ("in", 1 / 25.4), ("um", 1e3), ("cm", 0.1), ("ft", 1 / 304.8)],
)
def test_step_lengths_are_converted(tmp_path, unit, per_mm):
    path = export(BAR, tmp_path / "bar.step")
    assert ".MILLI.,.METRE." in path.read_text()
    mesh = mesh_step(path, unit, per_mm)
    assert np.ptp(mesh.points, axis=0) == pytest.approx(per_mm * np.array([4, 1, 1]))


def test_step_solids_that_touch_are_bonded(tmp_path):
    path = export(BAR + "Box(2) = {4, 0, 0, 1, 2, 2};", tmp_path / "two.step")
    mesh = mesh_step(path, "mm", 1.0)
    assert volume(mesh) == pytest.approx(8)


def test_a_broken_step_file_is_refused(tmp_path):
    path = export(BAR, tmp_path / "bar.step")
    path.write_text(path.read_text()[:2000])
    with pytest.raises(FeaError, match="bar.step"):
        mesh_step(path, "mm", 1.0)
