"""ghqrm run: the workflow, through Snakemake."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence

from ghqrm.cli.bundle import EXAMPLES, ROOT
from ghqrm.language.errors import UserError
from ghqrm.planning.selection import chosen_results, chosen_studies

TARGETS = ("design", "mesh", "simulate", "surrogate", "analyse", "report")
CLUSTER_OPTIONS = {"--profile", "--executor", "-e"}
NOT_ON_WINDOWS = (
    "ghqrm run does not work on Windows itself, as its jobs need POSIX signals and file locks. "
    "Install ghqrm in WSL, where a model's command can still start a Windows .exe. "
    "See docs/platforms.md."
)


def run(
    words: Sequence[str],
    results: str,
    switches: Mapping[str, bool],
    cores: str | None,
    jobs: str | None,
    extra: Sequence[str],
    tells_outcome: bool = False,
) -> int:
    if sys.platform == "win32" or not hasattr(signal, "SIGKILL"):
        raise UserError(NOT_ON_WINDOWS)
    options = {word.partition("=")[0] if word.startswith("--") else word[:2] for word in extra}
    if options & {"--config", "-C"}:
        raise UserError("ghqrm run sets Snakemake's config itself. Use --results and study files.")
    targets = [word for word in words if word in TARGETS]
    named = [word for word in words if word not in TARGETS]
    files = chosen_studies({"studies": named}, EXAMPLES)
    studies = list(map(str, files))
    if not (cores or jobs or options & CLUSTER_OPTIONS):
        cores = "1"
    command = [sys.executable, "-P", "-m", "snakemake", "--config"]
    # Snakemake reads config values as YAML, of which JSON is the part that needs no guessing.
    # The spaces keep it from stripping the quotes first.
    config = {"studies": studies, "results": results, **switches}
    command += [f"{key}= {json.dumps(value, ensure_ascii=False)} " for key, value in config.items()]
    command += [*(["--cores", cores] if cores else []), *(["--jobs", jobs] if jobs else [])]
    command += ["--snakefile", str(ROOT / "Snakefile")]
    command += [*targets, *extra]
    if tells_outcome:
        from ghqrm.cli.outcome import exit_code

        folder = chosen_results({"results": results})
        return 1 if _waited_for(command) else exit_code(files, folder)
    # Snakemake takes this process over, so that signals reach it directly.
    return os.execv(sys.executable, command)


def _waited_for(command: Sequence[str]) -> int:
    with subprocess.Popen(command) as process:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the terminal sends it to both
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        return process.wait()
