"""A small molecule in its place, and what was changed to put it there."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from openfes.core.arrays import Floats
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.molecule import SmallMolecule
from openfes.molecules.systems.preparation.small.toolkit import positions_of, smiles_of
from openfes.molecules.topology.names import Names


@dataclass(frozen=True)
class Pose:
    """A small molecule in its place.

    Attributes:
        given: The molecule as the user gave it.
        molecule: RDKit's molecule with all its hydrogens, and its coordinates.
        names: The names of its atoms.
        origin: Where its coordinates come from, in words.
        replaces: The index of the structure's residue that it stands for, if there is one.
        is_docked: Whether its coordinates are other than those of a residue.
        displaces: The indices of the structure's waters that are removed for it.
        moves: Each ion that was in its way, and the oxygen whose place that ion takes.
        is_in_liquid: Whether it is added to a structure that is solvated already.
    """

    given: SmallMolecule
    molecule: Any
    names: Names
    origin: str
    replaces: int | None = None
    is_docked: bool = False
    displaces: tuple[int, ...] = ()
    moves: tuple[tuple[int, int], ...] = ()
    is_in_liquid: bool = False

    @property
    def positions(self) -> Floats:
        """The positions in nm."""
        return positions_of(self.molecule)

    @property
    def charge(self) -> int:
        """The net charge."""
        return int(library("rdkit.Chem").GetFormalCharge(self.molecule))

    def changes(self) -> Iterator[str]:
        """Yield a sentence on each thing that was built, removed or chosen for this molecule."""
        label, charge = self.names[0].chain_label, self.charge
        yield from self.given.changes
        yield f"{label} is {smiles_of(self.molecule)}, with a charge of {charge} and {self.origin}."
        if overlapping := len(self.displaces) - len(self.moves):
            yield f"Removed {overlapping} waters that overlap {label}."
        if self.moves:
            yield f"Moved {len(self.moves)} ions that overlap {label}, each in place of a water."
        if self.is_in_liquid and charge:
            yield f"With {label}, the charge of the box changes by {charge:+d}."
