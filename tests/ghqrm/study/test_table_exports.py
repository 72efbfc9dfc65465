"""Tables as other programs save them, and the points that are written to match."""

import io
import re
import zipfile

import openpyxl
import pytest

from ghqrm.language.errors import StudyError
from ghqrm.report.next_points import write_next_points
from tests.ghqrm.study.test_table import CLEAN, RUNS, numbers, read, workbook
from tests.support.user_files import VARIABLES, load, write

IN_METRES = "units: {sag: m}"
IN_MM = ["2e11,-2400.5,7.1", "2.3e11,-2900.25,8.2", "1.8e11,-2000,6.5"]


def lines(form, gap=","):
    cells = (run.split(",") for run in IN_MM)
    return "".join(form.format(gap.join(run), n=n) + "\n" for n, run in enumerate(cells, 1))


def named(heading):
    return f"columns: {{sag: '{heading}'}}"


MM = lines("{}")
ANSYS = (
    "# \n# 03/04/2025 10:11:12\n# The parameters defined in the project are:\n"
    "# ,P1 - E [Pa],P2 - F [N],P12 - sag [mm]\n#\nName,P1,P2,P12\n" + lines("DP {n},{}")
)
COMSOL = "% Model:     beam.mph\n% Date:      Mar 4 2025, 10:11\n"
DAKOTA = "%eval_id interface E F sag\n" + "".join(
    f"{n}   NO_ID {e} {f} {sag} \n" for n, (e, f, sag) in enumerate(RUNS, 1)
)
TIP = "Tip sag (mm), Point: 5"
EXPORTS = {
    "dakota": (DAKOTA, ""),
    "dakota, more responses": (DAKOTA.replace("sag", "sag mass").replace(" \n", " 3\n"), ""),
    "ansys by name": (ANSYS, ""),
    "ansys in small letters": (ANSYS.replace("Name,P1,P2,P12", "name,p1,p2,p12"), ""),
    "ansys, longer legend": (ANSYS.replace("[mm]", "[mm],Note"), ""),
    "ansys by number": (ANSYS, "columns: {E: P1, F: P2, sag: P12}"),
    "ansys in full": (ANSYS, named("P12 - sag [mm]")),
    "ansys, legend with spaces": (ANSYS.replace(",P1 -", " P1 -").replace("],", "] "), ""),
    "ansys, units row": (
        "Name\tP1 - E\tP2 - F\tP3 - sag\nUnits\tPa\tN\tmm\n" + lines("DP {n}\t{}", "\t"),
        "",
    ),
    "comsol": (f'% Model,beam\n% E (Pa),F (N),"{TIP}"\n' + MM, named(TIP)),
    "comsol by name": (f'% E (Pa),F (N),"{TIP}"\n' + MM, named("Tip sag")),
    "comsol unquoted": (
        "% E (Pa),F (N),u (m), Point: (0, 1),sag (mm), Point: (2, 1)\n"
        + re.sub(r",(?=[^,]*\n)", ",9,", MM),
        "",
    ),
    "comsol aligned": (f"{COMSOL}% E (Pa)    F (N)    {TIP}\n" + lines("{}", "   "), named(TIP)),
    "comsol crowded": (f"{COMSOL}% E (Pa) F (N) {TIP}\n" + lines("{}", " "), named("Tip sag")),
    "comsol, unused first": (
        f"% Mesh size (m) E (Pa) F (N) {TIP}\n" + lines("0.{n} {}", " "),
        named(TIP),
    ),
    "full heading": ("E,F,U2 [mm]\n" + MM, named("U2 [mm]")),
    "full heading, two brackets": ("E,F,max(u) (mm) tip\n" + MM, named("max(u) (mm) tip")),
    "full heading, suffix": ("E,F,u_mm\n" + MM, named("u_mm")),
    "brackets that are no unit": (CLEAN.replace("sag", "u (A)"), named("u (A)")),
    "a unit of something else": (CLEAN.replace("sag", "u at 50 mm"), named("u at 50 mm")),
    "remark": ("# sag in mm\nE,F,sag\n" + MM, ""),
    "commented header": ("# E [Pa],F [N],sag [mm]\nE,F,sag\n" + MM, ""),
    "commented units": ("# Units: Pa, N, mm\nE,F,sag\n" + MM, ""),
    "dashes": ("E (GPa),F,sag\n-,-,mm\n" + MM.replace("e11", "e2"), ""),
    "european": (
        "sag (mm);who;F/kN;E\n7,1;a;-2,4005;2e11\n8,2;b;-2,90025;2,3e11\n6,5;c;-2;1,8e11\n",
        "",
    ),
    "response first": ("sag E F\n" + "".join(f"{s} {e} {f}\n" for e, f, s in RUNS), ""),
    "commas below spaces": (
        DAKOTA[: DAKOTA.index("3   NO")] + "F (N),E (Pa),sag\n-2000,1.8e11,0.0065\n",
        "",
    ),
}
each_export = pytest.mark.parametrize(("content", "options"), EXPORTS.values(), ids=EXPORTS)


@each_export
def test_an_export_is_read_in_the_studys_units(tmp_path, content, options):
    assert numbers(read(tmp_path, content, f"{IN_METRES}, {options}")) == RUNS


def next_points(folder, finished):
    points = [{"E": 2.05e11, "F": -2600.125}, {"E": 1.9e11, "F": -3100.0}]
    write_next_points(folder, points, finished.style)
    return folder / "next-points.csv"


@each_export
@pytest.mark.parametrize("with_header", [True, False])
def test_next_points_can_be_appended(tmp_path, content, options, with_header):
    options = f"{IN_METRES}, {options}"
    finished = read(tmp_path, content, options)
    *head, first, second = next_points(tmp_path, finished).read_text().splitlines()
    assert set(head) <= set(content.splitlines())
    is_mm = any("sag is converted" in note for note in finished.notes)
    value = "9" if is_mm else "0.009"
    filled = [re.sub(r"\?|^(?=;)|(?<=[,\s])$", value, line, count=1) for line in (first, second)]
    longer = read(tmp_path, content + "\n".join(head * with_header + filled), options)
    assert numbers(longer) == [*RUNS, (2.05e11, -2600.125, 0.009), (1.9e11, -3100, 0.009)]


def test_next_points_go_on_with_the_other_columns(tmp_path):
    assert next_points(tmp_path, read(tmp_path, DAKOTA)).read_text().splitlines() == [
        "%eval_id interface E F sag",
        "4 NO_ID 205000000000.0 -2600.125 ",
        "5 NO_ID 190000000000.0 -3100.0 ",
    ]
    text = next_points(tmp_path, read(tmp_path, ANSYS, IN_METRES)).read_text()
    assert text.startswith("Name,P1,P2,P12\nDP 4,205000000000.0,-2600.125,\n")
    assert not list(tmp_path.glob("filled-*"))


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_next_points_have_the_tables_encoding(tmp_path, encoding):
    finished = read(tmp_path, CLEAN.replace("sag", "sag (µm)").encode(encoding), IN_METRES)
    assert next_points(tmp_path, finished).read_text(encoding).startswith("E,F,sag (µm)\n")


@pytest.mark.parametrize("content", [DAKOTA, EXPORTS["european"][0]])
def test_results_typed_into_next_points_are_kept(tmp_path, content):
    finished = read(tmp_path, content, IN_METRES)
    path = next_points(tmp_path, finished)
    path.write_text(typed := path.read_text().replace("\n;", "\n9;").replace(" \n", " 9\n"))
    write_next_points(tmp_path, [], finished.style)
    assert [file.read_text() for file in tmp_path.glob("*points*")] == [typed]


def test_runs_with_labels_above_another_separator_are_not_dropped(tmp_path):
    content = "id;who;E;F;sag\nfirst;me;2.1e11;-2400;0.007\n" + CLEAN
    with pytest.raises(StudyError, match="looks like a run"):
        read(tmp_path, content)


def test_an_assumed_unit_is_among_the_last_notes(tmp_path):
    content = "# a\n# b\nE,F,sag,who\n" + CLEAN[8:] * 3 + "2e11,-9e3,failed\n# 2e11,-2e3,1\n"
    assert read(tmp_path, content, IN_METRES, "failed_runs: skip").notes == [
        "Lines 1 to 2 are not runs, and are left out.",
        "These columns are not used: who.",
        "Lines 7 to 12 repeat the points of other lines, and are left out.",
        "Line 14 ('# 2e11 -2e3 1') is not a run, and is left out.",
        "Line 13 has no result, and is left out.",
        "The table gives no unit, so the study's is assumed: E in Pa, F in N, sag in m.",
        "F lies outside its distribution (-4900 to -100) on line 13.",
    ]


def test_a_full_heading_in_a_study_with_no_unit_is_taken_as_it_stands(tmp_path):
    finished = read(tmp_path, "E (Pa),F (N),U (mm)\n" + MM, named("U (mm)"))
    assert numbers(finished)[0][2] == 7.1
    assert finished.notes == ["sag is taken in mm, as the study gives it no unit."]


def test_a_full_heading_with_the_wrong_kind_of_unit_is_refused(tmp_path):
    with pytest.raises(StudyError, match="MPa cannot be converted to m"):
        read(tmp_path, "E,F,S (MPa)\n" + MM, f"{IN_METRES}, {named('S (MPa)')}")


@pytest.mark.parametrize("policy", ["stop", "skip", "failure"])
def test_a_collapse_is_a_failure_under_every_policy(tmp_path, policy):
    finished = read(tmp_path, CLEAN + "2e11,-3e3,Collapsed", study=f"failed_runs: {policy}")
    assert [row.collapsed for row in finished.rows] == [False, False, False, True]
    assert finished.rows[-1].responses is None
    assert "Line 5 is a collapse, and counts as a failure." in finished.notes


def test_our_own_table_gives_its_stored_runs(tmp_path):
    content = "E,F,sag,limit_state,stored_run\n2e11,-2e3,1,0,012e4\n3e11,-2e3,2,-1,\n"
    finished = read(tmp_path, content)
    assert [row.stored_run for row in finished.rows] == ["012e4", None]
    assert not any("not used" in note for note in finished.notes)


HEAD = ["E", "F", "sag"]


def edited(rows, edit):
    book = openpyxl.load_workbook(io.BytesIO(workbook(runs=rows)))
    edit(book["runs"])
    book.save(data := io.BytesIO())
    return data.getvalue()


def with_saved_value(data, value):
    source, target = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for name in source.namelist():
            archive.writestr(
                name, re.sub(rb"<v ?/>|<v></v>", b"<v>%b</v>" % value, source.read(name))
            )
    return target.getvalue()


@pytest.mark.parametrize("policy", ["stop", "skip", "failure"])
@pytest.mark.parametrize("row", [["=A2", "=B3", "=C2"], [2e11, -2e3, "=C2"], ["=A2", -2e3, 1]])
def test_a_formula_with_no_saved_value_is_refused(tmp_path, row, policy):
    with pytest.raises(StudyError, match=r"line 5: a formula has no saved value\. Open the"):
        read(tmp_path, workbook(runs=[HEAD, *RUNS, row]), study=f"failed_runs: {policy}")


def test_a_saved_value_is_read_unless_it_is_a_writers_zero(tmp_path):
    book = workbook(runs=[HEAD, *RUNS, [2e11, -2e3, "=C2"]])
    assert numbers(read(tmp_path, with_saved_value(book, b"0.5")))[-1] == (2e11, -2e3, 0.5)
    with pytest.raises(StudyError, match="no saved value"):
        read(tmp_path, with_saved_value(book, b"0"))


def test_a_formula_that_is_not_needed_does_no_harm(tmp_path):
    rows = [["run", *HEAD], *(["=ROW()", *run] for run in RUNS), ["Mean", "=AVERAGE(B2:B4)"]]
    assert numbers(read(tmp_path, workbook(runs=rows))) == RUNS


def test_hidden_rows_and_merged_cells_are_read_with_a_note(tmp_path):
    def edit(sheet):
        sheet.row_dimensions[2].hidden = True
        sheet.merge_cells("A3:A4")

    finished = read(tmp_path, edited([HEAD, *RUNS], edit))
    assert numbers(finished) == [*RUNS[:2], (2.3e11, -2000, 0.0065)]
    assert re.match("Line 2 is hidden.* Line 4 takes a merged", finished.notes[0])


def test_rows_on_another_sheet_are_named(tmp_path):
    notes = read(tmp_path, workbook(a=[HEAD, *RUNS], b=RUNS, c=[["words"]])).notes
    assert "Only the sheet a is read, not the numbers in b." in notes


@pytest.mark.parametrize(("unit", "values"), [("-", [0.05, 0.07]), ("%", [5, 7])])
def test_percentages(tmp_path, unit, values):
    options = f"units: {{sag: '{unit}'}}"

    def edit(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = "0.0%"

    book = edited([["E", "F", "sag (%)"], [2e11, -2e3, 0.05], [3e11, -2e3, 0.07]], edit)
    for content in (book, "E,F,sag\n2e11,-2e3,5%\n3e11,-2e3,7.0%"):
        assert [run[2] for run in numbers(read(tmp_path, content, options))] == values


def temperatures(folder, mean, unit, heading, values):
    variables = f"{VARIABLES}  T: {{distribution: normal, mean: {mean}, std: 5, unit: {unit}}}\n"
    rows = "".join(f"2e11,-2e3,{value},1\n" for value in values)
    finished = read(folder, f"E,F,T ({heading}),sag\n{rows}", variables=variables)
    return [row.point["T"] for row in finished.rows]


@pytest.mark.parametrize(
    ("mean", "unit", "heading", "values", "expected"),
    [
        (293, "K", "°C", [1, 30], [274.15, 303.15]),
        (293, "K", "C", [1, 30], [274.15, 303.15]),
        (20, "°C", "K", [283.15, 303.15], [10, 30]),
        (20, "°C", "°F", [50, 86], [10, 30]),
        (10, "delta K", "°C", [1, 20], [1, 20]),
        (10, "K", "Δ°F", [9, 18], [5, 10]),
        (10, "°C", "delta K", [1, 20], [1, 20]),
    ],
)
def test_a_temperature_that_is_plain_is_converted(tmp_path, mean, unit, heading, values, expected):
    assert temperatures(tmp_path, mean, unit, heading, values) == pytest.approx(expected)


@pytest.mark.parametrize(("unit", "heading"), [("K", "°C"), ("°C", "K"), ("°C", "°F")])
def test_a_rise_in_a_variable_is_queried(tmp_path, unit, heading):
    with pytest.raises(StudyError, match=f"Is it a difference.*`delta {unit}`"):
        temperatures(tmp_path, 10, unit, heading, [1, 30])


def hot(folder, limit_state, unit="K"):
    write(folder, "runs.csv", "E,F,T (°C)\n2e11,-2e3,1\n3e11,-2e3,40\n".encode())
    text = f"model: {{table: {{file: runs.csv, units: {{T: {unit}}}}}}}\nlimit_state: {limit_state}"
    return [run[2] for run in numbers(load(folder, text).table)]


def test_a_response_is_judged_by_the_limit_state(tmp_path):
    for limit_state in ("330 - T", "1 - T/400", "T - 250"):
        assert hot(tmp_path, limit_state) == [274.15, 313.15]
    with pytest.raises(StudyError, match="Is it a difference"):
        hot(tmp_path, "50 - T")
    assert hot(tmp_path, "50 - T", "delta K") == [1, 40]
    assert hot(tmp_path, "50 - T", "absolute K") == [274.15, 313.15]
