"""OpenMM forces whose energy is an expression in some CVs, which it calls cv0, cv1 and so on."""

from collections.abc import Sequence

import openmm

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Coordinate, Variable


def layered_force(energy: str, variables: Sequence[Variable]) -> openmm.Force:
    """Return a `CustomCVForce` with this energy, in which each CV is a force of its own."""
    force = openmm.CustomCVForce(energy)
    for index, cv in enumerate(variables):
        force.addCollectiveVariable(f"cv{index}", cv.force())
    return force


def fused_force(
    energy: str,
    variables: Sequence[Variable],
    terms: tuple[str, Sequence[int]] | None = None,
) -> openmm.Force:
    """Return one force with this energy, in which each CV is a formula in its atoms' positions.

    `terms` may name a parameter and list its values. The energy is then summed over these values.
    """
    groups: dict[tuple[int, ...], Floats] = {}

    def number(cv: Coordinate, point: int) -> int:
        groups.setdefault(cv.groups[point], cv.shares[point])
        return 1 + list(groups).index(cv.groups[point])

    periodic = any(cv.needs_box for cv in variables)
    formulas = [
        f"cv{index}={cv.formula_in(number, periodic)}" for index, cv in enumerate(variables)
    ]
    energy = ";".join([energy, *formulas])
    if any(len(atoms) > 1 for atoms in groups):
        force = openmm.CustomCentroidBondForce(len(groups), energy)
        for atoms, shares in groups.items():
            force.addGroup(atoms, shares.tolist())
        members = list(range(len(groups)))
    else:  # this one joins the kernel of the other bonded forces
        force = openmm.CustomCompoundBondForce(len(groups), energy)
        members = [atom for (atom,) in groups]
    if terms:
        force.addPerBondParameter(terms[0])
    for parameters in [[value] for value in terms[1]] if terms else [[]]:
        force.addBond(members, parameters)
    force.setUsesPeriodicBoundaryConditions(periodic)
    return force


def centre_force(atoms: Sequence[int], shares: Floats, component: str) -> openmm.Force:
    """Return a force whose energy is the `component` x, y or z of a weighted centre of atoms."""
    force = openmm.CustomExternalForce(f"share*{component}")
    force.addPerParticleParameter("share")
    for atom, share in zip(atoms, shares.tolist(), strict=True):
        force.addParticle(atom, [share])
    return force
