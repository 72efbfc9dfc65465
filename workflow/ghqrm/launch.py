"""Starts one job with the code that lies beside this file, installed or not."""

import sys
from pathlib import Path

if __name__ == "__main__":
    packages = Path(__file__).resolve().parents[1]
    if packages.name == "workflow":  # a checkout, where fea and reliability lie one level up
        sys.path[:0] = [str(packages), str(packages.parent)]

    from ghqrm.job import main

    sys.exit(main(*map(Path, sys.argv[1:])))
