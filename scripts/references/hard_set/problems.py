"""The hard set: problems whose CVs miss a slow motion, and the recipes of their references.

A reference is the marginal of a surface in more CVs, which hold the slow motions, or else it comes
from GROMACS. Its runs use plain dynamics, so it does not rest on the turns of hidden torsions that
the set is there to judge.

The four capped residues in `data` were built as extended chains from ideal internal coordinates,
and minimised in their force fields. A new problem can give a `sequence` in place of a file.

The reference of `dipeptide-psi-water` is a reweighted histogram from GROMACS and PLUMED, with
ff99SB and TIP3P at 300 K and 1 bar. Metadynamics filled φ and ψ for 1 ns, and its bias then stayed
fixed for 7 ns. No script here makes that file. It rests on no measured force and no fit, so a test
also uses it to check the bundled reference in water.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent / "data"


@dataclass(frozen=True)
class Problem:
    system: dict[str, Any]  # the section of a config
    cvs: dict[str, Any]
    hidden: dict[str, Any]  # the further CVs of the reference
    picoseconds: float
    largest_error: float  # kcal/mol, as a mean over seeds
    largest_in_a_seed: float = float("inf")
    reference_picoseconds: float = 10_000  # of each of the reference's two halves
    reference_bins: list[int] = field(default_factory=lambda: [36, 36, 36])
    dynamics: dict[str, Any] = field(default_factory=lambda: {"dynamics__platform": "Reference"})
    seeds: int = 10


def reference_path(name: str) -> Path:
    return FOLDER / f"{name}-reference.dat"


def dihedrals(**definitions: Any) -> dict[str, Any]:
    return {name: {"dihedral": atoms} for name, atoms in definitions.items()}


def own(name: str, forcefield: str) -> dict[str, Any]:
    structure = str(FOLDER / f"{name}.pdb")
    return {"structure": structure, "forcefield": [forcefield], "trans_peptides": True}


def named(*atoms: str) -> list[str]:
    return [f"name {atom}" for atom in atoms]


def capped(residue: str, name: str) -> Problem:
    backbone = dihedrals(phi=f"phi {residue}2", psi=f"psi {residue}2")
    side_chain = dihedrals(chi1=f"chi1 {residue}2")
    return Problem(own(name, "amber99sb.xml"), backbone, side_chain, 1000, 0.20)


DIPEPTIDE = {"structure": "alanine-dipeptide"}
PHI, PSI = dihedrals(phi="phi ALA2"), dihedrals(psi="psi ALA2")
ENDS = ["resSeq 1 and name CH3", "resSeq 4 and name C"]
HELIX_ENDS = ["resSeq 2 and name C", "resSeq 11 and name C"]
PROBLEMS = {
    "dipeptide-psi": Problem(DIPEPTIDE, PSI, PHI, 1000, 0.10, 0.25, 3000, [72, 72]),
    "dipeptide-phi": Problem(DIPEPTIDE, PHI, PSI, 1000, 0.10, 0.25, 3000, [72, 72]),
    "leucine": capped("LEU", "leucine"),
    "phenylalanine": capped("PHE", "phenylalanine"),
    "tripeptide-ends": Problem(
        {"structure": "alanine-tripeptide"},
        {"ends": {"distance": ENDS, "range": ["0.35 nm", "1.15 nm"]}},
        dihedrals(phi1="phi ALA2", phi2="phi ALA3"),
        2000,
        0.20,
        reference_bins=[41, 36, 36],
    ),
    "sulfonamide": Problem(
        {"structure": str(FOLDER / "sulfonamide.pdb"), "topology": str(FOLDER / "sulfonamide.xml")},
        dihedrals(ethyl=named("S1", "N2", "C4", "C6")),
        dihedrals(middle=named("C3", "S1", "N2", "C4"), end=named("C5", "C3", "S1", "N2")),
        2000,
        0.20,
        reference_picoseconds=5000,
    ),
    # No default was chosen on these two, which have other force fields.
    "valine-psi": Problem(
        own("valine", "amber14-all.xml"),
        dihedrals(psi="psi VAL2"),
        dihedrals(phi="phi VAL2", chi1="chi1 VAL2"),
        1000,
        0.20,
        reference_picoseconds=6000,
    ),
    "serine-chi": Problem(
        own("serine", "amber03.xml"),
        dihedrals(chi1="chi1 SER2"),
        dihedrals(phi="phi SER2", psi="psi SER2"),
        1000,
        0.20,
        reference_picoseconds=6000,
    ),
    "deca-alanine": Problem(
        {"structure": "deca-alanine"},
        {"ends": {"distance": HELIX_ENDS, "range": ["1.2 nm", "3.2 nm"]}},
        {},  # the reference comes from GROMACS
        10_000,
        0.30,
        seeds=3,
    ),
    "dipeptide-psi-water": Problem(
        DIPEPTIDE | {"solvent": "tip3p"},
        PSI,
        {},  # the reference comes from GROMACS
        2000,
        0.35,
        dynamics={"dynamics__platform": "CPU"},
        seeds=3,
    ),
}
