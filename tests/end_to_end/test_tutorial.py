"""docs/tutorial.md, followed to the letter."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.workflow import ROOT

BLOCKS = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / "docs/tutorial.md").read_text(), re.M | re.S)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_the_tutorial_leads_from_a_deck_to_a_sized_part(tmp_path):
    files, codes, printed = iter(["bar.inp", "coupons.csv", "bar.yaml", "bar.yaml"]), [], ""
    path = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for kind, text in BLOCKS:
        if kind in ("text", "yaml"):
            with (tmp_path / next(files)).open("a") as file:
                file.write(text)
        elif kind == "sh":
            done = subprocess.run(
                ["bash", "-ec", text], cwd=tmp_path, env=os.environ | path, capture_output=True
            )
            codes, printed = [*codes, done.returncode], (done.stdout + done.stderr).decode()
        else:
            # The terminal's width decides where a line wraps.
            assert " ".join(text.split()) in " ".join(printed.split())
    assert codes == [0, 3, 0]
    summary = json.loads((tmp_path / "results/bar/summary.json").read_text())
    assert summary["learning"]["inherited"] >= 5
    # By beam theory, the clamp takes 3PL/16.
    modes, design = {mode["name"]: mode for mode in summary["modes"]}, summary["optimum"]["values"]
    point = modes["yield"]["design_point"]["x"]
    stress = 3 * point["P"] * 1200 / 16 / (design["b"] * design["h"] ** 2 / 6)
    assert stress == pytest.approx(point["fy"], rel=0.02)
