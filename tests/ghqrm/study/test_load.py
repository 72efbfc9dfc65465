import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from ghqrm.language import limits
from ghqrm.language.errors import StudyError
from ghqrm.language.fields import Section
from ghqrm.study.load import load_study
from tests.support.problems import PROBLEMS
from tests.support.user_files import EXAMPLES, VARIABLES, load, refusal, write

G = "limit_state: 1 - F/E\n"
CLEAN = f"title: Träger\n{VARIABLES}constants: {{L: 0.2}}\n{G}analysis: {{samples: 1000000}}\n"


def test_defaults_are_filled_in(tmp_path):
    study = load(tmp_path, G)
    assert (study.name, study.keys.failed_runs, study.keys.learning) == ("study", "stop", None)
    assert (study.model.kind, study.model.cheap) == ("formula", True)
    assert (study.keys.analysis.nodes, study.keys.analysis.samples) == (11, 10**7)


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_reference_problems_load_unchanged(tmp_path, problem):
    keys = ("variables", "correlation", "limit_state")
    text = yaml.safe_dump({key: problem[key] for key in keys}, sort_keys=False)
    study = load(tmp_path, text, variables="")
    assert study.inputs.correlation == problem["correlation"]
    assert list(study.inputs.variables) == list(problem["variables"])
    for name, spec in problem["variables"].items():
        assert spec.items() <= study.inputs.variables[name].items()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_examples_load_without_a_warning(path):
    assert load_study(path).warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    clean = load(tmp_path, CLEAN, variables="")
    saved = load_study(write(tmp_path, "study.yaml", CLEAN.replace("\n", "\r\n").encode(encoding)))
    assert len(saved.warnings) == (encoding == "cp1252")
    assert replace(saved, warnings=[]) == clean


def test_a_stray_byte_does_not_garble_utf8(tmp_path):
    data = CLEAN.replace("Träger", "σ à 20 °C").encode() + b"# \xe9\n"
    assert load_study(write(tmp_path, "study.yaml", data)).keys.title == "σ à 20 °C"


def test_spelling_comments_and_order_leave_the_study_equal(tmp_path):
    respelt = """\
    ---
    analysis:
      samples: 1e6   # enough
    limit_state: >
      1 -
      F/E
    constants: {L: 2E-1}
    variables:
      E: {unit: Pa, std: 2.1D+10, distribution: Log-Normal, mean: 210_000_000_000}
      F: {<<: {distribution: Gaussian, std: 1}, mean: "-2500", std: 0300, unit: N}
    title: Träger
    design:
    """
    assert load(tmp_path, respelt, variables="") == load(tmp_path, CLEAN, variables="")


def test_names_that_yaml_or_python_would_take_for_their_own(tmp_path):
    names = ["N", "no", "lambda", "σ", "on", "y", "pi"]
    lines = "".join(f"  {name}: {{distribution: normal, mean: 1, std: 1}}\n" for name in names)
    text = f"correlation: [[no, N, 0.5]]\nlimit_state: {' + '.join(names)}"
    study = load(tmp_path, text, variables="variables:\n" + lines)
    assert list(study.inputs.variables) == names
    assert study.inputs.correlation == [["no", "N", 0.5]]


def test_constants_may_build_on_each_other(tmp_path):
    study = load(tmp_path, G + "constants: {I: b*h^3/12, b: 2, h: 3}\nanalysis: {cap: h}")
    assert (study.limit_state.constants["I"], study.keys.analysis.cap) == (4.5, 3)


def test_scipy_distributions_and_infinite_bounds_stay_json(tmp_path):
    variables = """\
variables:
  E: {distribution: TruncNorm, parameters: {a: 0, b: .inf}}
  F: {distribution: normal, mean: 0, std: 1, truncate: {lower: -inf, upper: 2}}
"""
    assert "truncnorm" in json.dumps(load(tmp_path, G, variables).inputs.variables, allow_nan=False)


def test_short_forms(tmp_path):
    study = load(
        tmp_path,
        G + "design: {points: [[2e11, -1], {F: -2, E: 3e11}]}\nlearning:\n"
        "surrogate: {kernel: Matérn, noise: no, length_scales: [1, 2]}",
    )
    assert study.keys.design.points == [{"E": 2e11, "F": -1}, {"E": 3e11, "F": -2}]
    assert study.keys.learning.model_dump() == {
        "budget": 200,
        "tolerance": 0.05,
        "batch": 1,
        "reuse": True,
        "until_decided": False,
    }
    surrogate = study.keys.surrogate.model_dump()
    assert (surrogate["kernel"], surrogate["noise"]) == ("matern52", False)
    assert surrogate["length_scales"] == {"E": 1, "F": 2}


FEA = """\
model:
  fea:
    bracket: {length: 1, width: 1, height: 1, back_thickness: 0.1, shelf_thickness: 0.1,
      cutout_radius: 0.1, cutout_centre: 0.5}
    element_size: 0.1
    material: {modulus: E, poisson: 0.3}
    supports: [{face: {x: min}}]
    loads:
      - face: {x: max}
        pressure: F
limit_state: 1 - deflection
"""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("limitstate: F", "line 4: limitstate: unknown key. Did you mean 'limit_state'?"),
        ("", "line 1: limit_state: this key is required"),
        (G + G, "line 5: limit_state: repeated key; it is also on line 4"),
        (G + "analysis:\n  node: 5", "line 6: analysis.node: unknown key. Did you mean 'nodes'?"),
        (G + "analysis: {nodes: 2.5}", "line 5: analysis.nodes: expected a whole number"),
        (G + "analysis: {nodes: 1000}", "analysis.nodes: the limit is 101"),
        (G + "analysis: {samples: 1e15}", "analysis.samples: the limit is 10,000,000,000"),
        (G + "analysis: {samples: 1,000}", "no thousands separator"),
        (G + "analysis: {nodes:5}", "needs a space after the colon"),
        (G + "analysis: {cap: .nan}", "analysis.cap: expected a number"),
        (G + "analysis: 5", "line 5: analysis: expected keys with values"),
        (G + "surrogate: {kernel: rfb}", "surrogate.kernel: 'rfb' is not a choice. Did you mean"),
        (G + "surrogate: {noise: -1}", "surrogate.noise: expected auto"),
        (G + "design: {size: 0}", "design.size: a surrogate needs at least 2 runs"),
        (G + "design: {size: 1e6}", "design.size: the limit is 5,000"),
        (G + "design:\n  points:\n  - [1, 2]\n  - [1]", "line 8: design.points[2]: expected a"),
        (G + "design: {size: 20}\nlearning: {budget: 10}", "line 6: learning.budget: it counts"),
        (G + "learning: {tolerance: 5}", "learning.tolerance: must be below 1"),
        (G + "constants: {a: b, b: a}", "defined by itself"),
        (G + "constants: {a: 9**9**9}", "line 5: constants.a: a number in"),
        (G + "constants: {E: 1}", "line 2: variables.E: a constant or another variable has"),
        (G + "correlation: [[E, f, 0.5]]", "correlation[1]: there is no variable 'f'. Did you"),
        (G + "correlation:\n- [E, F, 0.5]\n- [F, E, 0.4]", "line 7: correlation[2]: the correl"),
        (G + "correlation: [[E, F, 1.5]]", "between -1 and 1"),
        (G + "title: !!python/object/apply:os.getcwd []", "line 5: title: the YAML tag"),
        (G + "design:\n\tsize: 3", "Indent with spaces"),
        (G + "---\ntitle: another", "a file holds one study"),
        (G + "published: {source: x, estimates: [{model: original, method: frm}]}", "'form'?"),
        (G + "model: {pyton: a.py:f}", "model.pyton: unknown key. Did you mean 'python'?"),
        (G + "model: {table: a.csv, python: a.py:f}", "model.python: a study has one model"),
        (G + "design: {table: runs.csv}", "line 5: design.table: there is no file"),
        ("limit_state: F - stress", "line 4: limit_state: unknown name 'stress'"),
        ("limit_state: F > 3", "a margin, not a comparison"),
        ("limit_state: 3", "uses no variable"),
        (FEA.replace("pressure", "presure"), "line 13: model.fea.loads[1].presure: unknown key"),
        (FEA.replace(": E,", ": EE,"), "line 9: model.fea.material.modulus: unknown name 'EE'"),
        (FEA.replace("- deflection", "- deflexion"), "Did you mean 'deflection'?"),
        (FEA.replace("- deflection", "- F"), "it uses no response of the model"),
    ],
)
def test_a_wrong_study_names_the_file_line_key_and_cause(tmp_path, text, message):
    error = refusal(tmp_path, text)
    assert error.startswith(f"{tmp_path / 'study.yaml'}, line ")
    assert message in error


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("{distribution: normal, mean: 1, sdt: 1}", "variables.F.sdt: .* did you mean 'std'"),
        ("{distribution: normal, mean: 1, std: 1, units: N}", "F.units: .* did you mean 'unit'"),
        ("{distribtion: normal, mean: 1, std: 1}", "F.distribtion: .* mean 'distribution'"),
        ("{distribution: normal, mean: 1, std: -1}", "variables.F.std: 'std' must be above 0"),
        ("{distribution: normal, mean: 5 kN, std: 1}", "F.mean: expected a number, not '5 kN'"),
        ("{distribution: normal, mean: 1,5, std: 1}", "decimals with a point"),
        ("{distribution: normal, mean: 1, std: 1, truncate: {low: 0}}", "F.truncate.low: "),
        ("{distribution: lognormel, mean: 1, std: 1}", "did you mean 'lognormal'"),
        ("3", "belongs under constants"),
    ],
)
def test_a_wrong_variable(tmp_path, spec, message):
    error = refusal(tmp_path, "limit_state: F", f"variables:\n  F: {spec}\n")
    assert re.search(f"line 2: .*{message}", error), error


def _alias_bomb():
    levels = [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]" for i in range(1, 12)]
    return "\n".join(["a0: &a0 [x]", *levels])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (_alias_bomb(), "limit of 200,000 values"),
        ("a: &a 1\nb: [" + "*a, " * 2000 + "]", "limit of 1,000 aliases"),
        ("a: &a [*a]", "no anchor before it"),
        ("a: " + "[" * 50_000 + "]" * 50_000, "limit is 30"),
        ("#" * (limits.STUDY_BYTES + 1), "the limit is 5 MB"),
        ("variables:\n" + "".join(f"  x{i}: 1\n" for i in range(201)), "the limit is 200"),
        ("\0\1\2binary", "no place in a YAML text file"),
        ("", "needs the keys"),
    ],
    ids=["bomb", "aliases", "loop", "nesting", "size", "variables", "binary", "empty"],
)
def test_limits(tmp_path, text, message):
    assert message in refusal(tmp_path, text, variables="")


def test_a_missing_study(tmp_path):
    with pytest.raises(StudyError, match="absent.yaml: it cannot be read"):
        load_study(tmp_path / "absent.yaml")


def test_the_manual_has_every_key():
    docs = Path(__file__).parents[3] / "docs"
    manual = "".join((docs / page).read_text("utf-8") for page in ("study-file.md", "models.md"))
    ours = [kind for kind in Section.__subclasses__() if "fea" not in kind.__module__]
    keys = {key for section in ours for key in section.model_fields}
    assert "limit_state" in keys
    assert {key for key in keys if f"`{key}`" not in manual} == set()


def test_a_variable_that_misses_its_parameter_is_refused(tmp_path):
    write(tmp_path, "model.py", "def solve(E, force=1):\n    return {'y': force / E}\n")
    message = refusal(tmp_path, "model: {python: 'model.py:solve'}\nlimit_state: y\n")
    assert "F reaches nothing, while solve() leaves 'force' at its default" in message


def test_a_template_that_is_not_listed_as_one_is_refused(tmp_path):
    write(tmp_path, "rod.in", "load {{F:.3e}}")
    model = "model: {command: cat rod.in, responses: {y: {}}}\nlimit_state: y\n"
    assert "rod.in has a placeholder for F" in refusal(tmp_path, model)
