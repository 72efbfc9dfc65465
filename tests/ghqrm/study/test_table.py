import io
import math
import re

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ghqrm.language import limits
from ghqrm.language.errors import StudyError
from ghqrm.language.numbers import readings
from ghqrm.language.units import converter
from ghqrm.study.load import load_study
from tests.support.user_files import EXAMPLES, VARIABLES, load, write

SEEDED = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
RUNS = [(2e11, -2400.5, 0.0071), (2.3e11, -2900.25, 0.0082), (1.8e11, -2000.0, 0.0065)]
ROWS = "2e11,-2400.5,0.0071\n2.3e11,-2900.25,0.0082\n1.8e11,-2000,0.0065\n"
CLEAN = "E,F,sag\n" + ROWS


def read(folder, content, options="", study="", variables=VARIABLES):
    write(folder, "runs.csv", content if isinstance(content, bytes) else content.encode())
    text = f"model: {{table: {{file: runs.csv, {options}}}}}\nlimit_state: 1 - sag\n{study}"
    return load(folder, text, variables).table


def numbers(finished):
    return [(*row.point.values(), *row.responses.values()) for row in finished.rows]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


SAME_AS_CLEAN = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": ("Träger, 20 °C\r\n" + CLEAN + "\x1a").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": '"E","F","sag"\n'
    + "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n' for line in ROWS.split()),
    "thousands": "E;F;sag\n200.000.000.000;-2.400,5;0,0071\n2,3E+11;-2 900,25;0,0082\n"
    "1,8e11;-2.000;0,0065",
    "title and blanks": "Runs of E F sag\n,,\n\n" + CLEAN.replace("\n", "\n\n,,\n") + "End\n",
    "header's case": " e , f ,SAG \n" + ROWS,
    "extra columns": "run,E,F,sag,F/E,note\n"
    + "".join(f'#{i},{line},1,"a, b\nc"\n' for i, line in enumerate(ROWS.split())),
    "numpy": "# E F sag\n" + ROWS.replace(",", "   ") + "# 1 2 3\n",
    "fortran": "E F sag\n2.0D+11 -2.4005d3 .71-002\n.23+012 -2900.25 8.2E-3\n1.8E11 −2000. .0065",
    "markdown": "|E|F|sag|\n|---|---|---|\n|" + ROWS.replace(",", "|").replace("\n", "|\n|"),
    "same units": "E (Pa),F [N],sag (m)\n" + ROWS,
    "units": "E (GPa) F [kN] sag\n200 -2.4005 0.0071\n230 -2.90025 0.0082\n180 -2 0.0065",
    "units row": "E,F,sag\nN/mm²,[N],\n" + ROWS.replace("e11", "e5"),
    "repeats": CLEAN + ROWS,
    "appended with its header": "F/kN,E in GPa,sag\n-2.4005,200,0.0071\n" + CLEAN,
    "failed, then done again": "E,F,sag\n1.8e11,-2000,failed\n" + ROWS,
    "xlsx": workbook(
        notes=[["see over"]],
        runs=[["Beam"], [], [None, "E", "F", "sag"]] + [[None, *run] for run in RUNS],
    ),
    "xlsx with text": workbook(runs=[line.split(",") for line in CLEAN.split()]),
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_files_as_people_save_them(tmp_path, content):
    assert numbers(read(tmp_path, content)) == RUNS


@pytest.mark.parametrize("encoding", ["cp1253", "cp437", "utf-8"])
def test_the_header_tells_the_code_page(tmp_path, encoding):
    content = CLEAN.replace("F", "σ").encode(encoding)
    assert numbers(read(tmp_path, content, variables=VARIABLES.replace("F", "σ"))) == RUNS


def test_names_that_differ_only_in_case(tmp_path):
    content = "e,E,sag\n" + "".join(f"{f},{e},{sag}\n" for e, f, sag in RUNS)
    assert numbers(read(tmp_path, content, variables=VARIABLES.replace("F", "e"))) == RUNS


def test_everything_left_out_or_changed_has_a_note(tmp_path):
    content = "Beam\nE (GPa),F,sag,who\n200,-2400,1,a\n230,-9e4,2,b\n200,-2400,1,c\n190,-2e3,NaN,d"
    finished = read(tmp_path, content, study="failed_runs: skip")
    assert [(row.line, row.responses) for row in finished.rows] == [
        (3, {"sag": 1}),
        (4, {"sag": 2}),
        (6, None),
    ]
    assert finished.notes == [
        "Line 1 ('Beam') is not a run, and is left out.",
        "These columns are not used: who.",
        "E is converted from GPa to Pa.",
        "Line 5 repeats line 3, and is left out.",
        "Line 6 has no result, and is left out.",
        "The table gives no unit, so the study's is assumed: F in N.",
        "F lies outside its distribution (-4900 to -100) on line 4.",
    ]


REFUSED = {
    "line 5: this run failed": CLEAN + "2e11,-2000,NaN",
    "line 5: sag is empty": CLEAN + "2e11,-2000,",
    "line 5: sag is '0.1 mm', which is not a number": CLEAN + "2e11,-2000,0.1 mm",
    "line 5: '210 GPa -2 kN 1 mm' looks like a run": CLEAN + "210 GPa,-2 kN,1 mm",
    "line 5: '2e11,-2000,1' looks like a run": CLEAN.replace(",", ";") + "2e11,-2000,1",
    "line 5: it looks like another header": CLEAN + "E,F,stress\n2e11,-2000,1e8",
    "line 5: E is '#N/A'": CLEAN + "#N/A,-2000,1",
    "line 5: sag is '1e999'": CLEAN + "2e11,-2000,1e999",
    "line 5: it has 4 cells, and the header has 3": CLEAN + "2e11,-2000,0,007",
    "line 2: it has 3 cells, and the header has 4": "E F sag t\n2e11 0.1 5\n",
    "line 5: it has the point of line 2": CLEAN + "2e11,-2400.5,0.0072",
    "line 2: a quote is opened": 'E,F,sag,note\n2e11,-2e3,1,"a\n3e11,-2e3,1,b\n1e11,-2e3,1,c',
    "could be -2.4 or -2400": "E;F;sag\n2e11;-2.400;1\n3e11;-2.900;2",
    "could be -2400 or -2.4": "E\tF\tsag\n2e11\t-2,400\t1\n3e11\t-2,900\t2",
    "kg cannot be converted to Pa": "E (kg),F,sag\n" + ROWS,
    "'bars of steel' is not a unit": "E (bars of steel),F,sag\n" + ROWS,
    "is not a unit": "E (Pa**9**9**9),F,sag\n" + ROWS,
    "the table has sag in mm, and the study does not say": "E,F,sag (mm)\n" + ROWS,
    "E runs from 1.8 to 2.3, wholly outside": CLEAN.replace("e11", ""),
    "line 5: E is 200, far outside": CLEAN + "200,-2.4,7",
    "line 3: E is 2e+20, far outside": "E (GPa),F,sag\n200,-2e3,1\n2e11,-2e3,1",
    "columns 2 and 4 could each be F": "E,F,sag,F (kN)\n" + ROWS,
    "it has no column for sag. Its header is: E, F, sagging": "E,F,sagging\n" + ROWS,
    "no header was found": ROWS,
    "'Average' looks like a summary": "run,E,F,sag\n1,2e11,-2e3,1\nAverage,2e11,-2e3,1",
    "limit of 2,000,000 lines": "\n" * (limits.TABLE_LINES + 1),
    "old or protected Excel file": b"\xd0\xcf\x11\xe0 and so on",
    "cannot be read as an .xlsx": workbook(runs=RUNS)[:500],
    "Choose one with `sheet`": workbook(a=[["E", "F", "sag"]], b=[["E", "F", "sag"]]),
    "limit of 5,000 rows": "E,F,sag\n" + "2e11,-2e3,1\n" * (limits.TRAINING_ROWS + 1),
}


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=REFUSED)
def test_a_doubtful_table_is_refused_with_the_cause(tmp_path, message, content):
    with pytest.raises(StudyError) as caught:
        read(tmp_path, content)
    assert "line 4: model.table: runs.csv" in str(caught.value)
    assert message in str(caught.value)


def test_options_settle_what_the_file_cannot(tmp_path):
    content = "E;F;Прогиб (mm)\n2e11;-2.400;7\n3e11;-2.900;8".encode("koi8-r")
    options = "decimal: comma, encoding: koi8-r, columns: {sag: Прогиб}, units: {sag: m}"
    assert numbers(read(tmp_path, content, options)) == [(2e11, -2400, 0.007), (3e11, -2900, 0.008)]
    book = workbook(a=[["E", "F", "sag"]], b=[["E", "F", "sag"], *RUNS])
    assert numbers(read(tmp_path, book, "sheet: b")) == RUNS


def test_a_noisy_model_may_repeat_a_point(tmp_path):
    finished = read(tmp_path, CLEAN + "2e11,-2400.5,0.0072", study="surrogate: {noise: true}")
    assert len(finished.rows) == 4


def test_a_run_still_to_do_never_counts_as_a_failure(tmp_path):
    policy = "failed_runs: failure"
    assert read(tmp_path, CLEAN + "2e11,-1e3,****", study=policy).rows[-1].responses is None
    with pytest.raises(StudyError, match="sag is empty"):
        read(tmp_path, CLEAN + "2e11,-1e3,", study=policy)


def test_a_table_seeds_a_live_model(tmp_path):
    write(tmp_path, "runs.csv", CLEAN)
    write(tmp_path, "beam.py", "def solve(E, F): return {'sag': F / E, 'mass': 1}")
    text = "model: {python: beam.py:solve}\nlimit_state: 1 - sag\n"
    study = load(tmp_path, text + "design: {table: runs.csv, size: 0}")
    assert numbers(study.table) == RUNS


def test_the_example_holds_beam_theory_in_si_units():
    runs = numbers(load_study(EXAMPLES / "table-beam.yaml").table)
    assert len(runs) == 12
    for modulus, load_, deflection in runs:
        assert deflection == pytest.approx(4 * load_ * 2**3 / (modulus * 0.05 * 0.1**3), rel=1e-6)


@pytest.mark.parametrize(
    ("source", "target", "one_becomes"),
    [
        ("N/mm2", "Pa", 1e6),
        ("kNm", "N·m", 1e3),
        ("kg m-3", "g/cm³", 1e-3),
        ("µm", "mm", 1e-3),
        ("GPA", "Mpa", 1e3),
        ("mPa", "Pa", 1e-3),
        ("ksi", "MPa", 6.894757),
        ("°C", "K", 274.15),
        ("°", "rad", math.pi / 180),
        ("%", "-", 0.01),
    ],
)
def test_unit_conversions(source, target, one_becomes):
    assert converter(source, target)(1.0) == pytest.approx(one_becomes)


def test_hertz_are_not_radians_a_second():
    with pytest.raises(ValueError, match="cannot be converted"):
        converter("Hz", "rad/s")


@SEEDED
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from("eEdD"))
def test_numbers_round_trip(value, letter):
    text = repr(value).replace("e", letter)
    assert readings(text)["point"] == value == readings(text.replace(".", ","))["comma"]


@SEEDED
@given(
    runs=st.lists(
        st.tuples(st.floats(1.5e11, 3e11), st.floats(-3e3, -2e3), st.floats(-1e300, 1e300)),
        min_size=2,
        max_size=6,
        unique_by=lambda run: run[:2],
    ),
    order=st.permutations(range(4)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from([[], ["Träger 7"]]),
)
def test_any_dialect_keeps_every_digit(tmp_path, runs, order, marks, encoding, ending, title):
    delimiter, decimal = marks
    rows = [["e", "F", "Sag", "note"]]
    rows += [[*(repr(value).replace(".", decimal) for value in run), "é"] for run in runs]
    lines = title + [delimiter.join(row[i] for i in order) for row in rows]
    try:
        assert numbers(read(tmp_path, ending.join(lines).encode(encoding))) == runs
    except StudyError as error:
        assert "Give the table `decimal" in str(error)


@SEEDED
@given(st.integers(8, len(CLEAN) - 1), st.text('0,;."#e-x \n\t\0', max_size=3), st.integers(0, 3))
def test_damage_to_a_row_never_drops_it_silently(tmp_path, place, inserted, removed):
    content = CLEAN[:place] + inserted + CLEAN[place + removed :]
    try:
        finished = read(tmp_path, content)
    except StudyError as error:
        assert "runs.csv" in str(error)
        return
    kept = {row.line for row in finished.rows}
    lists = re.findall(r"Lines? ((?:\d+(?:, | to )?)+) ", " ".join(finished.notes))
    spans = re.findall(r"(\d+)(?: to (\d+))?", " ".join(lists))
    noted = {line for first, last in spans for line in range(int(first), int(last or first) + 1)}
    for number, line in enumerate(content.split("\n")[1:], 2):
        assert number in kept | noted or not any(map(str.isdigit, line))


def test_runs_above_a_header_with_another_separator_are_not_dropped(tmp_path):
    with pytest.raises(StudyError, match="looks like a run"):
        read(tmp_path, "E;F;sag\n2,1e11;-2400,5;0,0071\n2,2e11;-2500,5;0,0072\n" + CLEAN)


def test_the_tables_style_is_kept_for_the_next_points(tmp_path):
    finished = read(tmp_path, CLEAN.replace(",", ";").replace(".", ","))
    assert (finished.style.delimiter, finished.style.decimal) == (";", ",")


def test_a_response_in_another_unit_is_named(tmp_path):
    notes = read(tmp_path, CLEAN + "2e11,-2600,7.5\n").notes
    assert "on line 5: is it in another unit" in notes[-1]
