"""Changes to the implicit solvent OBC2 that bring a short peptide's surface nearer to water's.

Only a prior uses them. `scripts/tools/calibration` fits them to surfaces in explicit water, and
tests them on peptides that the fit has not seen. The charges stay as they are, since the solvent
must go on screening the force field's own charges at long range.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import openmm
from openmm import app, unit

from openfes.molecules.topology.residues import bonded_atoms

KINDS = ("amide N", "amide H", "amide O", "amide C", "aliphatic C", "aliphatic H")

# In a larger solute, the changes would also alter how deeply atoms are buried, which is untested.
_MAX_ATOMS = 80


@dataclass(frozen=True)
class Tuning:
    """Changes to the parameters of OBC2. The default changes nothing.

    Attributes:
        atoms: What is added to the radius in nm, and to the scale factor, by the kind of atom.
        tension: The factor on the energy of the solute's surface area.
    """

    atoms: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    tension: float = 1.0

    def apply(self, topology: app.Topology, system: openmm.System) -> None:
        """Make the changes in the `GBSAOBCForce` of a system, which has OBC2's own parameters."""
        (force,) = (one for one in system.getForces() if isinstance(one, openmm.GBSAOBCForce))
        force.setSurfaceAreaEnergy(self.tension * force.getSurfaceAreaEnergy())
        for atom, kind in enumerate(atom_kinds(topology)):
            charge, radius, scale = force.getParticleParameters(atom)
            wider, stronger = self.atoms.get(kind, (0.0, 0.0))
            force.setParticleParameters(
                atom, charge, radius + wider * unit.nanometer, scale + stronger
            )


FOR_PEPTIDES = Tuning(
    {
        "amide N": (0.006, -0.04),
        "amide H": (-0.017, -0.26),
        "amide O": (0.004, 0.07),
        "amide C": (0.016, -0.22),
        "aliphatic C": (-0.027, 0.02),
        "aliphatic H": (0.0, 0.1),
    },
    tension=1.5,
)


def tuning_for(topology: app.Topology) -> Tuning:
    """Return `FOR_PEPTIDES` if a solute is a short peptide, and otherwise no changes."""
    kinds = atom_kinds(topology)
    has_peptide_bond = any(
        first.residue is not second.residue
        and {kinds[first.index], kinds[second.index]} == {"amide C", "amide N"}
        for first, second in topology.bonds()
    )
    return FOR_PEPTIDES if has_peptide_bond and len(kinds) <= _MAX_ATOMS else Tuning()


def atom_kinds(topology: app.Topology) -> list[str]:
    """Return each atom's kind, which is one of `KINDS` or empty. The bonds alone decide it."""
    symbols = [atom.element.symbol for atom in topology.atoms()]
    bonded = bonded_atoms(topology)

    def neighbours(atom: int, symbol: str) -> list[int]:
        return [other.index for other in bonded[atom] if symbols[other.index] == symbol]

    kinds: dict[int, str] = {}
    for carbon in (atom for atom, symbol in enumerate(symbols) if symbol == "C"):
        oxygens = [atom for atom in neighbours(carbon, "O") if len(bonded[atom]) == 1]
        nitrogens = neighbours(carbon, "N")
        if len(bonded[carbon]) == 4:
            kinds |= {carbon: "aliphatic C"} | dict.fromkeys(neighbours(carbon, "H"), "aliphatic H")
        elif len(oxygens) == 1 and nitrogens:
            kinds |= {carbon: "amide C", oxygens[0]: "amide O"}
            for nitrogen in nitrogens:
                kinds |= {nitrogen: "amide N"} | dict.fromkeys(neighbours(nitrogen, "H"), "amide H")
    return [kinds.get(atom, "") for atom in range(len(symbols))]
