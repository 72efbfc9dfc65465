"""Solves against closed forms and published values."""

import numpy as np
import pytest

from fea.bracket import Bracket
from fea.errors import FeaError
from fea.meshing import mesh_bracket
from fea.problem import Load, Material, Response, Support
from fea.solver import solve
from tests.support.parts import BAR, OCC, TUBE, meshed

STEEL = Material(200e9, 0.3)
ROLLERS = [Support({axis: 0}, (axis,)) for axis in "xyz"]
CLAMP = [Support({"x": "min"})]
BRACKET = Bracket(0.2, 0.2, 0.2, 0.01, 0.01, 0.08, 0.1)
BORE = {"x": (0, 1), "y": (0, 1)}


def test_patch_under_triaxial_stress():
    stress = np.array([3e6, -1e6, 2e6])
    loads = [Load({axis: "max"}, tuple(np.diag(stress)[i])) for i, axis in enumerate("xyz")]
    mesh = meshed(BAR, 0.5)
    solution = solve(mesh, [STEEL], ROLLERS, loads)
    strain = (1.3 * stress - 0.3 * stress.sum()) / 200e9
    assert np.abs(solution.displacement - mesh.points * strain).max() < 1e-10 * strain.max()
    assert np.abs(solution.stresses[0] - np.diag(stress)).max() < 1e-9 * stress.max()
    assert solution.measure(Response("stress")) == pytest.approx(np.sqrt(13) * 1e6)
    assert solution.measure(Response("displacement_x", "mean")) == pytest.approx(2 * strain[0])
    on_top = Response("displacement_y", "mean", {"z": "max"})
    assert solution.measure(on_top) == pytest.approx(strain[1] / 2)
    assert solution.measure(Response("displacement_y")) == pytest.approx(-strain[1])


def test_patch_under_simple_shear():
    shear = 1e6
    loads = [
        Load({"z": "max"}, (shear, 0, 0)),
        Load({"x": "max"}, (0, 0, shear)),
        Load({"x": "min"}, (0, 0, -shear)),
    ]
    mesh = meshed(BAR, 0.5)
    solution = solve(mesh, [STEEL], [Support({"z": 0})], loads)
    exact = np.outer(mesh.points[:, 2], [shear * 2.6 / 200e9, 0, 0])
    assert np.abs(solution.displacement - exact).max() < 1e-10 * exact.max()
    assert solution.field("stress") == pytest.approx(np.sqrt(3) * shear)


def test_cantilever_follows_beam_theory():
    length, width, depth, force = 1.0, 0.04, 0.05, -100.0
    mesh = meshed(OCC + f"Box(1) = {{0, 0, 0, {length}, {width}, {depth}}};", 0.025)
    solution = solve(mesh, [STEEL], CLAMP, [Load({"x": length}, force=(0, 0, force))])
    inertia = width * depth**3 / 12
    bending = force * length**3 / (3 * STEEL.modulus * inertia)
    shear = force * length / (5 / 6 * STEEL.shear * width * depth)
    tip = solution.measure(Response("displacement_z", "mean", {"x": "max"}))
    assert tip == pytest.approx(bending + shear, rel=0.01)
    x, _, z = mesh.points.T
    middle = np.abs(x - length / 2) < length / 4
    flexure = -force * (length - x) * (z - depth / 2) / inertia
    assert np.abs(solution.stresses[0, :, 0, 0] - flexure)[middle].max() < 0.01 * flexure.max()


def test_thick_tube_converges_to_lame_solution():
    supports = [*ROLLERS, Support({"z": "max"}, ("z",))]
    errors = []
    for size in (0.3, 0.15):
        mesh = meshed(TUBE, size)
        solution = solve(mesh, [Material(1, 0.3)], supports, [Load(BORE, pressure=3.0)])
        radius = np.hypot(*mesh.points[:, :2].T)
        exact = 1.3 * (0.4 * radius + 4 / radius)
        errors.append(np.sqrt(np.mean((solution.field("displacement") / exact - 1) ** 2)))
    assert errors[1] < 2e-4
    assert np.log2(errors[0] / errors[1]) > 2.3  # 3 in the limit
    mises = np.sqrt(((5 + 3) ** 2 + (5 - 0.6) ** 2 + (0.6 + 3) ** 2) / 2)
    assert solution.measure(Response("stress", "mean", BORE)) == pytest.approx(mises, rel=0.015)


def test_reactions_balance_every_kind_of_load():
    loads = [
        Load({"x": "max"}, force=(1.0, 2.0, 3.0)),
        Load({"z": "max"}, pressure=5.0),
        Load({"y": 0}, traction=(0.5, 0, 0)),
    ]
    mesh = meshed(BAR, 0.5)
    reactions = solve(mesh, [STEEL], CLAMP, loads).reactions
    forces = np.array([[1, 2, 3], [0, 0, -20], [2, 0, 0]])
    centres = np.array([[4, 0.5, 0.5], [2, 0.5, 1], [2, 0, 0.5]])
    assert reactions.sum(axis=0) == pytest.approx(-forces.sum(axis=0))
    moment = np.cross(mesh.points, reactions).sum(axis=0)
    assert moment == pytest.approx(-np.cross(centres, forces).sum(axis=0))


@pytest.mark.parametrize(("size", "expected"), [(0.02, 4.38141e-5), (0.0135, 4.42816e-5)])
def test_bracket_deflection(size, expected):
    """The values come from a separate mesh and solve of the same part."""
    mesh = mesh_bracket(BRACKET, size)
    solution = solve(mesh, [STEEL], [Support("back")], [Load("tip", (0, 0, -1e4))])
    assert solution.measure(Response("displacement_z")) == pytest.approx(expected, rel=0.001)
    assert solution.measure(Response("displacement")) == pytest.approx(expected, rel=0.005)
    assert solution.reactions.sum(axis=0) == pytest.approx([0, 0, 20], abs=1e-6)


def test_no_load_gives_no_displacement():
    solution = solve(meshed(BAR, 1.0), [STEEL], CLAMP, [Load({"x": "max"})])
    assert not solution.displacement.any()


@pytest.mark.parametrize(
    ("supports", "message"),
    [
        ([], "part is free to move along x and y and z"),
        (ROLLERS[:2], "part is free to move along z"),
        ([Support({"x": 0}, ("y", "z")), Support({"y": 0}, ("x",))], "free to rotate about z"),
    ],
)
def test_a_part_that_can_move_is_refused(supports, message):
    with pytest.raises(FeaError, match=message):
        solve(meshed(BAR, 1.0), [STEEL], supports, [Load({"z": "max"}, pressure=1.0)])


def test_a_load_that_only_a_support_feels_is_refused():
    with pytest.raises(FeaError, match="would have no effect"):
        solve(meshed(BAR, 1.0), [STEEL], ROLLERS, [Load({"x": 0}, pressure=1.0)])


def test_rounding_error_is_noticed():
    with pytest.raises(FeaError, match="ill-conditioned"):
        solve(meshed(BAR, 1.0), [Material(1, 0.5 - 1e-15)], CLAMP, [Load({"z": 1}, pressure=1.0)])


@pytest.mark.parametrize(("modulus", "poisson"), [(0, 0.3), (-1, 0.3), (1, 0.5), (1, -1)])
def test_impossible_materials(modulus, poisson):
    with pytest.raises(FeaError, match="must be"):
        Material(modulus, poisson)
