"""Write the structure and the system of the hard set's N-ethylethanesulfonamide, in CGenFF.

    python -m scripts.references.hard_set.sulfonamide

The molecule is built from ideal internal coordinates and minimised. Its atoms have the names of
CGenFF's residue EESM.
"""

import argparse

import numpy as np
import openmm
from openmm import app, unit

from openfes.molecules.systems.preparation.completion import place
from scripts.references.hard_set.problems import FOLDER

# A new atom: its name, the three atoms before it, its bond in nm, and its angle and torsion in °.
Step = tuple[str, str, float, float, float]

NAME, FORCEFIELD = "sulfonamide", "charmm36.xml"
FIRST_ATOMS = {"C5": (-0.057, 0.142, 0), "C3": (0, 0, 0), "S1": (0.179, 0, 0)}  # nm
STEPS: list[Step] = [
    ("N2", "C5 C3 S1", 0.167, 103, 180),
    ("O11", "C5 C3 S1", 0.144, 108, 65),
    ("O12", "C5 C3 S1", 0.144, 108, -65),
    ("C4", "C3 S1 N2", 0.147, 118, 80),
    ("H21", "C3 S1 N2", 0.102, 112, -140),
    ("C6", "S1 N2 C4", 0.153, 111, 180),
    ("H31", "N2 S1 C3", 0.111, 107, 60),
    ("H32", "N2 S1 C3", 0.111, 107, -60),
    ("H41", "S1 N2 C4", 0.111, 109, 60),
    ("H42", "S1 N2 C4", 0.111, 109, -60),
    *((f"H5{n + 1}", "S1 C3 C5", 0.109, 109.5, 60 + 120 * n) for n in range(3)),
    *((f"H6{n + 1}", "N2 C4 C6", 0.109, 109.5, 60 + 120 * n) for n in range(3)),
]
LONGEST_BOND, LONGEST_BOND_TO_HYDROGEN = 0.19, 0.12  # nm


def write_structure() -> None:
    atoms = {name: np.array(point, float) for name, point in FIRST_ATOMS.items()}
    for name, before, *shape in STEPS:
        atoms[name] = place(*(atoms[other] for other in before.split()), *shape)
    topology, points = app.Topology(), np.array(list(atoms.values()))
    residue = topology.addResidue("ESM", topology.addChain())
    for name in atoms:
        topology.addAtom(name, app.Element.getBySymbol(name[0]), residue)
    for one in topology.atoms():
        for other in list(topology.atoms())[: one.index]:
            has_hydrogen = app.element.hydrogen in (one.element, other.element)
            longest = LONGEST_BOND_TO_HYDROGEN if has_hydrogen else LONGEST_BOND
            if np.linalg.norm(points[one.index] - points[other.index]) < longest:
                topology.addBond(other, one)
    system = app.ForceField(FORCEFIELD).createSystem(topology)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(points)
    openmm.LocalEnergyMinimizer.minimize(context)
    positions = context.getState(positions=True).getPositions().in_units_of(unit.angstrom)
    with (FOLDER / f"{NAME}.pdb").open("w") as file:
        print(f"REMARK   1 {NAME}, MINIMISED IN {FORCEFIELD}".upper(), file=file)
        app.PDBFile.writeModel(topology, positions, file)
        app.PDBFile.writeFooter(topology, file)


def write_compact_system() -> None:
    """Write the system in a form that runs ten times as fast on Reference.

    The correction maps go, since no torsion uses them. The table of Lennard-Jones pairs becomes
    parameters of the atoms, which gives the same energy as long as no pair has its own values.
    """
    pdb = app.PDBFile(str(FOLDER / f"{NAME}.pdb"))
    system = app.ForceField(FORCEFIELD).createSystem(pdb.topology, constraints=app.HBonds)
    before = energy(system, pdb.positions)
    forces = {type(force).__name__: force for force in system.getForces()}
    plain, tabulated = forces["NonbondedForce"], forces["CustomNonbondedForce"]
    (size, _, repulsions), (_, _, attractions) = (
        tabulated.getTabulatedFunction(number).getFunctionParameters() for number in range(2)
    )
    for atom in range(system.getNumParticles()):
        own = int(tabulated.getParticleParameters(atom)[0]) * (size + 1)
        a, b = repulsions[own], attractions[own]  # of a/r¹² − b/r⁶
        charge = plain.getParticleParameters(atom)[0]
        plain.setParticleParameters(atom, charge, (a / b) ** (1 / 6), b * b / (4 * a))
    for index in reversed(range(system.getNumForces())):
        if isinstance(
            system.getForce(index), openmm.CustomNonbondedForce | openmm.CMAPTorsionForce
        ):
            system.removeForce(index)
    np.testing.assert_allclose(energy(system, pdb.positions), before, atol=1e-6)
    (FOLDER / f"{NAME}.xml").write_text(openmm.XmlSerializer.serialize(system))


def energy(system: openmm.System, positions: unit.Quantity) -> float:
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(positions)
    return context.getState(energy=True).getPotentialEnergy() / unit.kilojoule_per_mole


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    write_structure()
    write_compact_system()
