"""Picking a way to measure the mean force that is valid for a set of CVs."""

from collections.abc import Sequence
from contextlib import suppress

from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import CollectiveForces, Positions, ValuesOnly
from openfes.simulation.icf.general import GeneralForces, TooManyConstraints
from openfes.simulation.icf.rigid import RigidForces, choose_fields
from openfes.simulation.icf.soft import SoftForces


def choose_icf(
    kind: str,
    coordinates: Sequence[Coordinate],
    molecules: Molecules,
    start: Frames,
    kT: float,
    *,
    avoids_soft: bool = False,
) -> CollectiveForces:
    """Return a way to measure the mean force on some CVs, or raise if `kind` does not suit.

    Args:
        kind: The setting `dynamics.icf`. "auto" takes rigid motions wherever they exist, since they
            are the least noisy. It then tries the general ICF, and then the soft ICF.
        coordinates: The CVs.
        molecules: The system.
        start: The starting configuration, near which the CVs are checked.
        kT: The thermal energy, in kJ/mol.
        avoids_soft: Whether "auto" takes the positions in place of the soft ICF.
    """
    if kind == "none":
        return ValuesOnly(coordinates, molecules)
    if kind == "positions":
        # The search for an ICF refuses CVs that are fixed, or that depend on each other.
        choose_icf("auto", coordinates, molecules, start, kT, avoids_soft=True)
        return Positions(coordinates, molecules)
    geometric = all(cv.geometric for cv in coordinates)
    if geometric and kind in ("auto", "rigid") and (choice := choose_fields(coordinates, start)):
        return RigidForces(coordinates, *choice, molecules, kT)
    if geometric and kind != "soft" and not any(cv.follows_box for cv in coordinates):
        try:
            general = GeneralForces(coordinates, molecules, start, kT, darve=kind == "darve")
        except TooManyConstraints:
            if kind != "auto":
                raise
        else:
            if kind != "rigid":
                return general
            raise InputError(
                "no rigid motions change these CVs one at a time and keep the constraints. "
                "Use auto, general or darve.",
                "dynamics.icf",
            )
    if kind not in ("auto", "soft"):
        raise InputError(
            f"the {kind} ICF does not suit these CVs. Remove this key, or use soft.", "dynamics.icf"
        )
    if kind == "auto" and avoids_soft:
        return Positions(coordinates, molecules)
    if kind == "auto" and any(cv.opaque for cv in coordinates):
        with suppress(InputError):
            return SoftForces(coordinates, molecules, start, kT)
        return ValuesOnly(coordinates, molecules)
    return SoftForces(coordinates, molecules, start, kT)
