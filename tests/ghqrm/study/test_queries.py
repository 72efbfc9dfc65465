"""Slips of size or spelling are queried, sound studies are not, and `check` shows the variables."""

import re
import subprocess
import sys

import pytest
from scipy import stats

from ghqrm.cli import main
from tests.support.user_files import EXAMPLES, load, write


def variables(**specs):
    return "variables:\n" + "".join(f"  {n}: {{distribution: {s}}}\n" for n, s in specs.items())


def around(written):
    mean, _, unit = written.partition(" ")
    return f"normal, mean: {mean}, cov: 0.1" + f", unit: {unit}" * bool(unit)


def warnings(folder, limit_state, **sizes):
    text = variables(**{name: around(size) for name, size in sizes.items()})
    return load(folder, f"limit_state: {limit_state}\n", text).warnings


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("lognormal, mean: 30, cov: 10", "cov: 0.1"),
        ("lognormal, mean: 210, std: 10500", "cov of 50"),
        ("lognormal, mean: 30, std: 9, lower: 15", "`truncate`.*`shift`"),
        ("gumbel_l, loc: 30, scale: 2", "smallest values"),
        ("weibull_max, c: 2, loc: 30", "reversed"),
        ("lognorm, s: 0.2, loc: 30", "shift, not a mean"),
        ("truncnorm, a: 10, b: 20, loc: 15, scale: 2", "standard deviations"),
        ("beta, a: 2, b: 5, lower: 0.1, upper: 0.9", "its support"),
        ("lognormal, mean: 30, std: 9, truncate: {lower: 15}", None),
        ("lognormal, mean: 30, std: 9, lower: 0, upper: 90", None),
        ("normal, mean: 0.5, std: 1, lower: 0", None),
        ("beta, a: 2, b: 5, lower: 0, upper: 1", None),
        ("triang, c: 0.5, loc: 2, scale: 8, lower: 2, upper: 10", None),
    ],
)
def test_doubtful_spellings(tmp_path, spec, words):
    found = load(tmp_path, "limit_state: 40 - X\n", variables(X=spec)).warnings
    assert [bool(re.search(f"variable X: .*{words}", text)) for text in found] == [True] * bool(
        words
    )


@pytest.mark.parametrize(
    ("limit_state", "sizes", "words"),
    [
        ("R - S", {"R": "355e6", "S": "200"}, r"terms of about 3.55e\+08 \(R\) and about 200"),
        ("R - S", {"R": "300", "S": "150e3"}, "terms of"),
        ("1 - S/R", {"R": "300", "S": "150e3"}, "terms of"),
        ("250e6 - G - Q", {"G": "80", "Q": "60"}, "terms of"),
        ("R - 2*(G + Q)", {"R": "4e5", "G": "8e4", "Q": "60"}, "terms of"),
        ("min(R - S, 2 - d)", {"R": "3e5", "S": "200", "d": "1"}, "terms of"),
        ("R/S - 1", {"R": "0.355 GPa", "S": "0.2 MPa"}, r"GPa \(R\), MPa \(S\)"),
        ("R*d - 1e9", {"R": "355e6 Pa", "d": "4 mm"}, "not of one system"),
        ("R*d - 1", {"R": "355 N/mm²", "d": "0.004 m"}, "not of one system"),
        ("M/W - 1", {"M": "40 kNm", "W": "50 mm^3"}, "not of one system"),
        ("E - 2e11", {"E": "210e9 MPa"}, "beyond any material"),
        ("E - 150", {"E": "210 Pa"}, "very little for a modulus"),
        ("f_y - 300", {"f_y": "355 Pa"}, "very little for a strength"),
    ],
)
def test_sizes_that_suggest_mixed_units(tmp_path, limit_state, sizes, words):
    (found,) = warnings(tmp_path, limit_state, **sizes)
    assert re.search(words, found)


@pytest.mark.parametrize(
    ("limit_state", "sizes"),
    [
        ("f - M*10^6/W", {"f": "355 MPa", "M": "40 kN·m", "W": "2e5 mm3"}),
        ("f - F/A", {"f": "50 ksi", "F": "60 kip", "A": "2 in²"}),
        ("R - q*L", {"R": "50 kN", "q": "6 kN/m", "L": "5 m"}),
        ("300 - sqrt(s^2 + 3*t^2)", {"s": "200", "t": "2"}),
        ("1003 - L*(1 + 1.2e-5*T)", {"L": "1000 mm", "T": "30 K"}),
        ("p - 300", {"p": "500 Pa"}),
    ],
)
def test_sound_studies_raise_no_query(tmp_path, limit_state, sizes):
    assert warnings(tmp_path, limit_state, **sizes) == []


@pytest.mark.parametrize(
    ("unit", "mean", "modulus", "queried"),
    [
        ("mm", "210e9", "E", True),
        ("m", "210000", "E", True),
        ("m", "1", "210000", True),
        ("m", "210 GPa", "E*1e9", False),
        ("mm", "210000 MPa", "E", False),
    ],
)
def test_a_modulus_must_suit_the_unit_of_length(tmp_path, unit, mean, modulus, queried):
    text = (EXAMPLES / "bracket.yaml").read_text().partition("constants:")[2]
    text = text.replace("length_unit: m", f"length_unit: {unit}")
    text = text.replace("modulus: E", f"modulus: {modulus}")
    study = load(tmp_path, f"constants:{text}", variables(E=around(mean), F=around("-5")))
    assert any("The modulus is about" in text for text in study.warnings) == queried


def test_an_ordinary_study_imports_neither_pint_nor_scipy_stats():
    code = (
        "import sys; from ghqrm.study.load import load_study; load_study(sys.argv[1]); "
        "sys.exit(bool({'pint', 'scipy.stats'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code, EXAMPLES / "shaft.yaml"], check=True)


def test_check_prints_each_variable(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = variables(
        R="weibull, shape: 2.5, scale: 50, shift: 100, unit: kN",
        S="frechet, shape: 1.5, scale: 8",
        T="cauchy, truncate: {lower: 0}",
    )
    write(tmp_path, "study.yaml", text + "limit_state: R - S - T\n")
    assert main(["check", "study.yaml"]) == 0
    rows = [re.split(r"\s\s+", line.strip()) for line in capsys.readouterr().out.splitlines()]
    cells, twin = {row[0]: row[2:] for row in rows}, stats.weibull_min(2.5, 100, 50)
    expected = [twin.mean(), twin.std(), *twin.ppf([0.05, 0.95])]
    assert list(map(float, cells["R"][:4])) == pytest.approx(expected, rel=1e-4)
    assert cells["R"][4:] == ["100 to inf", "kN"]
    assert cells["S"][1] == cells["T"][0] == "does not exist"
