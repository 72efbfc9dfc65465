"""Units with more than one sense, and prefixes that differ only in case."""

import pytest

from ghqrm.language.unit_meanings import MEANINGS, NOT_AS_MASS
from ghqrm.language.unit_systems import are_one_system, read_unit
from ghqrm.language.units import converter, is_unit
from tests.support.user_files import load, refusal, write


@pytest.mark.parametrize(
    ("source", "target", "spellings"),
    [
        ("ton", "kg", "`tonne`.*`short_ton`.*`long_ton`"),
        ("kg", "TONS", "`tonne`.*`short_ton`.*`long_ton`"),
        ("tons/m", "kN/m", "`tf`.*`short_ton_force`"),
        ("tonf", "kN", "`tf`.*`short_ton_force`"),
        ("mt", "kg", "`tonne`.*`megatonne`"),
        ("kt", "kg", "`kilotonne`"),
        ("mils", "mm", "`thou`"),
        ("gal/min", "L/s", "`US_liquid_gallon` or `imperial_gallon`"),
        ("gal", "m/s2", "`galileo`"),
        ("bbl", "m3", "`oil_barrel`"),
        ("gr", "kg", "`gram` or `grain`"),
        ("ft-lb", "N·m", "`lbf`"),
        ("kg/cm2", "MPa", "`kgf`"),
        ("t", "kN", "`tf`"),
        ("g", "m/s2", "`standard_gravity`"),
    ],
)
def test_an_ambiguous_unit_is_refused_with_the_spellings_that_fit(source, target, spellings):
    with pytest.raises(ValueError, match=spellings):
        converter(source, target)


@pytest.mark.parametrize(
    ("source", "target", "one_becomes"),
    [
        ("tonne", "kg", 1000),
        ("t", "kg", 1000),
        ("short_ton", "lb", 2000),
        ("long_ton", "lb", 2240),
        ("kips", "lbf", 1000),
        ("kt", "m/h", 1852),
        ("Gal", "m/s2", 0.01),
        ("ton/mm", "ton/m", 1000),
        ("MN", "mN", 1e9),
        ("M/S", "KM/H", 3.6),
    ],
)
def test_a_unit_with_one_fitting_sense_is_converted(source, target, one_becomes):
    assert converter(source, target)(1.0) == pytest.approx(one_becomes)


def test_every_advised_spelling_is_a_unit():
    advised = {each for spellings in MEANINGS.values() for each in spellings}
    assert [each for each in advised | set(NOT_AS_MASS.values()) if not is_unit(each)] == []


def table_study(folder, heading, unit):
    write(folder, "runs.csv", f"E,F,{heading}\n2e11,-2400,9\n2.3e11,-2900,11\n")
    keys = f"file: runs.csv, columns: {{m: {heading}}}, units: {{m: {unit}}}"
    return f"model: {{table: {{{keys}}}}}\nlimit_state: 20 - m"


@pytest.mark.parametrize(("heading", "unit"), [("m (ton)", "kg"), ("lift (lb) at A", "N")])
def test_a_table_of_runs_refuses_an_ambiguous_unit(tmp_path, heading, unit):
    assert "Write `" in refusal(tmp_path, table_study(tmp_path, heading, unit))


def test_a_function_of_time_is_not_in_tonnes(tmp_path):
    rows = load(tmp_path, table_study(tmp_path, "lift(t)", "N")).table.rows
    assert [row.responses["m"] for row in rows] == [9, 11]


@pytest.mark.parametrize(
    ("units", "is_one_system"),
    [
        (["mN", "MN"], False),
        (["mPa", "MPa"], False),
        (["mN", "m", "MPa"], False),
        (["mNm", "MNm"], False),
        (["MN", "m", "MPa"], True),
        (["mN", "mm", "kPa"], True),
        (["KN", "M", "KPa"], True),
        (["N", "MM", "mpa"], True),
    ],
)
def test_the_case_of_a_prefix_counts_where_it_tells_two_units_apart(units, is_one_system):
    assert are_one_system(list(map(read_unit, units))) == is_one_system


def test_a_prefix_that_could_be_milli_or_mega_is_not_guessed():
    assert read_unit("mn") is None
