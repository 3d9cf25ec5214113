"""Capped residues in water, on which the implicit solvent of the prior is judged."""

from dataclasses import dataclass
from pathlib import Path

from common import job

from openfes.app.workflows.job import Job

PICOSECONDS = 1000
_SPRING = "60 kJ/mol/rad^2"  # it keeps χ₁ in one state, so that no slow motion is left out


@dataclass(frozen=True)
class Peptide:
    residue: str
    forcefield: str = "amber14-all.xml"
    water: str = "tip3p"
    chi: int | None = None  # the angle in degrees at which χ₁ is held

    def job(self, work: Path) -> Job:
        """Return a run along φ and ψ in explicit water, on the Reference platform."""
        system = {"sequence": f"ACE-{self.residue}-NME", "forcefield": [self.forcefield]}
        changes = {
            "system": system | {"solvent": self.water},
            "cvs": {name: {"dihedral": f"{name} {self.residue}2"} for name in ("phi", "psi")},
            "method__prior": True,
            "dynamics__platform": "Reference",
            "dynamics__turn_torsions": False,
        }
        if self.chi is not None:
            held = {"dihedral": f"chi1 {self.residue}2", "at": f"{self.chi} deg", "spring": _SPRING}
            changes["restraints"] = {"chi": held}
        directory = work / f"solvent-{self.residue}-{self.water}"
        return job("alanine-dipeptide-water", directory, 1, PICOSECONDS, **changes)


PEPTIDES = {
    "glycine": Peptide("GLY"),
    "serine": Peptide("SER", chi=60),
    "aspartate": Peptide("ASP", chi=-60),
    "valine": Peptide("VAL", chi=180),
    "asparagine": Peptide("ASN", chi=-60),
    "alanine in ff19SB and OPC": Peptide("ALA", "amber19-all.xml", "opc"),
}
