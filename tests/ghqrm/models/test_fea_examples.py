"""The example studies' models, against CalculiX and against handbook values."""

import shutil

import meshio
import numpy as np
import pytest

from ghqrm.models.runner import execute
from ghqrm.study.load import load_study
from tests.support.fea_studies import STUDIES, load_model, new_context, run_model


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_calculix_agrees_with_fea_on_the_same_mesh(tmp_path):
    modulus, pressure = 213456.78901234567, 0.12345678901234567
    study = load_study(STUDIES / "calculix.yaml")
    context = new_context(tmp_path, study.model.templates + study.model.files)
    theirs = execute(study.recipe.run({"E": modulus, "q": pressure}), context).values["tip_z"]

    deck = meshio.read(STUDIES / "calculix" / "mesh.inp")
    tags = {
        name: [np.ones(len(deck.cells[0]), int)] for name in ("gmsh:physical", "gmsh:geometrical")
    }
    meshio.Mesh(deck.points, deck.cells, cell_data=tags).write(tmp_path / "beam.msh", "gmsh22")
    model = load_model(
        tmp_path,
        file="beam.msh",
        element_size=None,
        material={"modulus": "E", "poisson": 0.3},
        loads={"face": {"z": "max"}, "pressure": "F"},
    )
    _, ours = run_model(tmp_path, model, {"E": modulus, "F": pressure})
    with np.load(ours.mesh) as mesh, np.load(ours.folder / "field.npz") as field:
        (tip,) = np.flatnonzero((mesh["points"] == deck.points[deck.point_sets["TIP"]]).all(axis=1))
        assert field["displacement"][tip, 2] == pytest.approx(theirs, rel=1e-6)
    assert theirs == pytest.approx(-1.5 * pressure * 200**4 / (modulus * 10**3), rel=0.02)


def test_the_plate_has_the_handbook_stress_concentration(tmp_path):
    model = load_study(STUDIES / "own-part.yaml").model.fea
    force, diameter, width, thickness = 20000, 21, 60, 6
    responses, _ = run_model(tmp_path, model, {"P": force, "d": diameter})
    heywood = 2 + (1 - diameter / width) ** 3
    net_stress = force / ((width - diameter) * thickness)
    assert responses["stress"] == pytest.approx(heywood * net_stress, rel=0.03)
    assert 1 < responses["stretch"] / (force * 75 / (210000 * width * thickness)) < 1.2


def test_the_random_bracket_is_stiffer_with_a_thicker_shelf(tmp_path):
    model = load_study(STUDIES / "bracket-geometry.yaml").model.fea
    point = {"E": 200e9, "F": -1e4, "L": 0.2, "r": 0.08}
    nominal, thicker = (run_model(tmp_path, model, point | {"t": t})[0] for t in (0.01, 0.0104))
    assert nominal["deflection"] == pytest.approx(4.42816e-5, rel=0.005)
    # The traction's total grows as t, and the stiffness as t cubed.
    assert thicker["deflection"] / nominal["deflection"] == pytest.approx(1.04**-2, rel=0.01)
