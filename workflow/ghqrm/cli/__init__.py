"""The ghqrm command."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from ghqrm.language.errors import UserError
from ghqrm.version import __version__
from ghqrm.watch.spelling import spell_missing_symbols


def main(arguments: Sequence[str] | None = None) -> int:
    spell_missing_symbols()
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and options.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    try:
        if options.command == "run":
            from ghqrm.cli.run import run

            switches = {"retry_failed": options.retry_failed, "details": options.details}
            sizes = options.cores, options.jobs
            return run(options.studies, options.results, switches, *sizes, extra, options.exit_code)
        if options.command == "check":
            from ghqrm.cli.check import check

            print(check(options.studies, options.results))
        elif options.command == "try":
            from ghqrm.cli.trial import trial

            for line in trial(options.study, options.results, options.retry_failed):
                print(line, flush=True)
        elif options.command == "faces":
            from ghqrm.cli.faces import faces

            print(faces(options.part, options.results, options.unit, options.picture))
        elif options.command == "status":
            from ghqrm.cli.status import outcome, status

            print(status(options.studies, options.results))
            return outcome(options.studies, options.results) if options.exit_code else 0
        else:
            from ghqrm.cli.init import init

            print(init(options.folder))
    except (UserError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 128 + signal.SIGINT
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ghqrm", description="The probability of failure, from few runs of a costly model."
    )
    parser.add_argument("--version", action="version", version=f"ghqrm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser(
        "run",
        help="run studies",
        epilog="Targets and other options after the study files go to Snakemake, such as "
        "--dry-run, --forcerun fit or --profile profiles/slurm.",
        allow_abbrev=False,
    )
    check = commands.add_parser("check", help="validate studies and say what would run")
    trial = commands.add_parser("try", help="make one run at the medians, and show what was read")
    trial.add_argument("study", metavar="STUDY", help="a study file")
    status = commands.add_parser("status", help="say how far studies have come, at any time")
    faces = commands.add_parser("faces", help="list and draw the faces of a part")
    faces.add_argument("part", metavar="FILE", help="a study file, or a .step, .geo or .msh file")
    units = ["m", "cm", "mm", "um", "in", "ft"]
    faces.add_argument("--unit", choices=units, default="mm", help="for a STEP file; default: mm")
    faces.add_argument("--picture", type=Path, metavar="PNG", help="default: in the results folder")
    for command in (run, check, status):
        command.add_argument("studies", nargs="+", metavar="STUDY", help="a study file")
    for command in (run, check, trial, status, faces):
        command.add_argument(
            "--results", default="results", metavar="FOLDER", help="default: results"
        )
    for command in (run, status):
        command.add_argument(
            "--exit-code",
            action="store_true",
            help="exit with 0 if every target is met, 3 if one is not, and 4 if one is undecided",
        )
    run.add_argument("-c", "--cores", metavar="N", help="a number, or all; default: 1")
    for command in (run, trial):
        command.add_argument(
            "--retry-failed", action="store_true", help="repeat the runs that gave no result"
        )
    run.add_argument("-j", "--jobs", metavar="N", help="on a cluster; elsewhere, as --cores")
    run.add_argument("--details", action="store_true", help="print all that Snakemake says")
    init = commands.add_parser("init", help="copy the example studies into a folder")
    init.add_argument("folder", type=Path, nargs="?", default=Path())
    return parser
