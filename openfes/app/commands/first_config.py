"""The text of a first config for a SMILES string, a sequence or a file, with likely CVs."""

from collections.abc import Sequence

import numpy as np

from openfes.core.errors import InputError
from openfes.core.yaml_text import write_yaml
from openfes.molecules.systems.preparation import small
from openfes.molecules.systems.preparation.inventory import ADDITIVES
from openfes.molecules.systems.preparation.sequences import Peptide
from openfes.molecules.systems.preparation.small.torsions import other_torsions, rotatable_bonds
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import ENTRY_FORCEFIELD, PEPTIDE_FORCEFIELD
from openfes.molecules.topology.names import CAPS, STANDARD_RESIDUES
from openfes.molecules.topology.residues import is_amino_acid

_MAX_PEPTIDE = 12  # residues; a longer chain gets a CV of its whole shape
_MAX_OTHER_CVS = 12  # that are listed in comments
_HEADING = """\
# Check it with `openfes check`, and run it with `openfes run`. Paths are relative to this file.
# A commented key shows its default or an example. docs/config.md describes every key.
"""
_SOLVENT = """\
  # solvent: tip3p  # without a solvent, the molecule is in vacuum
  # salt: 0.15 M
  # implicit_solvent: obc2  # far faster than a box of water
"""
_REST = """
dynamics:
  temperature: 300 K
  duration: {duration}  # to extend the run, raise this and run again
  # target_error: 0.1 kcal/mol  # stop sooner, at this accuracy
  seed: 1

cvs:
{cvs}
output:
  directory: run
  # trajectory: 1 ps
"""


def line(key: str, value: object) -> str:
    """Return a line of the `system` section."""
    return f"  {write_yaml({key: value})}"


def _config(system: str, cvs: Sequence[str], active: int, duration: str) -> str:
    """Return a config in which the first `active` CVs are biased, and the others are comments."""
    shown = enumerate(cvs[: active + _MAX_OTHER_CVS])
    lines = "".join(f"  {'' if number < active else '# '}{cv}\n" for number, cv in shown)
    return f"{_HEADING}\nsystem:\n{system}{_REST.format(duration=duration, cvs=lines)}"


def for_molecule(given: small.SmallMolecule, named: str) -> str:
    """Return the config of a small molecule, which the line `named` gives."""
    molecule = given.with_hydrogens()
    symbols = [f"{atom.GetSymbol()}{atom.GetIdx()}" for atom in molecule.GetAtoms()]
    torsions = rotatable_bonds(molecule) or other_torsions(molecule)
    if not torsions:
        raise InputError(
            f"{given.label} has no torsion. Write a config with a distance or an angle."
        )
    cvs = [
        f"torsion_{b}_{c}: {{dihedral: {[a, b, c, d]}}}  # about {symbols[b]}-{symbols[c]}"
        for a, b, c, d in torsions
    ]
    system = f"{named}  # ligand_forcefield: gaff-2.11  # in place of OpenFF\n{_SOLVENT}"
    return _config(system, cvs, 1, "1 ns")


def for_sequence(peptide: Peptide) -> str:
    """Return the config of a peptide that is built from its sequence."""
    system, residues = line("sequence", str(peptide)), [one.name for one in peptide.residues]
    system += f"  forcefield: [{PEPTIDE_FORCEFIELD}]  # ff14SB is {ENTRY_FORCEFIELD}\n"
    system += f"  # ph: 7\n{_SOLVENT}"
    labels = [f"{name}{number}" for number, name in enumerate(residues, 1)]
    if inner := labels if peptide.is_ring else labels[1:-1]:
        return _config(system, _backbone_cvs(inner), 2, "1 ns")
    first = f"psi: {{dihedral: psi {residues[0]}1}}"
    last = f"phi: {{dihedral: phi {residues[1]}2}}"
    cvs = [cv for cv, name in zip((first, last), residues, strict=True) if name not in CAPS]
    return _config(system, cvs, 1, "1 ns")


def _backbone_cvs(residues: Sequence[str]) -> list[str]:
    """Return φ and ψ of each of some residues, from the middle one on. A proline comes last."""
    middle = (len(residues) - 1) // 2
    ordered = sorted([*residues[middle:], *residues[:middle]], key=lambda name: "PR" in name)
    return [
        f"{angle}{number or ''}: {_named_dihedral(angle, name)}"
        for number, name in enumerate(ordered)
        for angle in ("phi", "psi")
    ]


def for_structure(structure: Structure, named: str, file_name: str) -> str:
    """Return the config of a peptide's or a protein's file, which the line `named` gives."""
    topology, names = structure.topology, structure.names
    atoms = topology.atoms() if topology else ()
    alphas = [atom for atom in atoms if atom.name == "CA" and is_amino_acid(atom.residue)]
    if topology is None or names is None or not alphas:
        raise InputError(
            f"{file_name} is not a PDB or mmCIF file of a peptide or a protein, nor an SDF or MOL2 "
            "file. Run `openfes init alanine-dipeptide`, and put your files and CVs into that "
            "config."
        )
    residues = list(topology.residues())
    has_hydrogens = any(atom.name == "HA" for one in alphas for atom in one.residue.atoms())
    known = {*ADDITIVES, *STANDARD_RESIDUES, *(atom.residue.name for atom in alphas)}
    others = dict.fromkeys(one.name for one in residues if len(one) > 1 and one.name not in known)
    waters = sum(one.name == "HOH" for one in residues)
    is_solvated = has_hydrogens and structure.box is not None and waters > 3 * len(alphas)
    system = f"{named}  forcefield: [{ENTRY_FORCEFIELD}{', amber14/tip3p.xml' * is_solvated}]\n"
    if not is_solvated:
        system += "  prepare: true  # add missing atoms and hydrogens; `check` prints each change\n"
        system += "  # ph: 7\n  # build_loops: true  # guess the residues that a gap lacks\n"
        system += "  solvent: tip3p\n  salt: 0.15 M\n  box_shape: dodecahedron\n"
    if others:
        system += "  # Give the chemistry of each ligand as SMILES or as an SDF file, or drop it.\n"
        system += f"  # ligands: [ligand.sdf]\n  # drop: {write_yaml(list(others), one_line=True)}"
    chains = [[a for a in alphas if a.residue.chain is one] for one in topology.chains()]
    own = [names[atom.index] for atom in max(chains, key=len)]
    if len(own) <= _MAX_PEPTIDE:
        inner = own[1:-1] or own
        return _config(system, _backbone_cvs([name.chain_label for name in inner]), 2, "2 ns")
    places = structure.positions[[atom.index for atom in alphas]]
    radius = np.sqrt(places.var(axis=0).sum())
    bounds = f"[{0.97 * radius:.2f} nm, {1.15 * radius:.2f} nm]"
    cvs = [
        f"size: {{gyration: protein and name CA, range: {bounds}}}",
        "fit: {rmsd: protein and name CA, range: [0.05 nm, 0.4 nm]}",
        *(
            f"side_chain{n}: {_named_dihedral('chi1', name.chain_label)}"
            for n, name in enumerate(one for one in own if one.residue in ("PHE", "TYR", "TRP"))
        ),
    ]
    return _config(system, cvs, 1, "10 ns")


def _named_dihedral(kind: str, residue: str) -> str:
    return write_yaml({"dihedral": f"{kind} {residue}"}, one_line=True).strip()
