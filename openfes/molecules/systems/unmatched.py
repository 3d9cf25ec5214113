"""The true cause, and the mend, when a force field has no template for a residue."""

from collections import defaultdict
from collections.abc import Sequence

from openmm import app

from openfes.core.errors import InputError
from openfes.molecules.systems.preparation.protonation import unusual_groups
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import STANDARD_RESIDUES, Names, name_of
from openfes.molecules.topology.residues import (
    AMINO_ACIDS,
    BACKBONE_LINKS,
    is_heavy,
    is_hydrogen,
    is_ion,
    template,
)

_USUAL_LINKS = (*BACKBONE_LINKS, {"SG"})
_PHOSPHORYLATED = {"SEP", "TPO", "PTR"}
_WITH_PHOSPHATES = "[amber/ff14SB.xml, amber/phosaa14SB.xml]"


def foreign_residues(
    unmatched: Sequence[app.Residue], topology: app.Topology, names: Names
) -> InputError | None:
    """Return the error about all ligands, ions and modified residues that have no template."""
    linked, kinds = linked_residues(topology), defaultdict[str, dict[str, None]](dict)
    for residue in (one for one in unmatched if one.name not in STANDARD_RESIDUES):
        kind = "ion" if is_ion(residue) else "bonded" if residue in linked else "ligand"
        links = ({atom.name for atom in bond} for bond in residue.external_bonds())
        if kind == "bonded" and any(ends in BACKBONE_LINKS for ends in links):
            kind = "modified"
        name = name_of(residue, names)  # a free amino acid shares its name with those in chains
        kinds[kind][name.chain_label if name.residue in STANDARD_RESIDUES else name.residue] = None
    modified, ions, bonded, ligands = (
        list(kinds[k]) for k in ("modified", "ion", "bonded", "ligand")
    )
    if not (everything := [*modified, *ions, *bonded, *ligands]):
        return None
    mends = []
    if bonded:
        mends.append(
            f"What is bonded to another residue, as {', '.join(bonded)} is, needs a "
            "system.topology from another program."
        )
    if ligands:
        mends.append("To keep a ligand, give its SMILES or SDF file under system.ligands.")
    if ions:
        mends.append("With amber14-all.xml, a system.solvent brings the parameters of most ions.")
    if listed := ", ".join([*ions, *bonded, *ligands]):
        mends.append(f"To go without, set system.prepare to true and system.drop to [{listed}].")
    if _PHOSPHORYLATED.intersection(modified):
        mends.append(
            "To keep a phosphorylated residue, install openmmforcefields and set system.forcefield "
            f"to {_WITH_PHOSPHATES}."
        )
    if modified:
        mends.append(
            "To simulate the standard residue in place of a modified one, set system.prepare to "
            f"true and system.replace to [{', '.join(modified)}]."
        )
    problem = f"the force field has no parameters for {', '.join(everything)}."
    return InputError(" ".join([problem, *mends]), "system.structure")


def odd_residue(
    residue: app.Residue, topology: app.Topology, names: Names, is_charmm: bool
) -> InputError | None:
    """Return the error about a standard residue without a template, if its cause is known."""
    label = name_of(residue, names).chain_label
    for bond in residue.external_bonds():
        if {atom.name for atom in bond} not in _USUAL_LINKS:
            ends = " to ".join(f"{names[a.index].chain_label}:{a.name}" for a in bond)
            other = next(atom.residue for atom in bond if atom.residue is not residue)
            mend = "" if other.name in STANDARD_RESIDUES else " Or else drop that ligand."
            return InputError(
                f"the force field has no parameters for the bond of {ends}. Prepare the system "
                f"with another program, and give its file as system.topology.{mend}",
                "system.structure",
            )
    if residue.name in AMINO_ACIDS.values():
        known = {*template(residue.name), "OXT"}
        if others := [a.name for a in filter(is_heavy, residue.atoms()) if a.name not in known]:
            return InputError(
                f"{label} has the atoms {' '.join(others)}, which {residue.name} lacks. If they "
                "are a cap or a patch of CHARMM's, give the .psf file as system.topology.",
                "system.structure",
            )
    if not any(map(is_hydrogen, residue.atoms())):
        return InputError(f"{label} has no hydrogens. Set this key to true.", "system.prepare")
    if states := unusual_groups(topology, residue):
        words = ", ".join("ends" if word == "ends" else label for word in states)
        charmm = " charmm36.xml has neutral ends." if "ends" in states and not is_charmm else ""
        return InputError(
            f"the force field has no parameters for {label} as {' with '.join(states.values())}. "
            "That state follows from system.ph, the input's own hydrogens or names, or a metal. "
            f"To simulate its state at pH 7 instead, set system.usual_states to [{words}], or to "
            f"[all] for every group. A file then needs system.prepare.{charmm}",
            "system.forcefield",
        )
    return None
