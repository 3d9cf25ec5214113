"""What makes a rung of the tempering ladder hot, and what holds the molecule together there.

Without a periodic box, a hot rung has a hotter thermostat. In a box, heating all the solvent would
take hundreds of rungs. There the thermostat stays as it is, and a hot rung weakens the torsions and
the charges of the solute, much as in solute tempering (REST2).
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import openmm
from openmm import unit

from openfes.core.arrays import Floats
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.topology.isomers import Bond
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import WALL_STIFFNESS, Quartet
from openfes.simulation.parameters import CHARGE_CHANGE, ENERGY_CHANGE, HEAT

_ISOMER_WALL_START = math.radians(60)  # from the starting angle; the other isomer lies far beyond


@dataclass(frozen=True)
class Rung:
    """One rung of the ladder.

    Attributes:
        thermostat: The temperature of the heat bath, in K.
        parameters: The values of the context's parameters, by their names.
    """

    thermostat: float
    parameters: dict[str, float]


def rungs_at(temperatures: Sequence[float], heats_solute: bool) -> list[Rung]:
    """Return a rung for each of some rising temperatures in K, which start with the run's own."""
    lowest, rungs = temperatures[0], []
    for temperature in temperatures:
        scale = lowest / temperature
        parameters = {HEAT: (1 - scale) / (1 - lowest / temperatures[-1])}
        if heats_solute:
            parameters |= {ENERGY_CHANGE: scale - 1, CHARGE_CHANGE: math.sqrt(scale) - 1}
        rungs.append(Rung(lowest if heats_solute else temperature, parameters))
    return rungs


class IsomerWalls:
    """Walls that keep some torsions near their starting angles, on every rung but the lowest.

    Heat would otherwise turn a peptide bond cis. The force also defines all of the ladder's
    parameters, with their values on the `lowest` rung.
    """

    def __init__(self, torsions: Sequence[Quartet], lowest: Rung) -> None:
        self._torsions = torsions
        self.force = openmm.CustomTorsionForce(
            f"{HEAT}*{WALL_STIFFNESS / 2}*max(0,gap-{_ISOMER_WALL_START})^2;"
            f"gap=min(abs(theta-start),{math.tau}-abs(theta-start))"
        )
        self.force.setName("OpenFESIsomerWalls")
        self.force.addPerTorsionParameter("start")
        for name, value in lowest.parameters.items():
            self.force.addGlobalParameter(name, value)
        for atoms in torsions:
            self.force.addTorsion(*atoms, [0.0])

    def angles(self, positions: Floats) -> list[float]:
        """Return the angle of each of the torsions in a structure, in rad."""
        return [float(dihedral_angle(positions[list(atoms)])) for atoms in self._torsions]

    def centre_on(self, angles: Sequence[float], context: openmm.Context) -> None:
        """Put the walls of each torsion on both sides of its angle in `angles`."""
        for index, (atoms, angle) in enumerate(zip(self._torsions, angles, strict=True)):
            self.force.setTorsionParameters(index, *atoms, [angle])
        if self._torsions:
            self.force.updateParametersInContext(context)


def torsion_changes(
    molecules: Molecules, solute: Collection[int], kept: Collection[Bond]
) -> list[openmm.Force]:
    """Return forces that take a share of the solute's proper torsion terms away on a hot rung.

    Args:
        molecules: The system.
        solute: The atoms that are heated. A term counts if both atoms of its bond are among them.
        kept: The bonds whose terms keep their full strength.
    """
    periodic = _change_of("k*(1+cos(n*theta-phase))", ("n", "phase", "k"))
    # Ryckaert and Bellemans measure the angle from trans.
    powers = _change_of(
        "c0-y*(c1-y*(c2-y*(c3-y*(c4-y*c5))))", [f"c{n}" for n in range(6)], ";y=cos(theta)"
    )
    changes = {openmm.PeriodicTorsionForce: periodic, openmm.RBTorsionForce: powers}
    neighbours = molecules.bonds.neighbours
    for force in molecules.system.getForces():
        for index in range(force.getNumTorsions() if type(force) in changes else 0):
            a, b, c, d, *values = force.getTorsionParameters(index)
            is_proper = {a, c} <= neighbours[b] and d in neighbours[c]
            if is_proper and b in solute and c in solute and frozenset((b, c)) not in kept:
                changes[type(force)].addTorsion(a, b, c, d, values)
    return [change for change in changes.values() if change.getNumTorsions()]


def weaken_charges(system: openmm.System, solute: Collection[int]) -> None:
    """Make the solute's charges in a system shrink on a hot rung. The lowest rung keeps them."""
    for force in system.getForces():
        if not isinstance(force, openmm.NonbondedForce):
            continue
        for name in (ENERGY_CHANGE, CHARGE_CHANGE):
            force.addGlobalParameter(name, 0.0)
        for atom in sorted(solute):
            if charge := force.getParticleParameters(atom)[0].value_in_unit(unit.elementary_charge):
                force.addParticleParameterOffset(CHARGE_CHANGE, atom, charge, 0.0, 0.0)
        for index in range(force.getNumExceptions()):
            first, second, product, _, _ = force.getExceptionParameters(index)
            product = product.value_in_unit(unit.elementary_charge**2)
            if product and (first in solute or second in solute):
                name = ENERGY_CHANGE if first in solute and second in solute else CHARGE_CHANGE
                force.addExceptionParameterOffset(name, index, product, 0.0, 0.0)


def _change_of(energy: str, parameters: Sequence[str], definitions: str = "") -> openmm.Force:
    """Return an empty force whose terms are an energy times the rung's change of energies."""
    force = openmm.CustomTorsionForce(f"{ENERGY_CHANGE}*({energy}){definitions}")
    force.setName("OpenFESTorsionChanges")
    force.addGlobalParameter(ENERGY_CHANGE, 0.0)
    for name in parameters:
        force.addPerTorsionParameter(name)
    return force
