"""Hydrogen mass repartitioning: making hydrogens heavier at the cost of their heavy atoms."""

import copy

import openmm
from openmm import app, unit

from openfes.core.errors import InputError
from openfes.molecules.topology.molecules import Molecules


def is_water(residue: app.Residue) -> bool:
    """Return whether a residue is one molecule of water, whatever its name."""
    symbols = sorted(atom.element.symbol for atom in residue.atoms() if atom.element)
    return symbols == ["H", "H", "O"]


def repartitioned_masses(molecules: Molecules, hydrogen_mass: float) -> list[float]:
    """Return the mass of each atom in Da, if the hydrogens take this mass from their neighbours.

    Rigid water keeps its masses. It has no vibration to slow down, and would only turn otherwise.
    """
    masses: list[float] = molecules.masses.tolist()
    for bond in molecules.topology.bonds():
        heavy, light = reversed(bond) if bond[0].element is app.element.hydrogen else bond
        if light.element is not app.element.hydrogen or heavy.element in (light.element, None):
            continue
        if not (molecules.constraints.neighbours[light.index] and is_water(light.residue)):
            masses[heavy.index] -= hydrogen_mass - masses[light.index]
            masses[light.index] = hydrogen_mass
    return masses


def with_hydrogen_mass(molecules: Molecules, hydrogen_mass: float) -> openmm.System:
    """Return a copy of a system with the `repartitioned_masses`."""
    system = copy.deepcopy(molecules.system)
    for atom, mass in enumerate(repartitioned_masses(molecules, hydrogen_mass)):
        if mass < 0:
            raise InputError(
                f"its hydrogens would take more mass than {molecules.label(atom)} has. "
                "Use 4 Da or less.",
                "system.hydrogen_mass",
            )
        system.setParticleMass(atom, mass * unit.dalton)
    return system


def has_free_hydrogens(molecules: Molecules) -> bool:
    """Return whether any bond to a hydrogen has no constraint."""
    return any(
        molecules.bonds.neighbours[atom.index] and not molecules.constraints.neighbours[atom.index]
        for atom in molecules.atoms
        if atom.element is app.element.hydrogen and atom.index not in molecules.virtual
    )
