"""CalculiX's layouts, with made-up numbers. models/test_calculix.py runs the solver itself."""

import pytest

from ghqrm.models.listings.tables import Unsure
from tests.support.listings import column, selection


def vz(value, name="TIP", time=1.0, flag=""):
    title = f" displacements (vx,vy,vz) for set {name} and time  {time:.7E}"
    return f"\n{title}\n\n        21  0.000000E+00  0.000000E+00 {value:13.6E}{flag}\n"


def test_sets_whose_names_differ_by_a_number():
    text = vz(1, "SET-1") + vz(2, "SET-2") + vz(3, "SET-1-B", flag=" L")
    assert [column(text, f"set {name}", "vz") for name in ("Set-1", "Set-1-B")] == [[1], [3]]
    with pytest.raises(Unsure, match="(?s)different tables.*SET-1 .*SET-2"):
        column(text, "displacements", "vz")


INCREMENTS = [(1, 0.5), (1, 1.0), (2, 1.5)]


def test_steps_as_later_versions_print_them():
    parts = (f"{'':24}S T E P {step:7}\n{vz(time, time=time)}" for step, time in INCREMENTS)
    assert column("".join(parts), "set TIP", "vz", case=1) == [1.0]


def test_steps_from_the_status_file_and_never_by_guess():
    text = "".join(vz(time, time=time) for _, time in INCREMENTS)
    status = "".join(f"  {step}  1  1  2  {time:.6E}  0.5  0.5\n" for step, time in INCREMENTS)
    assert column(text, "set TIP", "vz", case=1, status=status) == [1.0]
    assert column(text, "set TIP", "vz", case="all") == [0.5, 1.0, 1.5]
    with pytest.raises(Unsure, match="does not number its steps"):
        column(text, "set TIP", "vz", case=1)


def test_a_title_that_is_part_of_another():
    title = " {}strains (elem, integ.pnt.,exx) for set A and time  1.0\n\n   1   1  {}\n"
    text = title.format("", 0.5) + title.format("mechanical ", 0.25)
    assert column(text, "strains", "exx") == [0.5]
    assert "mechanical" in selection(text, "strains", "exx").notes[0]


def test_names_that_do_not_cover_the_columns_are_not_placed():
    text = " surface stress vector (tx,ty), normal stress for set A and time  1.0\n\n"
    text += "   1   1  1.0E+00  2.0E+00  3.0E+00\n"
    assert column(text, "surface stress", 3) == [1]
    with pytest.raises(Unsure, match="Give the column's number"):
        column(text, "surface stress", "ty")


def test_a_row_that_is_cut_short_is_shown():
    with pytest.raises(Unsure, match="line 5: 22"):
        column(f"{vz(1)}        22  0.000000E+00  1.0\n", "set TIP", "vz")


def test_an_imaginary_part_is_never_taken_for_a_later_result():
    text = "P A R T I C I P A T I O N   F A C T O R S   F O R   F R E Q U E N C Y\n" + vz(9) + vz(1)
    assert column(text, ["set TIP", "real part"], "vz") == [9]
    with pytest.raises(Unsure, match="imaginary part"):
        column(text, "set TIP", "vz", case="last")


def test_a_set_with_a_longer_name_is_pointed_out():
    assert "TIP-2" in selection(vz(1, "TIP-2"), "set TIP", "vz").notes[0]
