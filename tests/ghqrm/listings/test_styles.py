"""Listings in the styles of Nastran, Abaqus and ANSYS. The numbers are made up."""

import pytest

from ghqrm.models.listings.tables import Absent, Unsure
from tests.support.listings import column
from tests.support.user_files import load, refusal


def page(number, subcase, table):
    return (
        f"1    WING RIB                          MAY  2, 2025  NASTRAN     PAGE {number:5}\n\n"
        f"0                                                        SUBCASE {subcase}\n\n{table}"
    )


def displacements(*rows):
    lines = [f"{i:14}      G     {t1:<15}{t2:<15}{t3:<15}" for i, t1, t2, t3 in rows]
    return (
        "                          D I S P L A C E M E N T   V E C T O R\n\n"
        "      POINT ID.   TYPE          T1             T2             T3\n"
        + "\n".join(lines)
        + "\n"
    )


PLATES = """\
              S T R E S S E S   I N   Q U A D R I L A T E R A L   E L E M E N T S
  ELEMENT      FIBER
    ID.       DISTANCE           NORMAL-X       NORMAL-Y        VON MISES       M.S.
0      11   -5.000000E-02      1.200000E+02  -3.000000E+01    1.374773E+02    1.5E+00
             5.000000E-02     -1.900000E+02   3.100000E+01    2.072462E+02
0      12   -5.000000E-02      8.000000E+01   1.000000E+01    7.549834E+01    3.6E+00
             5.000000E-02     -7.000000E+01  -1.100000E+01    6.519969E+01
"""
NASTRAN = (
    page(1, 1, "     DISPLACEMENT = ALL\n")
    + page(2, 1, displacements((1, " 0.0", " 0.0", "-9.000000E-01")))
    + page(3, 1, displacements((7, " 1.000000E-03", " 0.0", "-8.000000E-01")))
    + page(4, 2, displacements((2, " 0.0", " 0.0", "-4.000000E-01"), (3, " 0.0", " 0.0", " 0.0")))
    + page(5, 2, displacements((8, " 2.000000E-03", " 0.0", "-1.500000E-01")))
    + page(6, 2, PLATES)
    + "1                              * * * END OF JOB * * *\n"
)


def increment(number, u2, mises):
    return f"""
                              INCREMENT     {number} SUMMARY
 TIME INCREMENT COMPLETED  0.500    ,  FRACTION OF STEP COMPLETED  {number / 2}

                                       E L E M E N T   O U T P U T

   THE FOLLOWING TABLE IS PRINTED FOR ALL ELEMENTS WITH TYPE CPS4 AT THE INTEGRATION POINTS

    ELEMENT  PT FOOT-       S11         MISES
                NOTE

           1   1          -12.50       {mises[0]}
           1   2   OR      40.25       {mises[1]}

 MAXIMUM                   40.25       999.0
 ELEMENT                       1           1

                                       N O D E   O U T P U T

   THE FOLLOWING TABLE IS PRINTED FOR NODES BELONGING TO NODE SET TIP

       NODE FOOT-  U1             U2
            NOTE

        21      1.0000000E-03 {u2[0]:14.7E}
        42       0.000        {u2[1]:14.7E}

   THE FOLLOWING TABLE IS PRINTED FOR NODES BELONGING TO NODE SET TIP2

       NODE FOOT-  RF1            RF2
            NOTE

   ALL VALUES IN THIS TABLE ARE ZERO
"""


ABAQUS = increment(1, (-7, -8), (500.5, 600.5)) + increment(2, (-0.5, -0.25), (101.5, 202.5))
ANSYS_PAGE = """
 ***** POST1 NODAL DEGREE OF FREEDOM LISTING *****
  LOAD STEP=     {}  SUBSTEP=     1
    NODE      UX           UY
{:8}  0.12000E-02{:.5E}
"""
ANSYS = "".join(ANSYS_PAGE.format(*row) for row in [(1, 3, -9), (2, 1, -3), (2, 2, -2)])
CALCULIX = """
 displacements (vx,vy,vz) for set TIP and time  0.1000000E+01

        21 -1.0E+00 -2.0E+00 -3.0E+00

 forces (fx,fy,fz) for set TIP and time  0.1000000E+01

        21  4.0E+00  5.0E+00  6.0E+00
"""


@pytest.mark.parametrize(
    ("text", "heading", "name", "values"),
    [
        (NASTRAN, "displacement vector", "T3", [-0.4, 0, -0.15]),
        (NASTRAN, "displacement vector", "t1", [0, 0, 0.002]),
        (NASTRAN, "D I S P L A C E M E N T", -1, [-0.4, 0, -0.15]),
        (NASTRAN, "displacement vector", 5, [-0.4, 0, -0.15]),
        (
            NASTRAN,
            "stresses in quadrilateral",
            "von Mises",
            [137.4773, 207.2462, 75.49834, 65.19969],
        ),
        (NASTRAN, "stresses in quadrilateral", "M.S.", [1.5, 3.6]),
        (ABAQUS, "element output", "MISES", [101.5, 202.5]),
        (ABAQUS, "node set TIP", "U2", [-0.5, -0.25]),
        (ABAQUS, "node set TIP", "U1", [0.001, 0]),
        (ABAQUS, "node set TIP", 3, [-0.5, -0.25]),
        (ABAQUS, "the following table", "U2", [-0.5, -0.25]),
        (ABAQUS, "node set TIP2", "RF2", [0]),
        (ANSYS, "degree of freedom listing", "UY", [-3, -2]),
        (CALCULIX, "set TIP", "vy", [-2]),
        (CALCULIX, ["forces", "TIP"], -1, [6]),
        ("stress\n1 9.0\nstep 2\nstress\n2 0.5\n3 NaN\n", "stress", 2, [0.5, "NaN"]),
        ("stress\n0.1 9.0\nstress\n0.2 0.5\n", "stress", 2, [0.5]),
        ("results\nnode,ux,uy\n1,0.5,2\n2,0.25,3\n", "results", "uy", [2, 3]),
        ("Spannung\n1  0,25  1,5E+02\n2  0,75  2,5E+02\n", "Spannung", 3, [150, 250]),
    ],
    ids=lambda value: str(value)[:20].strip(),
)
def test_a_column_of_the_last_block(text, heading, name, values):
    assert column(text, heading, name) == pytest.approx(values)


def test_one_row_by_its_first_cell():
    assert column(NASTRAN, "displacement vector", "T3", row="8") == [-0.15]
    assert column(NASTRAN, "stresses", "von Mises", row="11") == [137.4773, 207.2462]


@pytest.mark.parametrize(
    ("text", "heading", "name", "cause"),
    [
        (CALCULIX, "set TIP", 2, "different tables"),
        (ABAQUS, "the following table", 2, "different tables"),
        (ABAQUS, "element output", 4, "column 4 is in doubt"),
        (CALCULIX + CALCULIX.replace("forces", "total force"), "force", "fx", "different tables"),
        (CALCULIX + "E I G E N V A L U E    N U M B E R  1" + CALCULIX, "forces", 2, "mode shape"),
        (CALCULIX, "forces", 5, "has 4 columns"),
        (CALCULIX, "forces", "vz", "no column is called 'vz'"),
    ],
    ids=lambda value: str(value)[:20].strip(),
)
def test_a_request_that_could_be_misread_is_refused(text, heading, name, cause):
    with pytest.raises(Unsure, match=cause):
        column(text, heading, name)


@pytest.mark.parametrize("rest", ["", CALCULIX[CALCULIX.index(" forces") :]], ids=["end", "other"])
def test_an_empty_last_block_is_not_made_up_from_another(rest):
    text = CALCULIX + "\n displacements (vx,vy,vz) for set TIP and time  0.2000000E+01\n\n" + rest
    with pytest.raises(Absent, match="no rows"):
        column(text, "displacements", 2)


def study(response):
    return (
        f"limit_state: z\nmodel:\n  command: solver {{{{E*F}}}}\n  responses: {{z: {response}}}\n"
    )


def test_a_pattern_that_sees_only_the_first_row_is_queried(tmp_path):
    anchored = r"{pattern: 'plastic strain.*set ROOT.*\s+\d+\s+\d+\s+(\S+)', match: max}"
    assert "only the first row" in load(tmp_path, study(anchored)).warnings[0]
    assert not load(tmp_path, study(r"{pattern: '^\s+\d+\s+(\S+)$', match: max}")).warnings


def test_a_heading_needs_a_column(tmp_path):
    assert "responses.z.column" in refusal(tmp_path, study("{heading: stresses}"))


@pytest.mark.parametrize(("given", "kept"), [("02", "2"), ("All", "all"), ("[3, 1]", "1,3")])
def test_a_case_has_one_spelling(tmp_path, given, kept):
    loaded = load(tmp_path, study(f"{{heading: a, column: 2, case: {given}}}"))
    assert loaded.model.outputs["z"].case == kept


def test_a_case_is_a_number_and_needs_a_heading(tmp_path):
    assert "z.case" in refusal(tmp_path, study("{heading: a, column: 2, case: wind}"))
    assert "z.heading" in refusal(tmp_path, study("{pattern: '(.)', case: 1}"))
