"""Real CalculiX: its quiet errors, its 20 characters, and its blocks of results."""

import re
import shutil

import pytest

from ghqrm.language.errors import MachineFailed, UserError
from tests.support.user_files import EXAMPLES, load, outcome_of, write

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")

START = """\
*INCLUDE, INPUT=mesh.inp
*MATERIAL, NAME=STEEL
*ELASTIC
210000., 0.3
*DENSITY
7.8e-9
{}*SOLID SECTION, ELSET=BEAM, MATERIAL=STEEL
*BOUNDARY
ROOT, 1, 3
"""
STEP = "*STEP\n{}\n{}\n*NODE PRINT, NSET=TIP\nU\n*EL PRINT, ELSET=BEAM\nS\n*END STEP\n"
PRESSURE = "*DSLOAD\nTOP, P, {}"
ELASTIC, PLASTIC = START.format(""), START.format("*PLASTIC\n200., 0.\n")
SOUND = ELASTIC + STEP.format("*STATIC", PRESSURE.format(0.01))
# Its last step asks for modes that were never stored: ccx prints *ERROR, and exits with 0.
QUIET_ERROR = SOUND + STEP.format("*MODAL DYNAMIC\n1e-4, 1e-3", PRESSURE.format(2))
DIVERGES = PLASTIC + STEP.format("*STATIC, DIRECT\n0.1, 1", PRESSURE.format(2))
TIP = "{file: job.dat, heading: set TIP, column: vz}"


def solved(folder, deck, script="ccx job", response=TIP, keys="", **others):
    shutil.copy(EXAMPLES / "calculix" / "mesh.inp", folder)
    for name, text in {"job.inp": deck, "go.sh": script, **others}.items():
        write(folder, name, text)
    model = f"command: bash go.sh\n  templates: {['job.inp', *others]}\n  files: mesh.inp"
    study = load(
        folder, f"limit_state: z\nmodel:\n  {model}\n  responses: {{z: {response}}}\n  {keys}"
    )
    return outcome_of(study, folder, E=1.0, F=2.0)


WRAPPERS = ["ccx job", "ccx job | tee ccx.log", "ccx job > ccx.out 2>&1; echo done"]


@pytest.mark.parametrize("script", WRAPPERS)
@pytest.mark.parametrize("deck", [QUIET_ERROR, DIVERGES], ids=["exit 0", "diverges"])
def test_an_error_is_a_failed_run_behind_any_wrapper(tmp_path, deck, script):
    outcome, _ = solved(tmp_path, deck, script)
    assert outcome.values is None
    assert "*ERROR" in outcome.failure


@pytest.mark.parametrize(
    "script",
    [*WRAPPERS, "ccx job > /dev/null", "ccx job > /dev/null; rm job.frd", "ccx job | tail"],
)
def test_a_sound_job_passes_behind_any_wrapper(tmp_path, script):
    assert solved(tmp_path, SOUND, script)[0].values["z"] < 0


def test_a_job_whose_messages_are_hidden_gives_no_result_either(tmp_path):
    assert "not converge" in solved(tmp_path, DIVERGES, "ccx job > /dev/null; true")[0].failure
    with pytest.raises(MachineFailed, match="did not finish"):
        solved(tmp_path, QUIET_ERROR, "ccx job > /dev/null")


def test_a_kill_behind_a_pipe_is_the_machines_failure(tmp_path):
    deck = PLASTIC + STEP.format("*STATIC, DIRECT\n1e-4, 1", PRESSURE.format(0.1))
    wait = "until grep -qs 'set BEAM' job.dat; do sleep 0.02; done"
    script = f"(ccx job & {wait}; kill -KILL $!) 2> /dev/null | cat"
    response = TIP.replace("}", ", match: last}")
    with pytest.raises(MachineFailed, match="memory"):
        solved(tmp_path, deck.replace("*STEP", "*STEP, INC=100000"), script, response)


def test_divergence_can_be_collapse_or_be_meant(tmp_path):
    assert solved(tmp_path, DIVERGES, keys="collapse_if: seems to diverge")[0].collapsed
    assert solved(tmp_path, DIVERGES, "ccx job; true", keys="check_calculix: false")[0].values


def test_a_long_number_reaches_calculix_whole_through_an_included_file(tmp_path):
    deck = ELASTIC + STEP.format("*STATIC", "*INCLUDE, INPUT=load.inc")
    tip = solved(tmp_path, deck, **{"load.inc": PRESSURE.format("{{F/3e4}}")})[0].values["z"]
    assert tip == pytest.approx(solved(tmp_path, SOUND)[0].values["z"] * 2 / 3e4 / 0.01, rel=1e-5)
    with pytest.raises(UserError, match="first 20 characters"):
        solved(tmp_path, deck, **{"load.inc": PRESSURE.format("{{F/3e4:.15e}}")})


def test_the_last_block_of_several_increments(tmp_path):
    """The load rises and falls again, so neither the first row nor the file's largest is right."""
    steps = [STEP.format("*STATIC, DIRECT\n0.25, 1", PRESSURE.format(q)) for q in (0.1, 0.04)]
    response = "{file: job.dat, heading: [stresses, set BEAM], column: %s, match: max}"
    named, folder = solved(tmp_path, PLASTIC + "".join(steps), response=response % "sxx")
    blocks = re.split(r"stresses .*", (folder / "job.dat").read_text())[1:]
    assert len(blocks) == 8
    column = [float(line.split()[2]) for line in blocks[-1].splitlines() if line.strip()]
    assert named.values["z"] == max(column) != column[0]
    # Elastic throughout, so the stress is that of a single linear step to the last load.
    linear = ELASTIC + STEP.format("*STATIC", PRESSURE.format(0.04))
    assert solved(tmp_path, linear, response=response % 3)[0].values == pytest.approx(named.values)


def test_each_step_is_found_by_its_number(tmp_path):
    """The model is linear, so a step's deflection is in proportion to its load."""
    steps = [STEP.format("*STATIC", PRESSURE.format(q)) for q in (0.01, 0.03)]
    steps += [STEP.format("*FREQUENCY\n1", ""), STEP.format("*STATIC", PRESSURE.format(0.02))]

    def tip(case):
        response = TIP.replace("}", f", case: {case}, match: min}}")
        return solved(tmp_path, ELASTIC + "".join(steps), response=response)[0].values["z"]

    first = tip(1)
    assert [tip(4) / first, tip([1, 2, 4]) / first] == pytest.approx([2, 3], rel=1e-5)
