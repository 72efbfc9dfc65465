"""Each kind of load, support, material and response against a closed form."""

import numpy as np
import pytest

from fea.errors import FeaError
from fea.problem import Load, Material, Response, Support
from fea.solver import solve
from tests.support.parts import BAR, OCC, TUBE, TWO_BARS, meshed

ROLLERS = [Support({axis: 0}, (axis,)) for axis in "xyz"]
ROOT, END = {"x": 0}, {"x": 4}


@pytest.mark.parametrize("load", [Load(gravity=(9.81, 0, 0)), Load(acceleration=(-9.81, 0, 0))])
def test_a_bar_hangs_under_its_own_weight(load):
    solution = solve(meshed(BAR, 0.7), [Material(1e3, 0, density=7)], [Support(ROOT)], [load])
    weight = 7 * 9.81 * 4
    assert solution.measure(Response("displacement")) == pytest.approx(weight * 4 / 2e3)
    assert solution.measure(Response("stress")) == pytest.approx(weight)
    assert solution.measure(Response("reaction_x", face=ROOT)) == pytest.approx(-weight)


def test_a_moment_bends_a_bar_into_an_arc():
    loads = [Load(END, moment=(0, 2.0, 0))]
    solution = solve(meshed(BAR, 0.7), [Material(1e3, 0)], [Support(ROOT)], loads)
    assert solution.measure(Response("displacement_z", "mean", END)) == pytest.approx(
        -2 * 16 * 6 / 1e3
    )
    assert solution.measure(Response("principal_stress")) == pytest.approx(2 * 6)
    assert solution.measure(Response("reaction", face=ROOT)) == pytest.approx(0, abs=1e-9)


def test_a_moment_twists_a_shaft_whose_principal_stress_is_the_shear():
    mesh = meshed(OCC + "Cylinder(1) = {0, 5, 7, 4, 0, 0, 1};", 0.5)
    steel, shear = Material(1e3, 0.3), 2 * 3 / np.pi
    solution = solve(mesh, [steel], [Support(ROOT)], [Load(END, moment=(3.0, 0, 0))])
    assert solution.measure(Response("displacement")) == pytest.approx(
        4 * shear / steel.shear, rel=1e-3
    )
    principal, mises = (
        Response(kind, "mean", {"id": [1]}) for kind in ("principal_stress", "stress")
    )
    assert solution.measure(principal) == pytest.approx(shear, rel=0.005)
    assert solution.measure(mises) == pytest.approx(3**0.5 * shear, rel=0.005)


def test_the_largest_principal_stress_keeps_its_sign():
    loads = [Load({axis: "max"}, pressure=p) for axis, p in zip("xyz", (3, 2, 5), strict=True)]
    solution = solve(meshed(BAR, 1.0), [Material(1, 0.3)], ROLLERS, loads)
    assert solution.measure(Response("principal_stress")) == pytest.approx(-2)


@pytest.mark.parametrize("is_held", [False, True])
def test_a_warm_bar_grows_or_else_is_squeezed(is_held):
    supports = ROLLERS + [Support(END, ("x",))] * is_held
    material = Material(2e5, 0.3, expansion=1e-5)
    solution = solve(meshed(BAR, 1.0), [material], supports, [Load(temperature_change=50)])
    assert solution.field("stress") == pytest.approx(100 * is_held, abs=1e-8)
    assert solution.measure(Response("reaction_x", face=ROOT)) == pytest.approx(
        100 * is_held, abs=1e-8
    )
    assert solution.measure(Response("displacement_y")) == pytest.approx(5e-4 * (1 + 0.3 * is_held))


def test_two_materials_side_by_side_share_a_stretch():
    materials = [Material(1e3, 0), Material(3e3, 0, solid=["upper"])]
    loads = [
        Load({"x": 4, "z": (low, low + 0.5)}, (pull, 0, 0)) for low, pull in ((0, 1), (0.5, 3))
    ]
    solution = solve(meshed(TWO_BARS, 0.7), materials, [Support(ROOT)], loads)
    assert solution.displacement == pytest.approx(solution.mesh.points * [1e-3, 0, 0], abs=1e-12)
    assert solution.measure(Response("stress")) == pytest.approx(3)
    assert solution.measure(Response("stress", face={"y": 0, "z": (0, 0.5)})) == pytest.approx(1)


def test_a_bimetal_strip_curls_as_timoshenko_found():
    script = TWO_BARS.replace("4, 1, 0.5", "30, 1, 0.5")
    materials = [
        Material(1, 0.3, expansion=2e-5, solid=[1]),
        Material(2, 0.3, expansion=1e-5, solid=[2]),
    ]
    solution = solve(
        meshed(script, 0.5), materials, [Support(ROOT)], [Load(temperature_change=100)]
    )
    x, y, z = solution.mesh.points.T
    edge = (y == 0) & (z == 0) & (np.abs(x - 15) < 10)
    curvature = 2 * np.polyfit(x[edge], solution.displacement[edge, 2], 2)[0]
    assert curvature == pytest.approx(24 * 1e-3 / (14 + 2 + 1 / 2), rel=1e-3)


@pytest.mark.parametrize(
    ("solids", "message"),
    [
        ([[1]], "solid 2 has no material"),
        ([[1, 2], ["upper"]], "solid 2 is given two materials"),
        (
            [["uper"], []],
            "no solid 'uper': its ids are 1, 2, and its Physical Volumes are lower, upper",
        ),
    ],
)
def test_each_solid_has_one_material(solids, message):
    materials = [Material(1, 0, solid=each) for each in solids]
    with pytest.raises(FeaError, match=message):
        solve(meshed(TWO_BARS, 0.7), materials, [Support(ROOT)], [Load(END, pressure=1)])


def test_a_slanted_wedge_of_a_tube_slides_in_a_rigid_sleeve():
    """Lamé's u = A r + B / r, with u = 0 at r = 2 and a pressure of 1 at r = 1."""
    mesh, material = meshed(TUBE.replace("Pi/2", "Pi/5"), 0.15), Material(1, 0.3)
    radii = np.hypot(*mesh.points[mesh.triangles][..., :2].T)
    bore = {"id": [int(mesh.face_ids[(radii < 1.001).all(axis=0)][0])]}
    others = {"id": sorted(set(mesh.face_ids.tolist()) - set(bore["id"]))}
    solution = solve(mesh, [material], [Support(others, ("normal",))], [Load(bore, pressure=1.0)])
    a, r = -1 / (2 * material.lame + 10 * material.shear), np.hypot(*mesh.points[:, :2].T)
    assert solution.field("displacement") == pytest.approx(a * (r - 4 / r), abs=1e-3 * abs(3 * a))
    sleeve = {"id": [int(mesh.face_ids[(radii > 1.999).all(axis=0)][0])]}
    pressure, chord = -a * (2 * material.lame + 4 * material.shear), 4 * np.sin(np.pi / 10)
    found = solution.measure(Response("reaction", face=sleeve))
    assert found == pytest.approx(pressure * chord * 0.25, rel=0.01)


def test_a_shaft_that_only_slides_in_its_bearing_is_free_to_turn():
    mesh = meshed(OCC + "Cylinder(1) = {0, 0, 0, 4, 0, 0, 1};", 0.6)
    supports = [Support({"id": [1]}, ("normal",)), Support(ROOT, ("normal",))]
    with pytest.raises(FeaError, match="free to rotate about x"):
        solve(mesh, [Material(1, 0.3)], supports, [Load(END, pressure=1.0)])


def test_a_propped_cantilever_puts_three_eighths_on_the_prop():
    mesh, prop = meshed(OCC + "Box(1) = {0, 0, 0, 40, 1, 1};", 1.0), {"x": 40}
    supports = [Support(ROOT), Support(prop, ("z",))]
    solution = solve(mesh, [Material(1, 0)], supports, [Load({"z": 1}, pressure=0.2)])
    assert solution.measure(Response("reaction_z", face=prop)) == pytest.approx(3, rel=2e-3)
    assert solution.measure(Response("reaction", face=[ROOT, prop])) == pytest.approx(8)
    with pytest.raises(FeaError, match="has no support"):
        solution.measure(Response("reaction", face={"z": 0}))
