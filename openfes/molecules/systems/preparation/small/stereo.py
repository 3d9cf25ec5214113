"""The stereocentres and the double bonds of a small molecule: its marks, and its coordinates."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, product
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.toolkit import atom_label, complaints, matches

_MAX_CAGE_CENTRES = 8  # as in cubane; each combination of their hands is tried
_ATTEMPTS = 30  # to find a shape for one combination
# Atoms that invert, at once or when a proton moves.
_LABILE = "[$([NX3]),$([P,S](=O)[OH,O-]),$([NX2;H1]),$([NH2+]=*)]"
_LINEAR = "[D2;$(*(=*)=*)]"
_CUMULENES = ("[CX3]=[CX2]=[CX3]", "[CX3]=[CX2]=[CX2]=[CX3]")


def assign(molecule: Any) -> None:
    """Mark a molecule's configuration as its coordinates have it, or else tidy its own marks."""
    chem = library("rdkit.Chem")
    with _with_axes():
        if molecule.GetNumConformers():
            chem.RemoveStereochemistry(molecule)
            chem.AssignStereochemistryFrom3D(molecule)
        else:
            chem.AssignStereochemistry(molecule, cleanIt=True, force=True)


def inverted(molecule: Any, positions: Floats) -> list[int]:
    """Return the stereocentres, and the ends of double bonds, whose marks the positions belie."""
    chem, found = library("rdkit.Chem"), []
    hands = {chem.ChiralType.CHI_TETRAHEDRAL_CCW: 1, chem.ChiralType.CHI_TETRAHEDRAL_CW: -1}
    for atom in molecule.GetAtoms():
        if hand := hands.get(atom.GetChiralTag()):
            around = [bond.GetOtherAtomIdx(atom.GetIdx()) for bond in atom.GetBonds()][:3]
            if hand * np.linalg.det(positions[around] - positions[atom.GetIdx()]) <= 0:
                found.append(atom.GetIdx())
    sides = {"STEREOZ": 1, "STEREOCIS": 1, "STEREOE": -1, "STEREOTRANS": -1}
    for bond in molecule.GetBonds():
        if side := sides.get(bond.GetStereo().name):
            ends = [bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()]
            arms = positions[list(bond.GetStereoAtoms())] - positions[ends]
            first, second = np.cross(arms, positions[ends[1]] - positions[ends[0]])
            found += ends if side * first @ second <= 0 else []
    return found


def check_defined(molecule: Any, label: str) -> None:
    """Refuse a molecule without coordinates whose marks leave the choice of an isomer open."""
    if (undefined := list(_undefined(molecule))) and _has_isomers(molecule):
        raise InputError(
            f"{label} leaves the configuration of {' and '.join(undefined)} undefined, and each "
            "isomer has its own surface. Give an isomeric SMILES string, with @ and / marks, or a "
            "file with wedges or 3-D coordinates. Atoms are counted from 0."
        )
    for first, last in _twisted_cumulenes(molecule):
        raise InputError(
            f"{label} has two isomers about the cumulated bonds from atom {first} to atom {last}, "
            "and RDKit reads no marks there. Give a file with 3-D coordinates. Atoms are counted "
            "from 0."
        )


@contextmanager
def _with_axes() -> Iterator[None]:
    """Use RDKit's newer perception, which keeps the marks of spiranes and of alkylidene rings."""
    chem = library("rdkit.Chem")
    before = chem.GetUseLegacyStereoPerception()
    chem.SetUseLegacyStereoPerception(False)
    try:
        yield
    finally:
        chem.SetUseLegacyStereoPerception(before)


def _unmarked(molecule: Any) -> list[Any]:
    chem = library("rdkit.Chem")
    places = chem.FindPotentialStereo(chem.Mol(molecule))
    return [one for one in places if one.specified != chem.StereoSpecified.Specified]


def _has_isomers(molecule: Any) -> bool:
    """Return whether the unmarked centres allow several isomers. Those of a cage may allow one."""
    chem, unmarked = library("rdkit.Chem"), _unmarked(molecule)
    if len(unmarked) > _MAX_CAGE_CENTRES or any(
        one.type != chem.StereoType.Atom_Tetrahedral for one in unmarked
    ):
        return True
    bridgeheads = matches(molecule, "[x3,x4;!$([x4;R2])]")
    in_cage = [(one.centeredOn,) in bridgeheads for one in unmarked]
    if not any(in_cage):
        return True
    isomers = _possible_isomers(molecule, [one.centeredOn for one in unmarked])
    with complaints():
        count = len(list(islice(isomers, 2)))
    # RDKit finds no shape with marks for a cage as strained as bicyclo[1.1.1]pentane.
    return count > 1 if count else not all(in_cage)


def _possible_isomers(molecule: Any, centres: list[int]) -> Iterator[Any]:
    """Yield each different way to mark the `centres` for which RDKit finds a shape."""
    tools, tried = library("rdkit.Chem.AllChem"), list[Any]()
    hands = (tools.ChiralType.CHI_TETRAHEDRAL_CW, tools.ChiralType.CHI_TETRAHEDRAL_CCW)
    for marks in product(hands, repeat=len(centres)):
        isomer = tools.Mol(molecule)
        for centre, mark in zip(centres, marks, strict=True):
            isomer.GetAtomWithIdx(centre).SetChiralTag(mark)
        if not any(isomer.HasSubstructMatch(one, useChirality=True) for one in tried):
            tried.append(isomer)
            if tools.EmbedMolecule(tools.AddHs(isomer), _ATTEMPTS, randomSeed=1) >= 0:
                yield isomer


def _undefined(molecule: Any) -> Iterator[str]:
    """Yield each unmarked stereocentre or double bond that would keep its configuration."""
    chem = library("rdkit.Chem")
    labile, linear = ({one for (one,) in matches(molecule, kind)} for kind in (_LABILE, _LINEAR))
    ranks = chem.CanonicalRankAtoms(molecule, breakTies=False)
    for place in _unmarked(molecule):
        if place.type == chem.StereoType.Bond_Double:
            bond = molecule.GetBondWithIdx(place.centeredOn)
            ends = sorted((bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()))
            if (labile | linear).isdisjoint(ends):
                yield f"the double bond between the atoms {ends[0]} and {ends[1]}"
        elif place.type == chem.StereoType.Atom_Tetrahedral and place.centeredOn not in labile:
            atom = molecule.GetAtomWithIdx(place.centeredOn)
            # RDKit takes two equal labile groups, such as phosphonates, for different ones.
            kinds = [ranks[one.GetIdx()] for one in atom.GetNeighbors() if one.GetIdx() in labile]
            if len(set(kinds)) == len(kinds) or atom.IsInRing():
                yield f"the stereocentre at {atom_label(atom)}"


def _twisted_cumulenes(molecule: Any) -> Iterator[tuple[int, int]]:
    """Yield the ends of each allene or butatriene that has two different groups at both ends."""
    chem = library("rdkit.Chem")
    whole = chem.AddHs(molecule)
    ranks = chem.CanonicalRankAtoms(whole, breakTies=False)
    for first, *_, last in (one for smarts in _CUMULENES for one in matches(whole, smarts)):
        groups = (whole.GetAtomWithIdx(end).GetNeighbors() for end in (first, last))
        if all(len({ranks[atom.GetIdx()] for atom in around}) == 3 for around in groups):
            yield first, last
