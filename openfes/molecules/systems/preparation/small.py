"""Reading a small molecule from SMILES, SDF or MOL2 with RDKit, and giving it a shape."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from openfes.core.errors import InputError, shortened
from openfes.core.files import open_text, suffix_of
from openfes.molecules.libraries import library
from openfes.molecules.topology.ligand import Ligand, Match
from openfes.molecules.topology.molecules import Graph

SUFFIXES = (".sdf", ".sd", ".mol", ".mol2")
_MAX_ATOMS = 500  # with hydrogens; the parameters of a larger molecule take far too long
_CONFORMERS, _SEED = 10, 1
_MAX_CAGE_CENTRES = 4  # each combination of their hands is tried, and an impossible one takes long
# What RDKit makes of a nitro, sulfonyl, carboxyl or phosphoryl group whose bonds are all single.
_MISREAD = "[$([N+0,C+0,S+0,P+0]([O-])[O-]);!$(*=O)]"
_BENT = "[!$(*#*);!$([D2](=*)=*)]"  # an atom at which a chain is not linear
_SINGLE_BOND, _AMIDE = f"{_BENT}-&!@{_BENT}", "[$(C=[O,S])]-N"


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

    def shaped(self) -> Any:
        """Return the molecule with all its hydrogens, the added ones last, and with coordinates."""
        chem, tools = library("rdkit.Chem"), library("rdkit.Chem.AllChem")
        if self.molecule.GetNumConformers():
            return chem.AddHs(self.molecule, addCoords=True)
        _check_stereochemistry(self.molecule, self.label)
        molecule, options = chem.AddHs(self.molecule), tools.ETKDGv3()
        options.randomSeed = _SEED
        with library("rdkit.rdBase").BlockLogs():
            if not tools.EmbedMultipleConfs(molecule, _CONFORMERS, options):
                raise InputError(
                    f"RDKit finds no shape for {self.label}. Check its stereocentres, or give an "
                    "SDF file with 3-D coordinates."
                )
            results = tools.MMFFOptimizeMoleculeConfs(molecule, maxIters=500)
        lowest = min(range(len(results)), key=lambda number: results[number][1])
        return chem.Mol(molecule, confId=lowest)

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


def is_molecule_file(path: Path) -> bool:
    """Return whether a file holds a small molecule with its bond orders, by its name or content."""
    return suffix_of(path) in SUFFIXES or _kind_of(_head(path)) is not None


def from_smiles(smiles: str) -> SmallMolecule:
    """Read a SMILES string. Its atoms keep their order, and so do any hydrogens that it lists."""
    chem, label = library("rdkit.Chem"), shortened(smiles)
    options = chem.SmilesParserParams()
    options.removeHs = options.sanitize = options.parseName = False
    with library("rdkit.rdBase").BlockLogs():
        molecule = chem.MolFromSmiles(smiles.strip(), options) if smiles.isascii() else None
    if molecule is None:
        raise InputError(
            f"'{label}' is not a SMILES string that RDKit can read. Check its brackets and its "
            "ring closures."
        )
    return _checked(molecule, label)


def from_file(path: Path) -> SmallMolecule:
    """Read the first molecule of an SDF, MOL or MOL2 file."""
    chem, changes = library("rdkit.Chem"), []
    if not path.is_file():
        raise InputError(f"{path} does not exist; paths are relative to the config file.")
    text = _head(path, 10**7)
    is_mol2 = _kind_of(text) == "mol2"
    with library("rdkit.rdBase").BlockLogs():
        if is_mol2:
            molecule = chem.MolFromMol2Block(text, removeHs=False)
        else:
            molecule = chem.MolFromMolBlock(text, sanitize=False, removeHs=False)
    if molecule is None or (is_mol2 and molecule.GetNumAtoms() < _with_hydrogens(molecule)):
        raise InputError(
            f"RDKit cannot read a molecule from {path.name}. Check that the file is whole. A MOL2 "
            "file needs Tripos atom types and all its hydrogens, so an SDF file is safer."
        )
    if is_mol2 and molecule.HasSubstructMatch(chem.MolFromSmarts(_MISREAD)):
        raise InputError(
            f"the bond orders in {path.name} give {chem.MolToSmiles(chem.RemoveHs(molecule))}, "
            "which is hardly the molecule that you mean. Give an SDF file or a SMILES string."
        )
    if (count := text.count("@<TRIPOS>MOLECULE" if is_mol2 else "\nM  END")) > 1:
        changes.append(f"Took the first of the {count} molecules in {path.name}.")
    return _checked(molecule, path.name, tuple(changes))


def rotatable_bonds(molecule: Any) -> list[Match]:
    """Return four heavy atoms for each rotatable bond, with the most central bond first.

    Such a bond is single, in no ring and no amide, and has further heavy atoms at both ends.
    """
    chem = library("rdkit.Chem")
    heavy = [atom.GetAtomicNum() > 1 for atom in molecule.GetAtoms()]
    pairs = [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in molecule.GetBonds()]
    graph = Graph(len(heavy), [(b, c) for b, c in pairs if heavy[b] and heavy[c]])
    single, amides = (
        {tuple(sorted(pair)) for pair in molecule.GetSubstructMatches(chem.MolFromSmarts(smarts))}
        for smarts in (_SINGLE_BOND, _AMIDE)
    )
    found = []
    for b, c in single - amides:
        before, after = graph.neighbours[b] - {c}, graph.neighbours[c] - {b}
        if before and after:
            size = min(len(graph.reach([b], barred=[c])), len(graph.reach([c], barred=[b])))
            found.append((-size, (min(before), b, c, min(after))))
    return [quartet for _, quartet in sorted(found)]


def other_torsions(molecule: Any) -> list[Match]:
    """Return a torsion about each single bond, also of a methyl group or within a ring."""
    chem, torsions = library("rdkit.Chem"), dict[frozenset[int], Match]()
    for smarts in (f"[!#1]~{_BENT}-&!@{_BENT}~*", f"*~{_BENT}-&!@{_BENT}~*", "*@*-&@*@*"):
        for match in sorted(molecule.GetSubstructMatches(chem.MolFromSmarts(smarts))):
            torsions.setdefault(frozenset(match[1:3]), match)
    return list(torsions.values())


def _head(path: Path, size: int = 2**18) -> str:
    try:
        with open_text(path) as file:
            return file.read(size)
    except (OSError, InputError):
        return ""


def _kind_of(text: str) -> str | None:
    if re.search(r"^@<TRIPOS>MOLECULE", text, re.MULTILINE):
        return "mol2"
    return "sdf" if re.match(r"(?:.*\n){3}.*V[23]000", text) else None


def _with_hydrogens(molecule: Any) -> int:
    return sum(1 + atom.GetTotalNumHs() for atom in molecule.GetAtoms())


def _checked(molecule: Any, label: str, changes: tuple[str, ...] = ()) -> SmallMolecule:
    """Return a molecule that RDKit has read, after refusing any that no force field describes."""
    chem = library("rdkit.Chem")
    with library("rdkit.rdBase").BlockLogs():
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
    if (size := _with_hydrogens(molecule)) > _MAX_ATOMS:
        raise InputError(f"{label} has {size} atoms, and the limit is {_MAX_ATOMS}. Give fewer.")
    groups = (group.GetGroupType() for group in molecule.GetStereoGroups())
    if any(kind != chem.StereoGroupType.STEREO_ABSOLUTE for kind in groups):
        changes += (f"Took the drawn isomer of {label}, which stands for a mixture.",)
    maps: dict[int, int] = {}
    for atom in molecule.GetAtoms():
        name = f"atom {atom.GetIdx()} ({atom.GetSymbol()}) of {label}"
        if atom.GetNumRadicalElectrons() or not atom.GetAtomicNum():
            raise InputError(
                f"{name} is a radical or has no element. An atom in brackets needs its hydrogens "
                "written out, as in [NH:1] or [CH3:2]."
            )
        if (number := atom.GetAtomMapNum()) in maps:
            raise InputError(f"{name} repeats the map number {number}. Use each number once.")
        maps |= {number: atom.GetIdx()} if number else {}
        atom.SetAtomMapNum(0)
    if molecule.GetNumConformers() and molecule.GetConformer().Is3D() and not _is_drawn(molecule):
        chem.AssignStereochemistryFrom3D(molecule)
    else:
        chem.AssignStereochemistry(molecule, cleanIt=True, force=True)
        molecule.RemoveAllConformers()
    return SmallMolecule(molecule, label, maps, changes)


def _is_drawn(molecule: Any) -> bool:
    """Return whether coordinates are flat although some atom is tetrahedral."""
    flat = not molecule.GetConformer().GetPositions()[:, 2].any()
    return flat and any(atom.GetTotalDegree() > 3 for atom in molecule.GetAtoms())


def _check_stereochemistry(molecule: Any, label: str) -> None:
    if (undefined := list(_undefined_stereochemistry(molecule))) and _has_isomers(molecule):
        raise InputError(
            f"{label} leaves the configuration of {' and '.join(undefined)} undefined, and each "
            "isomer has its own surface. Give an isomeric SMILES string, with @ and / marks, or a "
            "file with wedges or 3-D coordinates. Atoms are counted from 0."
        )


def _has_isomers(molecule: Any) -> bool:
    """Return whether the unmarked centres allow several isomers. Those of a cage may allow one."""
    tools, chem = library("rdkit.Chem.EnumerateStereoisomers"), library("rdkit.Chem")
    places = chem.FindPotentialStereo(molecule)
    unmarked = [one for one in places if one.specified != chem.StereoSpecified.Specified]
    bridgeheads = molecule.GetSubstructMatches(chem.MolFromSmarts("[x3,x4]"))
    if len(unmarked) > _MAX_CAGE_CENTRES or any(
        (one.centeredOn,) not in bridgeheads for one in unmarked
    ):
        return True
    options = tools.StereoEnumerationOptions(tryEmbedding=True, unique=True)
    with library("rdkit.rdBase").BlockLogs():
        return len(list(islice(tools.EnumerateStereoisomers(molecule, options), 2))) > 1


def _undefined_stereochemistry(molecule: Any) -> Iterator[str]:
    """Yield each unmarked stereocentre or double bond, unless a moving proton would invert it."""
    chem = library("rdkit.Chem")

    def matching(smarts: str) -> set[int]:
        return {match[0] for match in molecule.GetSubstructMatches(chem.MolFromSmarts(smarts))}

    labile = matching("[$([NX3]),$([P,S](=O)[OH,O-]),$([NX2;H1]),$([NH2+]=*)]")
    ranks = chem.CanonicalRankAtoms(molecule, breakTies=False)
    for place in chem.FindPotentialStereo(molecule):
        if place.specified == chem.StereoSpecified.Specified:
            continue
        if place.type == chem.StereoType.Bond_Double:
            bond = molecule.GetBondWithIdx(place.centeredOn)
            ends = sorted((bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()))
            if labile.isdisjoint(ends):
                yield f"the double bond between the atoms {ends[0]} and {ends[1]}"
        elif place.centeredOn not in labile:
            atom = molecule.GetAtomWithIdx(place.centeredOn)
            # RDKit takes two equal labile groups, such as phosphonates, for different ones.
            kinds = [ranks[one.GetIdx()] for one in atom.GetNeighbors() if one.GetIdx() in labile]
            if len(set(kinds)) == len(kinds) or atom.IsInRing():
                yield f"the stereocentre at atom {place.centeredOn} ({atom.GetSymbol()})"
