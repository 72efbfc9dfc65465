"""The ghqrm command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ghqrm import __version__
from ghqrm.errors import UserError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and options.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    try:
        if options.command == "run":
            from ghqrm.commands.run import run

            run(options.studies, options.cores, options.results, options.retry_failed, extra)
        elif options.command == "check":
            from ghqrm.commands.check import check

            print(check(options.studies, options.results))
        else:
            from ghqrm.commands.init import init

            print(init(options.folder))
    except (UserError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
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
    for command in (run, check):
        command.add_argument("studies", nargs="+", metavar="STUDY", help="a study file")
        command.add_argument(
            "--results", default="results", metavar="FOLDER", help="default: results"
        )
    run.add_argument("-c", "--cores", metavar="N", help="a number, or all; default: 1")
    run.add_argument(
        "--retry-failed", action="store_true", help="repeat the runs that gave no result"
    )
    init = commands.add_parser("init", help="copy the example studies into a folder")
    init.add_argument("folder", type=Path, nargs="?", default=Path())
    return parser


if __name__ == "__main__":
    sys.exit(main())
