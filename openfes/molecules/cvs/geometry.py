"""OpenMM expressions for the geometry of numbered points, which take no periodic images.

The point with the number 2 has the coordinates `x2`, `y2` and `z2`.
"""

Vector = list[str]  # an expression for each of the three components


def distance_formula(first: int, second: int) -> str:
    """Return the expression for the distance between two points."""
    bond = _between(second, first)
    return f"sqrt({_dot(bond, bond)})"


def angle_formula(first: int, vertex: int, last: int) -> str:
    """Return the expression for the angle at `vertex`.

    Unlike an arc cosine, it keeps a finite slope near 0° and 180° in single precision.
    """
    start, end = _between(vertex, first), _between(vertex, last)
    normal = _cross(start, end)
    return f"atan2(sqrt({_dot(normal, normal)}),{_dot(start, end)})"


def dihedral_formula(a: int, b: int, c: int, d: int) -> str:
    """Return the expression for the IUPAC dihedral angle a-b-c-d."""
    first, middle, last = _between(a, b), _between(b, c), _between(c, d)
    near, far = _cross(first, middle), _cross(middle, last)
    return f"atan2(sqrt({_dot(middle, middle)})*({_dot(first, far)}),{_dot(near, far)})"


def _between(start: int, end: int) -> Vector:
    return [f"({axis}{end}-{axis}{start})" for axis in "xyz"]


def _dot(first: Vector, second: Vector) -> str:
    return "+".join(f"{a}*{b}" for a, b in zip(first, second, strict=True))


def _cross(first: Vector, second: Vector) -> Vector:
    pairs = ((1, 2), (2, 0), (0, 1))
    return [f"({first[i]}*{second[j]}-{first[j]}*{second[i]})" for i, j in pairs]
