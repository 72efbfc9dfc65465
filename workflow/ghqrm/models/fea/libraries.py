"""gmsh's wheel needs system libraries that a bare machine lacks."""

import importlib
import re

INSTALL = {
    "Debian or Ubuntu": "sudo apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 "
    "libgomp1",
    "Red Hat or Fedora": "sudo dnf install mesa-libGLU libXcursor libXft libXinerama libgomp",
}


def gmsh_problem() -> str | None:
    """Why gmsh cannot be loaded, and the command that mends it."""
    try:
        importlib.import_module("gmsh")
    except OSError as error:
        cause = re.sub(r": No such file.*", "", str(error))
        commands = " ".join(f"On {system}: `{command}`." for system, command in INSTALL.items())
        return f"gmsh cannot start without some system libraries ({cause}). {commands}"
    except ImportError:
        return "gmsh is not installed. Run `pip install gmsh`, or `conda install python-gmsh`."
    return None
