"""ghqrm init: copy the examples, and the cluster profile, into a folder."""

import shutil
from pathlib import Path

from ghqrm.cli.bundle import EXAMPLES, ROOT


def init(folder: Path) -> str:
    copies = {folder / file.relative_to(EXAMPLES): file for file in _files(EXAMPLES)}
    copies |= {folder / file.relative_to(ROOT): file for file in _files(ROOT / "profiles/slurm")}
    kept = [target for target in copies if target.exists()]
    for target, source in copies.items():
        if target not in kept:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    lines = [f"Copied {len(copies) - len(kept)} files into {folder}."]
    lines += [f"Left {target} as it was." for target in kept]
    return "\n".join([*lines, "In that folder, try: ghqrm run bracket.yaml --cores 2"])


def _files(folder: Path) -> list[Path]:
    found = sorted(folder.rglob("*"))
    return [path for path in found if path.is_file() and "__pycache__" not in path.parts]
