import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)
if (ROOT / "workflow" / "ghqrm").is_dir():  # a checkout runs its own code, installed or not
    sys.path[:0] = [str(ROOT / "workflow"), str(ROOT)]

from ghqrm.planning.graph import NO_FIT
from ghqrm.planning.pipeline import Pipeline
from ghqrm.planning.plan import ANALYSES, SAMPLED


configfile: ROOT / "config" / "config.yaml"


report: "workflow/report/workflow.rst"


# Each output is named by a hash of all that decides it: {key} stands for the job's code and
# settings, and {fit} for the surrogate that it rests on.
wildcard_constraints:
    study="[^/]+",
    fit="[0-9a-f]+",
    key="[0-9a-f]+",


pipeline = Pipeline(workflow, config, checkpoints, ROOT)
STUDY = pipeline.root / "{study}"
WORK = STUDY / "work"
LOGS = STUDY / "logs"
# A rule runs the module of its name in workflow/ghqrm/stages, whose `run` gets the named inputs.
JOB = "{params.command:q} {log:q}"


include: "workflow/rules/design.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/surrogate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/mesh_check.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/sample.smk"


rule all:
    default_target: True
    input:
        rules.report.input,
    message:
        "Every study is up to date."


onstart:
    pipeline.on_start()


onsuccess:
    pipeline.on_success()


onerror:
    pipeline.on_error(log)
