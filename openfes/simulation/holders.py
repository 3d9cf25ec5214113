"""Letting spare atoms show the extended variables λ to a fused bias, without the host.

A force can read nothing that an integrator computes on a GPU but the positions. So each λ has a
holder, which is an atom outside the CVs. While the integrator evaluates the bias, and only then,
the holder stands at (λ, 0, `KEY`). The x of the force on it is then the whole force on λ, and the y
is the force of the spring alone. In any real configuration, the bias reads λ from its parameter.
"""

from collections.abc import Sequence

from openfes.molecules.cvs.base import Variable
from openfes.molecules.cvs.images import molecules_of
from openfes.molecules.systems.molecules import Molecules
from openfes.simulation.parameters import position_parameter, shift_parameter

KEY = -1e6  # nm; no real atom has this z


def choose_holders(
    cvs: Sequence[Variable], molecules: Molecules, barostat: bool
) -> tuple[int, ...]:
    """Return a holder for each CV, or none at all if the λ must stay on the host.

    The holders belong to the molecules of the CVs, since linking others to them would change how
    the GPU wraps and sorts those. A barostat cannot see the springs of λ on the device, so it must
    not be able to change the CVs.
    """
    coordinates = [one for cv in cvs for one in cv.measured]
    used = sorted({atom for cv in coordinates for group in cv.groups for atom in group})
    own = molecules_of(used, molecules)
    is_stretched = len(own) > 1 or any(cv.needs_box or cv.absolute for cv in coordinates)
    # The force on a virtual site passes to its parents, which could be holders.
    if (barostat and is_stretched) or not molecules.masses[used].all():
        return ()
    spare = sorted({atom for one in own for atom in one if molecules.masses[atom]} - set(used))
    return tuple(spare[: len(cvs)]) if len(spare) >= len(cvs) else ()


def lambda_definitions(index: int, point: int | None) -> list[str]:
    """Return the definitions of `lambda<index>` and `shift<index>` in the energy of a bias.

    `point` is the number of the holder among the points of a fused force, or None without holders.
    """
    values = [position_parameter(index), shift_parameter(index)]
    if point:
        values = [
            f"select(z{point}-({KEY}),{parameter},{place}{point})"
            for parameter, place in zip(values, "xy", strict=True)
        ]
    return [f"lambda{index}={values[0]}", f"shift{index}={values[1]}"]
