"""Files of measured values: their units, and files without a header."""

import io
import re

import openpyxl
import pytest

from tests.support.user_files import load, refusal, write

LIMIT_STATE = "limit_state: 400 - X"


def variable(unit, keys=""):
    return f"variables:\n  X: {{distribution: normal, data: {{file: x.csv{keys}}}, unit: {unit}}}\n"


def values(folder, content, unit="m/s", keys=""):
    write(folder, "x.csv", content)
    return load(folder, LIMIT_STATE, variable(unit, keys)).inputs.variables["X"]["data"]


def refused(folder, content, unit="m/s", keys=""):
    write(folder, "x.csv", content)
    return refusal(folder, LIMIT_STATE, variable(unit, keys))


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    ("head", "unit"),
    [
        ("X (°C)", "K"),
        ("X (K)", "°C"),
        ("X\n°F", "°C"),
        ("# X in degC\nX", "K"),
        ("# rise (°C)", "K"),
        ("X (K)\n29\nX (°C)", "K"),
    ],
)
def test_a_temperature_on_another_scale_is_queried(tmp_path, head, unit):
    message = refused(tmp_path, f"{head}\n28\n31\n30\n", unit)
    assert all(words in message for words in (f"`delta {unit}`", f"`absolute {unit}`"))


@pytest.mark.parametrize(
    ("heading", "unit", "expected"),
    [
        ("°C", "delta K", 27),
        ("delta °F", "K", 15),
        ("°C", "absolute K", 300.15),
        ("absolute celsius", "K", 300.15),
        ("°C", "degC", 27),
        ("°R", "K", 15),
    ],
)
def test_a_temperature_that_is_settled_is_converted(tmp_path, heading, unit, expected):
    assert values(tmp_path, f"X ({heading})\n27\n31\n30\n", unit)[0] == pytest.approx(expected)


def test_a_temperature_is_not_both_absolute_and_a_difference(tmp_path):
    assert "one is an absolute" in refused(tmp_path, "X (absolute °C)\n27\n31\n30\n", "delta K")


@pytest.mark.parametrize(
    ("head", "unit"),
    [("X (ton)", "kg"), ("X (kg)", "ton"), ("# X in tons\nX", "kg"), ("# mt", "kg")],
)
def test_an_ambiguous_unit_is_refused_wherever_it_stands(tmp_path, head, unit):
    assert "`tonne` (1,000 kg)" in refused(tmp_path, f"{head}\n10\n11\n9\n", unit)


@pytest.mark.parametrize("head", ["X", "X (ton)", "X (tons)"])
def test_an_ambiguous_unit_that_is_only_a_label_is_accepted(tmp_path, head):
    assert values(tmp_path, f"{head}\n10\n11\n9\n", "ton") == [10, 11, 9]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("21.5\n18\n25\n", ""),
        ("21.5\r\n\r\n  18\r\n2.5E1".encode("utf-16"), ""),
        ("# Annual maxima, 1990 to 1992\n21.5\n18\n# a new mast\n25\n", ""),
        ("# gusts (km/h)\n77.4\n64.8\n90\n", ""),
        ('"21.5",\n"18",\n"25",\n', ""),
        ("21,5\n18\n25\n", ", decimal: comma"),
        (workbook([None, 21.5], [None, 18], [None, 25]), ""),
    ],
)
def test_without_a_header_every_number_is_a_value(tmp_path, content, keys):
    assert values(tmp_path, content, keys=keys) == pytest.approx([21.5, 18, 25])


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("1990,21\n1991,18\n1992,25\n", "", "line 1: '1990,21' could be one number or several"),
        ("1 210\n2 180\n3 250\n", "", "line 1: '1 210' is not one number"),
        ("21\n18;19\n25\n", "", "line 2: '18;19' is not one number"),
        (workbook([1, 21.5], [2, 18], [3, 25]), "", "line 1: .* is not one number"),
        ("21\n<15\n25\n26\n", "", "line 2: X is '<15'"),
        ("21\n#N/A\n25\n26\n", "", "line 2: X is '#N/A'"),
        ("NaN\n18\n25\n26\n", "", "Line 1 is 'NaN'"),
        ("gust\n18\n25\n26\n", "", "Line 1 is 'gust'. If that is the heading"),
        ("21\n18\n25\n", ", column: gust", "a column for each of gust"),
    ],
)
def test_without_a_header_a_doubtful_line_is_shown(tmp_path, content, keys, message):
    assert re.search(message, refused(tmp_path, content, keys=keys))
