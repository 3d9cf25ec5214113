"""Finding atoms of a small molecule by a SMARTS pattern, or by the map numbers of its SMILES."""

import re

from openfes.core.errors import InputError, shortened
from openfes.molecules.topology.ligand import Ligand, Match
from openfes.molecules.topology.molecules import Molecules

_MAPS = re.compile(r"maps?((?:[\s,]+\d{1,9})+)", re.IGNORECASE)
# A pattern with a mapped atom is no other kind of selection, so it may go without the keyword.
_SMARTS = re.compile(r"smarts\s+(.+)|(\S*:\d+\]\S*)", re.IGNORECASE | re.DOTALL)
_MATCHES_SHOWN = 4


def chemical_atoms(text: str, molecules: Molecules) -> Match | None:
    """Return the atoms of `smarts PATTERN` or `maps 1 2 3 4` in order, or None for other text."""
    maps, smarts = (form.fullmatch(text.strip()) for form in (_MAPS, _SMARTS))
    if not (maps or smarts):
        return None
    if not (ligands := ligand_atoms(molecules)):
        raise InputError(
            "SMARTS and atom maps need a small molecule from system.smiles, system.ligands, or an "
            "SDF or MOL2 file. Give the atoms by their indices or names."
        )
    if smarts:
        return _by_pattern(smarts[1] or smarts[2], ligands)
    assert maps
    return tuple(_by_map(int(number), ligands) for number in re.findall(r"\d+", maps[1]))


def ligand_atoms(molecules: Molecules) -> list[tuple[Ligand, list[int]]]:
    """Return each small molecule, with the index in the system of each of its atoms."""
    ligands = molecules.file_names.ligands
    residues = list(molecules.topology.residues()) if ligands else []
    return [(one, [atom.index for atom in residues[one.residue].atoms()]) for one in ligands]


def _by_map(number: int, ligands: list[tuple[Ligand, list[int]]]) -> int:
    found = [atoms[one.maps[number]] for one, atoms in ligands if number in one.maps]
    if len(found) != 1:
        raise InputError(
            f"{len(found) or 'no'} atoms have the map number {number}. Give it to one atom of the "
            f"SMILES, as in [NH:{number}], or use the atom's index."
        )
    return found[0]


def _by_pattern(smarts: str, ligands: list[tuple[Ligand, list[int]]]) -> Match:
    """Return the one match of a pattern.

    Matches count as one if they have the same atoms. So do torsions about one bond whose ends are
    alike, such as those to the two sides of a phenyl ring.
    """
    distinct: dict[object, Match] = {}
    for ligand, atoms in ligands:
        for match in ligand.matches(smarts):
            key: object = frozenset(match)
            if len(match) == 4:
                halves = (match[:2], match[:1:-1])
                key = frozenset((ligand.symmetry[end], inner) for end, inner in halves)
            found = tuple(atoms[atom] for atom in match)
            if all(set(found) != set(other) for other in distinct.values()):
                distinct.setdefault((ligand.residue, key), found)
    if not distinct:
        raise InputError(
            f"the SMARTS {shortened(smarts)} matches no atoms. Aromatic atoms are written in lower "
            "case, and `openfes check` lists the rotatable bonds by their indices."
        )
    if len(distinct) > 1:
        shown = " or ".join(str(list(match)) for match in [*distinct.values()][:_MATCHES_SHOWN])
        raise InputError(
            f"the SMARTS {shortened(smarts)} matches in {len(distinct)} ways, such as {shown}. "
            "Extend the pattern, or give the indices of the match that you mean."
        )
    return next(iter(distinct.values()))
