"""OpenMM expressions for the vectors between numbered points.

The point with the number 2 has the coordinates `x2`, `y2` and `z2`. No periodic images are taken,
except by `nearest_image_formula` and `shortest_length_formula`.
"""

from functools import reduce

import openmm

from openfes.core.arrays import Floats
from openfes.molecules.frames import leans
from openfes.molecules.topology.molecules import Molecules

Vector = list[str]  # an expression for each of the three components

# An expression can tell the size of a box whose edges are between this share of their first length
# and twice this share.
_SMALLEST_SCALE = 0.7


def between_formula(start: int, end: int) -> Vector:
    """Return the vector from one point to another."""
    return [f"({axis}{end}-{axis}{start})" for axis in "xyz"]


def dot_formula(first: Vector, second: Vector) -> str:
    """Return the dot product of two vectors."""
    return "+".join(f"{a}*{b}" for a, b in zip(first, second, strict=True))


def cross_formula(first: Vector, second: Vector) -> Vector:
    """Return the cross product of two vectors."""
    pairs = ((1, 2), (2, 0), (0, 1))
    return [f"({first[i]}*{second[j]}-{first[j]}*{second[i]})" for i, j in pairs]


def scale_formulas(box: Floats, function: str = "pointdistance") -> Vector:
    """Return the factors by which a barostat has stretched x, y and z since the box was `box`.

    An expression cannot name the box. But in a force with periodic boundaries, the distance from
    the origin to the nearest image of a fixed point tells the length of an edge. `function` is
    the name of that distance in the force.
    """
    scales: Vector = []
    for edge, vector in enumerate(box.tolist()):
        point = [*_scaled(vector[:edge], scales), str(_SMALLEST_SCALE * vector[edge]), "0", "0"]
        distance = f"{function}(0,0,0,{','.join(point[:3])})"
        scales.append(f"({_SMALLEST_SCALE}+{distance}/{vector[edge]})")
    return scales


def nearest_image_formula(vector: Vector, box: Floats, scales: Vector) -> Vector:
    """Return a vector that is shortened as OpenMM does it, in a `box` that `scales` stretch."""
    for edge in (2, 1, 0):
        vector = _shifted(vector, edge, box, scales, 0.5)
    return vector


def shortest_length_formula(vector: Vector, box: Floats) -> str:
    """Return the length of a vector's shortest image, by the search of `shortest_image`."""
    scales, images = scale_formulas(box), [vector]
    for edge in (2, 1, 0):
        roundings = (0, 1) if box[edge, :edge].any() else (0.5,)
        images = [_shifted(one, edge, box, scales, up) for one in images for up in roundings]
    squares = ("+".join(f"{part}^2" for part in image) for image in images)
    return f"sqrt({reduce('min({},{})'.format, squares)})"


def needs_search(molecules: Molecules) -> bool:
    """Return whether a force must, and can, take a long distance from `shortest_length_formula`."""
    is_possible = molecules.physics_version > 1 and not has_flexible_box(molecules)
    return molecules.periodic and leans(molecules.box) and is_possible


def has_flexible_box(molecules: Molecules) -> bool:
    """Return whether a barostat changes the angles of the box, which `scale_formulas` miss."""
    return openmm.MonteCarloFlexibleBarostat in map(type, molecules.system.getForces())


def _shifted(vector: Vector, edge: int, box: Floats, scales: Vector, rounding: float) -> Vector:
    """Return a vector less some multiple of a box vector. A `rounding` of ½ takes the nearest."""
    lengths = _scaled(box[edge].tolist(), scales)
    shifts = f"floor({vector[edge]}/{lengths[edge]}+{rounding})"
    return [
        part if length == "0" else f"({part}-{length}*{shifts})"
        for part, length in zip(vector, lengths, strict=True)
    ]


def _scaled(lengths: list[float], scales: Vector) -> Vector:
    pairs = zip(lengths, scales, strict=True)
    return [f"({length}*{scale})" if length else "0" for length, scale in pairs]
