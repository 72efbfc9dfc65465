import io

import pytest

from ghqrm.cli import main
from tests.support.workflow import EXAMPLES, Project, margin_study


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_example_that_init_copies_is_valid(folder, capsys):
    assert main(["init", "my studies"]) == 0
    studies = sorted(map(str, (folder / "my studies").glob("*.yaml")))
    assert len(studies) == len(list(EXAMPLES.glob("*.yaml")))
    assert main(["check", *studies]) == 0
    assert "10 points; 0 are stored, 10 would run" in capsys.readouterr().out


def test_init_overwrites_nothing(folder):
    (folder / "bracket.yaml").write_text("mine")
    assert main(["init"]) == 0
    assert (folder / "bracket.yaml").read_text() == "mine"


def test_check_runs_no_code_and_writes_nothing(folder):
    model = "open('ran', 'w')\ndef solve(R, S): ...\n"
    Project(folder).write("model.py", model).write("study.yaml", margin_study())
    assert main(["check", "study.yaml"]) == 0
    assert sorted(path.name for path in folder.iterdir()) == ["model.py", "study.yaml"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "missing.yaml"], "no study file 'missing.yaml'"),
        (["check", "runs.yaml"], "uses this name itself"),
        (["check", "shaft.yaml", "shaft"], "have the same name"),
        (["check", "shaft.yaml", "--results", "{x}"], "braces"),
        (["run", "shaft.yaml", "--config", "a=1"], "sets Snakemake's config itself"),
    ],
)
def test_a_mistake_is_one_line(folder, capsys, arguments, message):
    for name in ("runs.yaml", "shaft.yaml"):
        (folder / name).write_text((EXAMPLES / "shaft.yaml").read_text())
    assert main(arguments) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "wanted"),
    [(["-j4"], ["--jobs", "4"]), (["--jobs", "4"], ["--jobs", "4"]), ([], ["--cores", "1"])],
)
def test_jobs_stand_for_cores_as_in_snakemake(monkeypatch, options, wanted):
    words = []
    monkeypatch.setattr("os.execv", lambda _, command: words.extend(command))
    main(["run", *options, "shaft", "--retry-failed"])
    assert words[-4:-2] == wanted
    assert len({"--cores", "--jobs"} & set(words)) == 1
    assert "retry_failed= true " in words


@pytest.mark.parametrize(
    ("encoding", "target", "unit"),
    [
        ("ascii", "beta >= 3.800, pf <=", "mum^2 degC e \\u4e2d"),
        ("cp1252", "beta >= 3.800, pf <=", "µm² °C é \\u4e2d"),
        ("cp437", "beta ≥ 3.800, pf ≤", "µm² °C é \\u4e2d"),
        ("utf-8", "β ≥ 3.800, pf ≤", "µm² °C é 中"),
    ],
)
def test_symbols_are_spelt_where_the_encoding_lacks_them(
    folder, monkeypatch, encoding, target, unit
):
    study = margin_study(target={"beta": 3.8})
    study["variables"]["R"]["unit"] = "µm² °C é 中"
    Project(folder).write("study.yaml", study)
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["check", "study.yaml"]) == 0
    stream.seek(0)
    printed = stream.read()
    assert target in printed and unit in printed
