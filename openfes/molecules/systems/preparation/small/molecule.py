"""A small molecule as the user gave it, and the checks that it passes whatever its source."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from openfes.core.errors import InputError
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small import geometry, stereo
from openfes.molecules.systems.preparation.small.shapes import embedded
from openfes.molecules.systems.preparation.small.toolkit import (
    atom_label,
    complaints,
    matches,
    positions_of,
    smiles_of,
)
from openfes.molecules.systems.preparation.small.torsions import rotatable_bonds
from openfes.molecules.topology.ligand import Ligand

ELEMENTS = ("H", "C", "N", "O", "F", "P", "S", "Cl", "Br", "I")  # those that the charge model knows
ATOM_NAME = "name"  # the property of RDKit's atom that holds its name in a file
# A carboxyl, nitro, sulfonyl or phosphoryl group whose bonds are all single.
MISREAD = "[$([#6X3,#7X3,#15X4+0,#16+0](-[OD1])-[OD1]),$([#6]([O-])[O-]);!$(*=*)]"
_MAX_ATOMS = 500  # with hydrogens; the parameters of a larger molecule take far too long
_BONDS = ("SINGLE", "DOUBLE", "TRIPLE", "AROMATIC")


@dataclass(frozen=True)
class SmallMolecule:
    """A molecule as the user gave it, perhaps without its hydrogens.

    Attributes:
        molecule: RDKit's molecule. It has a conformer only if a file gave 3-D coordinates.
        label: The SMILES string or the name of the file, for messages.
        maps: The atom that has each map number.
        changes: Sentences on what was chosen in reading it.
    """

    molecule: Any
    label: str
    maps: dict[int, int]
    changes: tuple[str, ...] = ()

    @property
    def has_pose(self) -> bool:
        """Whether the molecule came with 3-D coordinates."""
        return bool(self.molecule.GetNumConformers())

    def with_hydrogens(self) -> Any:
        """Return the molecule with all its hydrogens, the added ones last, if it is one isomer."""
        if not self.has_pose:
            stereo.check_defined(self.molecule, self.label)
        return library("rdkit.Chem").AddHs(self.molecule, addCoords=self.has_pose)

    def shaped(self) -> Any:
        """Return the molecule with all its hydrogens, at its own coordinates or at new ones."""
        whole = self.with_hydrogens()
        return whole if self.has_pose else embedded(whole, self.label)

    def as_ligand(self, molecule: Any, residue: int) -> Ligand:
        """Return the record of the `molecule` with its hydrogens, which is this `residue`."""
        chem = library("rdkit.Chem")
        return Ligand(
            residue=residue,
            molblock=chem.MolToMolBlock(molecule),
            maps=self.maps,
            symmetry=list(chem.CanonicalRankAtoms(molecule, breakTies=False)),
            rotatable=rotatable_bonds(molecule),
        )


def check_size(atoms: int, label: str) -> None:
    """Refuse a molecule that has at least so many atoms, if they are too many."""
    if atoms > _MAX_ATOMS:
        raise InputError(
            f"{label} has {atoms} atoms or more, and the limit is {_MAX_ATOMS}. Give a smaller "
            "molecule, or your own system.topology."
        )


def checked(molecule: Any, label: str, changes: tuple[str, ...] = ()) -> SmallMolecule:
    """Return a molecule that RDKit has read, after refusing any that no force field describes."""
    _sanitise(molecule, label)
    maps: dict[int, int] = {}
    for atom in molecule.GetAtoms():
        if (number := atom.GetAtomMapNum()) in maps:
            raise InputError(
                f"{atom_label(atom)} of {label} repeats the map number {number}. Use each number "
                "once."
            )
        maps |= {number: atom.GetIdx()} if number else {}
        atom.SetAtomMapNum(0)
    if molecule.GetNumConformers() and geometry.is_drawn(molecule):
        molecule.RemoveAllConformers()
    if molecule.GetNumConformers():
        _check_coordinates(molecule, label)
    changes += tuple(_choices(molecule, label))
    stereo.assign(molecule)
    return SmallMolecule(molecule, label, maps, changes)


def _sanitise(molecule: Any, label: str) -> None:
    chem = library("rdkit.Chem")
    for bond in molecule.GetBonds():
        if bond.GetBondType().name not in _BONDS:
            raise InputError(
                f"the bond from {atom_label(bond.GetBeginAtom())} to "
                f"{atom_label(bond.GetEndAtom())} of {label} is not single, double, triple or "
                "aromatic. Give it an order; atoms are counted from 0."
            )
    with complaints():
        for problem in chem.DetectChemistryProblems(molecule):
            raise InputError(
                f"{label} is no valid molecule. RDKit says: {problem.Message().rstrip('.')}. Check "
                "its charges and its hydrogens; atoms are counted from 0."
            )
        chem.SanitizeMol(molecule)
    if (count := len(chem.GetMolFrags(molecule))) != 1:
        raise InputError(
            f"{label} holds {count} molecules. Give one, without its counter-ions or solvent."
        )
    check_size(sum(1 + atom.GetTotalNumHs() for atom in molecule.GetAtoms()), label)
    if others := sorted({one.GetSymbol() for one in molecule.GetAtoms()}.difference(ELEMENTS)):
        raise InputError(
            f"{label} has {' and '.join(others)}, for which there are no parameters. The elements "
            f"may be {', '.join(ELEMENTS)}. Otherwise give your own system.topology."
        )
    for (index,) in matches(molecule, MISREAD):
        raise InputError(
            f"{label} gives {smiles_of(molecule)}, which is hardly the molecule that you mean: "
            f"{atom_label(molecule.GetAtomWithIdx(index))} has only single bonds to its oxygens. "
            "Make one of them double, and mend the charges. Atoms are counted from 0."
        )
    for atom in (one for one in molecule.GetAtoms() if one.GetNumRadicalElectrons()):
        raise InputError(
            f"{atom_label(atom)} of {label} is a radical. Check its hydrogens. In SMILES, an atom "
            "in brackets needs them written out, as in [NH:1] or [CH3:2]."
        )


def _check_coordinates(molecule: Any, label: str) -> None:
    """Refuse 3-D coordinates that are not those of the molecule."""
    for first, second, length in geometry.impossible_bonds(molecule):
        raise InputError(
            f"the bond between the atoms {first} and {second} of {label} is {10 * length:.2f} Å "
            "long. Mend the coordinates, or give a SMILES string. Atoms are counted from 0."
        )
    # Hydrogens would fill the place of each double bond that a file has lost.
    for atom, misfit in geometry.misfit_carbons(molecule, positions_of(molecule)):
        if atom.GetTotalNumHs() and atom.GetTotalDegree() == 4:
            raise InputError(
                f"by its bond lengths, {atom_label(atom)} {misfit} in {label}. Give a file with "
                "its double bonds, or a SMILES string. Atoms are counted from 0."
            )


def _choices(molecule: Any, label: str) -> Iterator[str]:
    """Yield a sentence on each way in which the simulated molecule may not be the given one."""
    chem, atoms = library("rdkit.Chem"), list(molecule.GetAtoms())
    groups = (group.GetGroupType() for group in molecule.GetStereoGroups())
    if any(kind != chem.StereoGroupType.STEREO_ABSOLUTE for kind in groups):
        yield f"Took the drawn isomer of {label}, which stands for a mixture."
    if any(atom.GetIsotope() for atom in atoms):
        yield f"The isotopes in {label} get the usual masses, which do not affect a free energy."
    # A file that lists every hydrogen of its carbons may have lost a charge, and not a hydrogen.
    bare = [atom for atom in atoms if atom.GetTotalNumHs()]
    if bare and matches(molecule, "[#1][#6]") and all(one.GetSymbol() != "C" for one in bare):
        listed = ", ".join(map(atom_label, bare))
        yield f"Added the hydrogens that {label} lacks at {listed}, where it states no charge."
