"""A small molecule within a system, whose chemistry lets SMARTS and atom maps name its atoms."""

from typing import Any

from pydantic import BaseModel

from openfes.core.errors import InputError, shortened
from openfes.molecules.libraries import library

_MAX_MATCHES = 10_000

Match = tuple[int, ...]


class Ligand(BaseModel):
    """One small molecule. Its atoms are counted from 0, in the order that its residue has them.

    Attributes:
        residue: The index of its residue in the system.
        molblock: Its atoms, bond orders and charges, as the text of a MOL file.
        maps: The atom that has each map number in the user's SMILES.
        symmetry: A number for each atom, which is the same for atoms that are alike.
        rotatable: Four atoms for each rotatable bond, the most central bond first.
        known: The `matches` of each SMARTS so far. A run stores them, and resumes without RDKit.
    """

    residue: int
    molblock: str
    maps: dict[int, int]
    symmetry: list[int]
    rotatable: list[Match]
    known: dict[str, list[Match]] = {}

    def molecule(self) -> Any:
        """Return the molecule as RDKit holds it, with all its hydrogens."""
        return library("rdkit.Chem").MolFromMolBlock(self.molblock, removeHs=False)

    def matches(self, smarts: str) -> list[Match]:
        """Return each match of a pattern: its mapped atoms by number, or else all its atoms."""
        if smarts not in self.known:
            with library("rdkit.rdBase").BlockLogs():
                pattern = library("rdkit.Chem").MolFromSmarts(smarts)
            if pattern is None or len(smarts.split()) > 1:
                raise InputError(
                    f"'{shortened(smarts)}' is not a SMARTS pattern. Write one such as "
                    "[c:1][c:2][NH:3][C:4]=O."
                )
            numbers = [(atom.GetAtomMapNum(), atom.GetIdx()) for atom in pattern.GetAtoms()]
            places = [place for number, place in sorted(numbers) if number]
            found = self.molecule().GetSubstructMatches(
                pattern, uniquify=False, useChirality=True, maxMatches=_MAX_MATCHES
            )
            picked = {tuple(match[n] for n in places) if places else match for match in found}
            self.known[smarts] = sorted(picked)
        return self.known[smarts]
