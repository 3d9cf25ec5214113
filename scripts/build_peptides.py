"""Write the bundled capped alanine chains, built from ideal internal coordinates.

    python scripts/build_peptides.py

The chains have L residues and trans peptide bonds, and are minimised in ff99SB.
"""

from pathlib import Path

import numpy as np
import openmm
from numpy.typing import NDArray
from openmm import app, unit

from openfes.molecules.systems.preparation.completion import place

SYSTEMS = Path(__file__).resolve().parent.parent / "systems"
EXTENDED, HELIX = (-150.0, 155.0), (-57.0, -47.0)  # φ and ψ, in degrees
CHAINS = {
    "alanine-dipeptide": (1, *EXTENDED),
    "alanine-tripeptide": (2, *EXTENDED),
    "deca-alanine": (10, *HELIX),
    "alanine-15": (15, *HELIX),
}

Point = NDArray[np.float64]
Residue = tuple[str, dict[str, Point]]


def methyl(a: Point, b: Point, carbon: Point, prefix: str) -> dict[str, Point]:
    return {f"{prefix}{i + 1}": place(a, b, carbon, 0.109, 109.5, 60 + 120 * i) for i in range(3)}


def chain(alanines: int, phi: float, psi: float) -> list[Residue]:
    """Ace-(Ala)n-Nme, with the atoms in Amber's order."""
    alpha, carbon = np.zeros(3), np.array([0.152, 0.0, 0.0])
    nitrogen = place(np.array([0.0, 1.0, 0.0]), alpha, carbon, 0.133, 116, 180)
    oxygen = place(nitrogen, alpha, carbon, 0.123, 121, 180)
    cap = methyl(oxygen, carbon, alpha, "H")
    residues = [("ACE", {"H1": cap["H1"], "CH3": alpha, **cap, "C": carbon, "O": oxygen})]
    while True:
        next_alpha = place(alpha, carbon, nitrogen, 0.145, 122, 180)
        amide = {"N": nitrogen, "H": place(alpha, carbon, nitrogen, 0.101, 119, 0)}
        frame = (carbon, nitrogen, next_alpha)
        if len(residues) > alanines:
            return [*residues, ("NME", {**amide, "C": next_alpha, **methyl(*frame, "H")})]
        alpha, carbon = next_alpha, place(*frame, 0.152, 111, phi)
        beta = place(*frame, 0.153, 110, phi - 122)
        atoms = {**amide, "CA": alpha, "HA": place(*frame, 0.109, 109, phi + 119), "CB": beta}
        atoms |= methyl(nitrogen, alpha, beta, "HB")
        atoms |= {"C": carbon, "O": place(nitrogen, alpha, carbon, 0.123, 121, psi + 180)}
        residues.append(("ALA", atoms))
        nitrogen = place(nitrogen, alpha, carbon, 0.133, 116, psi)


def write(name: str, residues: list[Residue]) -> None:
    topology = app.Topology()
    peptide = topology.addChain()
    for residue_name, atoms in residues:
        residue = topology.addResidue(residue_name, peptide)
        for atom in atoms:
            topology.addAtom(atom, app.Element.getBySymbol(atom[0]), residue)
    topology.createStandardBonds()
    system = app.ForceField("amber99sb.xml").createSystem(topology)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(np.array([xyz for _, atoms in residues for xyz in atoms.values()]))
    openmm.LocalEnergyMinimizer.minimize(context)
    positions = context.getState(getPositions=True).getPositions().in_units_of(unit.angstrom)
    with (SYSTEMS / f"{name}.pdb").open("w") as file:
        sequence = "-".join(residue for residue, _ in residues)
        print(f"REMARK   1 {sequence}, L RESIDUES, MINIMISED IN AMBER FF99SB", file=file)
        app.PDBFile.writeModel(topology, positions, file)
        app.PDBFile.writeFooter(topology, file)


if __name__ == "__main__":
    for chain_name, shape in CHAINS.items():
        write(chain_name, chain(*shape))
