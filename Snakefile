import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)
if (ROOT / "workflow" / "ghqrm").is_dir():  # a checkout runs its own code, installed or not
    sys.path[:0] = [str(ROOT / "workflow"), str(ROOT)]

from ghqrm.pipeline import Pipeline


configfile: ROOT / "config" / "config.yaml"


report: "workflow/report/workflow.rst"


wildcard_constraints:
    study="[^/]+",
    key="[0-9a-f]+",


pipeline = Pipeline(workflow, config, checkpoints)
ENVIRONMENT = str(ROOT / "environment.yml")
JOB = "{params.command:q} {input.task:q} {log:q}"


include: "workflow/rules/design.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/surrogate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.input,
    message:
        "Every study is up to date."


onsuccess:
    pipeline.print_answers()


onerror:
    pipeline.print_errors()
