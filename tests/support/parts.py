"""Small parts for the finite-element tests."""

import tempfile
from functools import cache
from pathlib import Path

import gmsh

from fea.gmsh_session import session
from fea.meshing import mesh_geo

OCC = 'SetFactory("OpenCASCADE");\n'
BAR = OCC + "Box(1) = {0, 0, 0, 4, 1, 1};\n"
# The same bar in gmsh's own kernel, with a size at its points.
NATIVE_BAR = """
DefineConstant[ size = 1 ];
Point(1) = {0, 0, 0, size};
Extrude {0, 1, 0} { Point{1}; }
Extrude {0, 0, 1} { Curve{1}; }
Extrude {4, 0, 0} { Surface{5}; }
"""
TUBE = f"""{OCC}
Cylinder(1) = {{0, 0, 0, 0, 0, 0.25, 2, Pi/2}};
Cylinder(2) = {{0, 0, 0, 0, 0, 0.25, 1}};
BooleanDifference(3) = {{ Volume{{1}}; Delete; }}{{ Volume{{2}}; Delete; }};
"""
TWO_BARS = f"""{OCC}
Box(1) = {{0, 0, 0, 4, 1, 0.5}};
Box(2) = {{0, 0, 0.5, 4, 1, 0.5}};
Coherence;
Physical Volume("lower") = {{1}};
Physical Volume("upper") = {{2}};
"""
# An angle with its inside corner along x = z = 10.
ANGLE = f"""{OCC}
Box(1) = {{0, 0, 0, 10, 6, 40}};
Box(2) = {{0, 0, 0, 40, 6, 10}};
BooleanUnion(3) = {{ Volume{{1}}; Delete; }}{{ Volume{{2}}; Delete; }};
"""


@cache
def meshed(script, fineness, **parameters):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.geo")
        path.write_text(script + "\n")
        return mesh_geo(path, parameters, fineness)


def export(script, target, dimension=3):
    """What gmsh itself saves for a script: a STEP file or a mesh, by the target's name."""
    source = target.with_name("source.geo")
    source.write_text(script + "\n")
    with session():
        gmsh.merge(str(source))
        if target.suffix == ".msh":
            gmsh.model.mesh.generate(dimension)
        gmsh.write(str(target))
    return target
