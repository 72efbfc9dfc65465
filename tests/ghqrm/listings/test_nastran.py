"""Nastran's layouts, with made-up numbers."""

import pytest

from ghqrm.models.listings.tables import Absent, Unsure
from tests.support.listings import column, page, real, selection


def table(title, header, rows):
    spaced = "   ".join(" ".join(word) for word in title.split())
    return "\n".join([f"{'':30}{spaced}", *header, *rows, ""])


def displacements(*rows, title="DISPLACEMENT VECTOR"):
    header = ["      POINT ID.   TYPE          T1             T2             T3"]
    lines = [f"{n:14}      {kind}     {'  '.join(map(real, v))}" for n, kind, *v in rows]
    return table(title, header, lines)


def t3(*values, first=1):
    return displacements(*((first + i, "G", 0, 1, value) for i, value in enumerate(values)))


def solid(lines):
    header = [
        "0                CORNER        ------CENTER AND CORNER POINT STRESSES---------"
        "       DIR.  COSINES       MEAN",
        "  ELEMENT-ID    GRID-ID        NORMAL              SHEAR             PRINCIPAL"
        "       -A-  -B-  -C-     PRESSURE       VON MISES",
    ]
    return table("STRESSES IN HEXAHEDRON SOLID ELEMENTS (HEXA)", header, lines)


def point(name, s):
    def line(axis, shear, principal, k):
        return f"  {axis}  {real(k * s)}  {shear}  {real(0)}   {principal}  {real(-k * s)}  L{axis}"

    return [
        f"0{name:>22}{line('X', 'XY', 'A', 1)} 0.95-0.14-0.28  {real(-s)}   {real(10 * s)}",
        f"{'':23}{line('Y', 'YZ', 'B', 2)}-0.31 0.0  0.0",
        f"{'':23}{line('Z', 'ZX', 'C', 3)} 0.04 0.95-0.31",
    ]


BRICKS = ["0        11           0GRID CS  8 GP", *point("CENTER", 1), *point(5, 2)]
BRICKS += ["0        12           0GRID CS  8 GP", *point("CENTER", 3), *point(6, 4)]
SOLIDS = page(solid(BRICKS[:5])) + page(solid(BRICKS[5:]))


def test_solids_are_read_at_every_point_across_a_break_inside_an_element():
    assert column(SOLIDS, "stresses in hexahedron", "von mises") == [10, 20, 30, 40]
    assert column(SOLIDS, "stresses in hexahedron", "von mises", row="12") == [30, 40]
    assert column(SOLIDS, "hexa", "normal y") == [2, 4, 6, 8]
    assert column(SOLIDS, "hexa", "principal", row="11") == [-1, -2, -3, -2, -4, -6]


BAR_FORCES = page(
    table(
        "FORCES IN BAR ELEMENTS (CBAR)",
        [
            "0    ELEMENT         BEND-MOMENT END-A            BEND-MOMENT END-B"
            "                - SHEAR -               AXIAL",
            "       ID.         PLANE 1       PLANE 2        PLANE 1       PLANE 2"
            "        PLANE 1       PLANE 2         FORCE         TORQUE",
        ],
        ["{:13}    {} {}  {} {}  {} {}  {}  {}".format(4, *map(real, [1, 2, 3, 0, 5, 6, 7, 8]))],
    )
)


@pytest.mark.parametrize(
    ("name", "value"),
    [("axial", 7), ("axial force", 7), ("torque", 8), ("end-b plane 2", 0), ("shear plane 1", 5)],
)
def test_a_name_of_two_lines(name, value):
    assert column(BAR_FORCES, "forces in bar elements", name) == [value]


@pytest.mark.parametrize("name", ["shear", "plane 1", "bend-moment end-a"])
def test_a_name_above_several_columns_is_refused(name):
    with pytest.raises(Unsure, match="several columns"):
        column(BAR_FORCES, "forces in bar elements", name)


def rods(*stresses):
    halves = [f"{n:14}   {real(s)}{'':13}{real(-1)}{'':9}" for n, s in enumerate(stresses, 1)]
    header = [
        "       ELEMENT       AXIAL       SAFETY      TORSIONAL     SAFETY" * 2,
        "         ID.        STRESS       MARGIN        STRESS      MARGIN" * 2,
    ]
    lines = ["".join(halves[start : start + 2]) for start in range(0, len(halves), 2)]
    return page(table("STRESSES IN ROD ELEMENTS (CROD)", header, lines))


@pytest.mark.parametrize("name", ["axial", "axial stress", 2])
@pytest.mark.parametrize("stresses", [[5], [5, 0, 7], [5, 6, 7, 8]])
def test_both_rods_of_each_line(name, stresses):
    assert column(rods(*stresses), "stresses in rod", name) == stresses


def test_a_number_cannot_count_past_a_column_that_other_runs_may_fill():
    assert column(rods(5, 6), "stresses in rod", "torsional", row="2") == [-1]
    with pytest.raises(Unsure, match="column 3 is in doubt"):
        column(rods(5, 6), "stresses in rod", 3)


def test_each_end_of_a_bar_has_its_own_line():
    header = [
        "  ELEMENT        SA1           AXIAL          SA-MAX     M.S.-T",
        "    ID.          SB1           STRESS         SB-MAX     M.S.-C",
    ]
    rows = [
        f"0      13   {real(1)}  {real(2)}  {real(3)}  4.0E+00",
        f"{'':12}{real(5)}{'':17}{real(7)}",
    ]
    text = page(table("STRESSES IN BAR ELEMENTS (CBAR)", header, rows))
    names = ["SA1", "axial stress", "SA-MAX", "M.S.-T", "SB1", "SB-MAX"]
    found = [column(text, "stresses in bar", name, row="13") for name in names]
    assert found == [[1], [2], [3], [4], [5], [7]]
    assert "SB-MAX, which was not read" in selection(text, "stresses", "SA-MAX").notes[0]


def test_failure_indices_over_pages_that_break_inside_an_element():
    header = [
        "   ELEMENT  FAILURE    PLY   FP=FAILURE INDEX FOR PLY    FB=FAILURE INDEX FOR BONDING"
        "   FAILURE INDEX FOR ELEMENT      FLAG",
        "     ID      THEORY     ID  (DIRECT STRESSES/STRAINS)     (INTER-LAMINAR STRESSES)"
        "      MAX OF FP,FB FOR ALL PLIES",
    ]
    rows = []
    for element, index in ((1, 1.25), (2, 0.5), (3, 0.25)):
        rows += [f"{element:10}   STRAIN{1:7}{index:18.4f}   -12", f"{0.125:77.4f}"]
        rows += [f"{2:26}{0.0625:18.4f}   -1", f"{index:107.4f}" + f"{'***':>15}" * (index > 1)]
    title = "FAILURE INDICES FOR LAYERED COMPOSITE ELEMENTS (QUAD4)"
    text = "".join(page(table(title, header, part)) for part in (rows[:6], rows[6:7], rows[7:]))
    assert column(text, "failure indices", "failure index for element") == [1.25, 0.5, 0.25]
    assert column(text, "failure indices", "FP", row="2") == [0.5, 0.0625]
    assert column(text, "failure indices", "bonding") == [0.125] * 3


def shells(element, number, stress, last="VON MISES"):
    header = ["  ELEMENT      FIBER", f"    ID.       DISTANCE          {last}"]
    rows = [f"0{number:8}   {real(-1)}     {real(stress)}", f"{'':12}{real(1)}     {real(1)}"]
    return page(table(f"STRESSES IN {element}", header, rows))


def test_all_element_types_under_a_heading_are_read_or_named():
    text = shells("QUADRILATERAL ELEMENTS (QUAD4)", 12345678, 9)
    text += shells("QUADRILATERAL ELEMENTS (QUAD8)", 2, 4)
    text += shells("TRIANGULAR ELEMENTS (TRIA3)", 3, 5, "MAX SHEAR")
    assert column(text, "stresses in quadrilateral", "von mises") == [9, 1, 4, 1]
    assert column(text, "QUAD4", "von mises", row="12345678") == [9, 1]
    assert "(TRIA3)" in selection(text, "stresses", "von mises").notes[0]


SUBCASES = page(t3(9), 10) + page(t3(8, first=2), 10) + page(t3(1, 2), 20) + page(t3(3), 30)


@pytest.mark.parametrize(
    ("case", "values"),
    [(None, [3]), ("last", [3]), (10, [9, 8]), ("10,30", [9, 8, 3]), ("all", [9, 8, 1, 2, 3])],
)
def test_case_chooses_subcases(case, values):
    assert column(SUBCASES, "displacement vector", "T3", case=case) == values
    notes = selection(SUBCASES, "displacement vector", "T3", case=case).notes
    assert ["only the last was read: subcase 30" in note for note in notes] == [True] * (not case)


def test_a_subcase_that_is_not_there():
    with pytest.raises(Unsure, match="`case`: 10, 20, 30"):
        column(SUBCASES, "displacement vector", "T3", case=1)
    with pytest.raises(Absent, match="only up to subcase 30"):  # the solver may have stopped
        column(SUBCASES, "displacement vector", "T3", case=40)


def test_an_excerpt_that_lacks_its_first_line_keeps_its_subcase():
    assert column(SUBCASES.partition("\n")[2], "displacement", "T3", case=10) == [9, 8]


def test_load_steps_and_design_cycles_are_not_mixed():
    steps = "".join(page(t3(k), state=f"     LOAD STEP =  {k:.5E}") for k in (0.5, 1.0))
    assert column(steps, "displacement", "T3", case=1) == [1]
    cycles = page(t3(5, 6)) + page(t3(7, 8))
    assert column(cycles, "displacement", "T3", case=1) == [7, 8]
    assert "several results" in selection(cycles, "displacement", "T3", case=1).notes[0]


@pytest.mark.parametrize("case", [None, "all"])
def test_a_mode_shape_is_never_taken_for_a_load_case(case):
    text = page(t3(5)) + page(t3(1), 2, "      EIGENVALUE =  2.500000E+00")
    assert column(text, "displacement", "T3", case=1) == [5]
    with pytest.raises(Unsure, match="mode shape"):
        column(text, "displacement", "T3", case=case)


def test_scalar_points_are_no_translations():
    text = page(displacements((1, "G", 1, 2, 3), (101, "S", 7, 8, 9)))
    assert column(text, "displacement", "T3") == [3]
    assert "scalar points" in selection(text, "displacement", "T3").notes[0]


def test_real_and_imaginary_parts_must_be_told_apart():
    text = displacements((1, "G", 1, 2, 3), title="COMPLEX DISPLACEMENT VECTOR")
    text = text.replace("      POINT", f"{'':50}(REAL/IMAGINARY)\n      POINT")
    text = page(f"{text}{'':26}{real(4)}  {real(5)}  {real(6)}\n")
    assert column(text, "displacement", "T3 imaginary", row="1") == [6]
    with pytest.raises(Unsure, match="'T3 REAL', 'T3 IMAGINARY'"):
        column(text, "displacement", "T3")


def test_a_spectral_density_is_told_from_its_root_mean_square():
    named = (("POWER SPECTRAL DENSITY FUNCTION", 9), ("ROOT MEAN SQUARE", 3))
    text = "".join(
        page(t3(v).replace("      POINT", f"{'':50}( {n} )\n      POINT")) for n, v in named
    )
    assert column(text, ["displacement", "spectral"], "T3") == [9]
    with pytest.raises(Unsure, match="different tables"):
        column(text, "displacement", "T3", case="last")


def test_curvatures_are_no_strains():
    header = ["  ELEMENT      STRAIN", "    ID.       CURVATURE         MAJOR"]
    rows = [f"0{7:8}   {real(0)}     {real(2)}", f"{'':12}{real(-1)}     {real(9)}"]
    text = page(table("STRAINS IN QUADRILATERAL ELEMENTS (QUAD4)", header, rows))
    assert [column(text, "strains", name) for name in ("major", "major curvature")] == [[2], [9]]


def test_eigenvalues():
    header = [
        "   MODE    EXTRACTION      EIGENVALUE            CYCLES            GENERALIZED",
        "    NO.       ORDER                                                   MASS",
    ]
    rows = [f"{n:9}{n:10}       {real(2 * n)}       {real(n / 2)}       {real(1)}" for n in (1, 2)]
    text = page(table("REAL EIGENVALUES", header, rows))
    assert column(text, "real eigenvalues", "eigenvalue", row="1") == [2]
    assert column(text, "real eigenvalues", "cycles") == [0.5, 1]


ROW = t3(7, first=9).splitlines()[-1]


@pytest.mark.parametrize(
    ("rest", "shown"),
    [
        ("     TYPE = BAR   LARGEST    2.143645E+04\n", "LARGEST"),
        (f" *** USER WARNING MESSAGE 1\n{ROW}\n", "7.000000E"),
        (page(ROW), "7.000000E"),
        (f"{ROW}   {real(4)}\n", "4.000000E"),
    ],
    ids=["strange line", "after a message", "no heading", "unnamed column"],
)
def test_a_line_that_is_not_read_is_shown(rest, shown):
    with pytest.raises(Unsure, match=rf"line \d+: .*{shown}"):
        column(page(t3(1, 2)) + rest, "displacement", "T3")


def test_the_echo_of_the_input_is_no_result():
    echo = table("CASE CONTROL ECHO", [], ["     1     DISPLACEMENT = ALL", "     2     12"])
    with pytest.raises(Absent, match="no heading"):
        column(page(echo), "displacement", 1)
