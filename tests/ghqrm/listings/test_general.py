"""Listings in no known layout: every row is read, or the line in doubt is shown."""

import pytest

from ghqrm.models.listings.tables import Unsure
from tests.support.listings import column, selection

HEAD = "results\n  node      ux      uy\n"
ROWS = "     1     0.5     1.5\n     2     0.6     2.5\n"
MORE = "     3     0.7     9.5\n"
FORCES = "# Force\n#\n# Time \t(fx fy fz)\t(mx my mz)\n0.5 \t(1e+00 2e+00 3e+00)\t(4.0 5.0 6.0)\n"


@pytest.mark.parametrize(
    ("text", "heading", "name", "values"),
    [
        (FORCES, "Time", "mx", [4]),
        (FORCES, "Force", "fz", [3]),
        ('\x1b[1mresults\x1b[0m\n"n","a"\n"1","0.5"\n', "results", "a", [0.5]),
        ("# Time  forces(p v)\n1 ((1.0 2.0) (3.0 4.0))\n", "Time", 4, [3]),
        ("t Cd Cd(f)\n1 0.5 0.25\n", "Cd", "Cd", [0.5]),
        ("results\nnode ux uy\n- mm mm\n1 0.5 12.5\n1000 0.25 3.5\n", "results", "uy", [12.5, 3.5]),
        ("results\nn,a,b\n1,,3.5\n2,4.5,5\n", "results", "a", [4.5]),
        (HEAD + "     1     0.5\n     2             2.5\n", "results", "uy", [2.5]),
        (
            "results\n n   s     n   s\n 1  1.5    2  2.5\n 3  3.5\n",
            "results",
            "s",
            [1.5, 2.5, 3.5],
        ),
        (HEAD + ROWS + "  ------\n  MAX      0.6     2.5\n", "results", "uy", [1.5, 2.5]),
        (HEAD + ROWS + "\nreactions\n  node   fx   fy\n" + MORE, "results", "uy", [1.5, 2.5]),
        (HEAD + ROWS + "\f\n" + HEAD + MORE, "results", "uy", [1.5, 2.5, 9.5]),
        ("results\n   mass  max stress\n0  10.1       210.5\n", "results", "mass", [10.1]),
        ("results\n n   f\n 1   1,234.5\n", "results", 2, [1234.5]),
        (HEAD + "     1   0.5E-002-0.25E-001\n", "results", "uy", [-0.025]),
        (HEAD + ROWS + "Elapsed time 1.5 s, memory 20.5 MB\n", "results", "uy", [1.5, 2.5]),
        (HEAD + ROWS + " *** USER INFORMATION MESSAGE 41\n", "results", "uy", [1.5, 2.5]),
        (HEAD.replace("\n", "\nfor beams\n", 1) + ROWS, ["results", "beams"], "ux", [0.5, 0.6]),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_read(text, heading, name, values):
    assert column(text, heading, name) == values


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "   tip     0.7     9.5\n" + ROWS,
        HEAD + ROWS + "   tip     0.7     9.5\n",
        HEAD + ROWS + "     3 at the root is 9.5\n",
        HEAD + ROWS + "WARNING: element 7 is distorted\n" + MORE,
        HEAD + ROWS + "  --------\n" + MORE,
        HEAD + ROWS + "material 2\n" + MORE,
        HEAD + ROWS + "\nmy job      PAGE 2\nmy label\n" + MORE,
        HEAD + ROWS + "3 9.5\n",
        HEAD + ROWS + "     3     0.7     9.5*\n",
        HEAD + ROWS + "Writing restart\nMaximum step reduced\n" + MORE,
        HEAD + ROWS + " ...\n" + MORE,
        "results\nnode\tux\tuy\n1\t\t0.3\n2\t9.5\t\n",
        HEAD + ROWS + "some text\n" + HEAD + MORE,
    ],
    ids=lambda text: text[-30:].strip(),
)
def test_a_row_is_never_lost_in_silence(text):
    with pytest.raises(Unsure, match=r"line \d+: .*9\.5"):
        column(text, "results", "uy")


def test_words_of_an_upper_line_are_not_counted_off():
    text = "results\n ELEMENT  BENDING MOMENT   AXIAL\n   ID        PLANE 1      FORCE    TORQUE\n"
    text += "    1       1.00E+00    2.00E+00  3.00E+00\n"
    assert column(text, "results", "axial") == [2]


def test_cases_are_numbered_as_the_listing_does_or_else_counted():
    numbered = "".join(f"step {n}\n{HEAD}     1     0.5     {n}.5\n" for n in (4, 6))
    assert column(numbered, "results", "uy", case=4) == [4.5]
    assert "`case`: 4, 6" in selection(numbered, "results", "uy").notes[0]
    assert column(numbered.replace("step", "time"), "results", "uy", case=2) == [6.5]


def test_a_step_that_is_named_once_holds_for_all_its_increments():
    tables = [f"{HEAD}     1     0.5     {n}.5\n" for n in range(4)]
    text = "STEP 1\n{}later\n{}STEP 2\n{}later\n{}".format(*tables)
    assert [column(text, "results", "uy", case=step) for step in (1, 2)] == [[1.5], [3.5]]


def test_titles_that_differ_by_a_name_are_different_tables():
    text = "".join(HEAD.replace("results", f"results in Part-{n}") + ROWS for n in (1, 2))
    with pytest.raises(Unsure, match="different tables"):
        column(text, "results", "uy")
