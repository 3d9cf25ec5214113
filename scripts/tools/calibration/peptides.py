"""Capped residues in water, on which the implicit solvent of the prior is judged."""

from dataclasses import dataclass
from pathlib import Path

from openfes.app.running.job import Job
from scripts.support.runs import job

PICOSECONDS = 1000
_SPRING = "60 kJ/mol/rad^2"  # it keeps a χ in one state, so that no slow motion is left out


@dataclass(frozen=True)
class Peptide:
    residue: str
    forcefield: str = "amber14-all.xml"
    water: str = "tip3p"
    chis: tuple[int, ...] = ()  # the angles in degrees at which χ₁, χ₂ and so on are held

    def job(self, work: Path, seed: int = 1, **others: object) -> Job:
        """Return a run along φ and ψ in explicit water, on the CPU platform."""
        system = {"sequence": f"ACE-{self.residue}-NME", "forcefield": [self.forcefield]}
        changes = {
            "system": system | {"solvent": self.water},
            "cvs": {name: {"dihedral": f"{name} {self.residue}2"} for name in ("phi", "psi")},
            "method__prior": True,
            "dynamics__platform": "CPU",
            "dynamics__turn_torsions": False,
        }
        for number, angle in enumerate(self.chis, 1):
            held = {"dihedral": f"chi{number} {self.residue}2", "at": f"{angle} deg"}
            name = f"chi{number}" if number > 1 else "chi"
            changes.setdefault("restraints", {})[name] = held | {"spring": _SPRING}
        directory = work / f"solvent-{self.residue}-{self.water}"
        return job("alanine-dipeptide-water", directory, seed, PICOSECONDS, **changes, **others)


PEPTIDES = {
    "glycine": Peptide("GLY"),
    "serine": Peptide("SER", chis=(60,)),
    "aspartate": Peptide("ASP", chis=(-60,)),
    "valine": Peptide("VAL", chis=(180,)),
    "asparagine": Peptide("ASN", chis=(-60,)),
    "alanine in ff19SB and OPC": Peptide("ALA", "amber19-all.xml", "opc"),
}

# The backbone's map is fitted to these. None is of alanine, on which openfes is judged.
FOR_THE_BACKBONE = {name: one for name, one in PEPTIDES.items() if one.residue != "ALA"} | {
    "cysteine": Peptide("CYS", chis=(-60,)),
    "threonine": Peptide("THR", chis=(-60,)),
    "leucine": Peptide("LEU", chis=(-60, 180)),
    "isoleucine": Peptide("ILE", chis=(-60, 170)),
    "methionine": Peptide("MET", chis=(180, 180, 180)),
    "phenylalanine": Peptide("PHE", chis=(180,)),
    "glutamine": Peptide("GLN", chis=(-60, 180)),
    "lysine": Peptide("LYS", chis=(180, 180, 180, 180)),
}
