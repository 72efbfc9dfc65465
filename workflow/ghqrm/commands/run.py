"""ghqrm run: the workflow, through Snakemake."""

import json
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ghqrm.commands.bundle import EXAMPLES, ROOT
from ghqrm.errors import UserError
from ghqrm.pipeline import TARGETS
from ghqrm.planning.selection import chosen_studies

CLUSTER_OPTIONS = {"--profile", "--executor", "-e", "--jobs", "-j"}
WANT_DETAIL = {"--dry-run", "--dryrun", "-n", "--verbose", "--printshellcmds", "-p"}


def run(
    words: Sequence[str], cores: str | None, results: str, retry_failed: bool, extra: Sequence[str]
) -> NoReturn:
    options = {word.partition("=")[0] if word.startswith("--") else word[:2] for word in extra}
    if options & {"--config", "-C"}:
        raise UserError("ghqrm run sets Snakemake's config itself. Use --results and study files.")
    targets = [word for word in words if word in TARGETS]
    named = [word for word in words if word not in TARGETS]
    studies = [str(file) for file in chosen_studies({"studies": named}, EXAMPLES)]
    if cores is None and not options & CLUSTER_OPTIONS:
        cores = "1"
    command = [sys.executable, "-P", "-m", "snakemake", "--config"]
    # Snakemake reads config values as YAML, of which JSON is the part that needs no guessing.
    # The spaces keep it from stripping the quotes first.
    config = {"studies": studies, "results": results, "retry_failed": retry_failed}
    command += [f"{key}= {json.dumps(value, ensure_ascii=False)} " for key, value in config.items()]
    if not options & WANT_DETAIL:
        command += ["--quiet", "rules", "host", "reason"]  # leaves the progress and the errors
    command += ["--snakefile", str(ROOT / "Snakefile"), *(["--cores", cores] if cores else [])]
    # Snakemake takes this process over, so that signals reach it directly.
    os.execv(sys.executable, [*command, *targets, *extra])
