"""Abaqus's layouts, with made-up numbers."""

import pytest

from ghqrm.models.listings.tables import Absent, Unsure
from tests.support.listings import column, selection

TITLE = "   THE FOLLOWING TABLE IS PRINTED"


def stresses(kind, name, *values):
    rows = "".join(f"{n:12}   1        {value:9.3f}\n" for n, value in enumerate(values, 1))
    return (
        f"{TITLE} AT THE INTEGRATION POINTS FOR ELEMENT TYPE {kind} AND ELEMENT SET\n   {name}\n\n"
        f"    ELEMENT  PT FOOT-       MISES\n                NOTE\n\n{rows}\n"
        f" MAXIMUM                {max(values):9.3f}\n ELEMENT                        1\n\n"
    )


def increment(step, number, tables):
    start = f"{'':24}S T E P {step:7}     S T A T I C   A N A L Y S I S\n\n" * (number == 1)
    return f"{start}{'':32}INCREMENT {number:5} SUMMARY\n\n{tables}"


def test_every_element_type_of_a_set_is_read():
    text = stresses("C3D8R", "ASSEMBLY_ROOT", 9, 8) + stresses("C3D6", "ASSEMBLY_ROOT", 1)
    assert column(text, "ASSEMBLY_ROOT", "MISES") == [9, 8, 1]
    assert column(text, "C3D6", "MISES") == [1]


def test_two_sets_are_told_apart_by_name():
    text = stresses("C3D8", "ASSEMBLY_ROOT", 9) + stresses("C3D8", "ASSEMBLY_ROOT-2", 1)
    assert column(text, "ASSEMBLY_ROOT", "MISES") == [9]
    assert column(text, "ROOT-2", "MISES") == [1]
    with pytest.raises(Unsure, match="different tables"):
        column(text, "integration points", "MISES")


@pytest.mark.parametrize(("case", "values"), [(None, [1]), (1, [9]), ("all", [4, 9, 1])])
def test_a_step_is_read_at_its_last_increment(case, values):
    steps = [(1, 1, 4), (1, 2, 9), (2, 1, 1)]
    text = "".join(increment(*at, stresses("S4R", "SKIN", value)) for *at, value in steps)
    assert column(text, "SKIN", "MISES", case=case) == values


def test_load_cases_within_a_step_are_not_mixed():
    text = increment(1, 1, stresses("S4R", "SKIN", 9) + stresses("S4R", "SKIN", 1))
    assert column(text, "SKIN", "MISES") == [1]
    assert "2 cases" in selection(text, "SKIN", "MISES").notes[0]


NODES = f"""{TITLE} FOR NODES BELONGING TO NODE SET TIP

       NODE FOOT-  U1             U2             UR3
            NOTE

        21      1.0000000E-03 -2.0000000E-03
        22  TR  0.0000000E+00 -4.0000000E-03  5.0000000E-01
"""


def test_footnotes_and_blank_cells_move_no_value():
    assert column(NODES, "set TIP", "U2") == [-0.002, -0.004]
    assert column(NODES, "set TIP", "UR3") == [0.5]


def test_rows_that_go_on_below_a_message_are_refused():
    text = f"{NODES} ***WARNING: LOOK\n        23      1.0000000E-03 -9.0000000E-03\n"
    with pytest.raises(Unsure, match="line 9: 23"):
        column(text, "set TIP", "U2")


def test_a_job_that_only_announced_its_table_has_no_result():
    text = f"{TITLE} FOR NODE SET TIP AT EVERY 1 INCREMENT\n\n   U1      U2\n"
    with pytest.raises(Absent):
        column(text, "set TIP", "U2")


def test_frequencies_and_buckling_factors():
    title = f"{'':30}E I G E N V A L U E    O U T P U T\n\n"
    text = "   Abaqus 2023        Date 01-May-2025   Time 10:00:00\n" + increment(1, 1, title)
    text += """ MODE NO      EIGENVALUE              FREQUENCY         GENERALIZED MASS
                             (RAD/TIME)   (CYCLES/TIME)

       1*    -1.00000E-03     0.0000         0.0000         1.0000
       2       3947.8         62.832         10.000         1.0000
"""
    text += increment(2, 1, title) + ' BUCKLING LOAD ESTIMATE = ("DEAD" LOADS) + EIGENVALUE\n\n'
    text += " MODE NO      EIGENVALUE\n\n       1       21.500\n"
    assert column(text, "eigenvalue output", "frequency") == [0, 10]
    assert column(text, "eigenvalue output", "rad/time", row="2") == [62.832]
    assert column(text, "eigenvalue output", "eigenvalue", row="1", case=1) == [-0.001]
    assert column(text, "buckling load estimate", "eigenvalue") == [21.5]


def test_a_table_of_zeros_gives_a_row_only_if_no_other_has_it():
    zeros = stresses("C3D6", "A", 1).partition("           1   1")[0]
    text = stresses("C3D8", "A", 9) + zeros + "   ALL VALUES IN THIS TABLE ARE ZERO\n"
    assert [column(text, "set A", "MISES", row=row) for row in ("1", "7")] == [[9], [0]]


def test_a_phase_is_never_taken_for_a_displacement():
    with pytest.raises(Unsure, match="SSD"):
        column(f"{NODES}        22  SSD 1.7900000E+02  1.7800000E+02\n", "set TIP", "U2")
