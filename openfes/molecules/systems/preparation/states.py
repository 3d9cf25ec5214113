"""The states of protonation that a file gives by its residue names, as tools for pKa values do."""

from collections.abc import Iterator

from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.systems.names import Names

# OpenMM's variant for each name of Amber or CHARMM. Its readers replace these by ASP, GLU and HIS.
_VARIANTS = {name: name for name in ("ASH", "GLH", "HID", "HIE", "HIP")}
_VARIANTS |= {"HSD": "HID", "HSP": "HIP"}


class NamedStates:
    """The named states of a structure, which can be found again after it has been mended.

    A residue is known by the place of its atom CA, since chains and numbers may repeat.
    """

    def __init__(self, topology: app.Topology, positions: Floats, names: Names) -> None:
        self._states = {
            place: _VARIANTS[names[atom.index].residue]
            for atom, place in _alpha_carbons(topology, positions)
            if names[atom.index].residue in _VARIANTS
        }

    def variants(self, topology: app.Topology, positions: Floats) -> list[str | None]:
        """Return the named state of each residue of the mended structure, or None."""
        found = {
            atom.residue: self._states.get(place)
            for atom, place in _alpha_carbons(topology, positions)
        }
        return [found.get(residue) for residue in topology.residues()]


def _alpha_carbons(
    topology: app.Topology, positions: Floats
) -> Iterator[tuple[app.Atom, tuple[int, ...]]]:
    """Yield each atom CA, with its position in the last digits that a PDB file has."""
    for atom in topology.atoms():
        if atom.name == "CA":
            yield atom, tuple(round(1e4 * value) for value in positions[atom.index])
