"""The states of protonation that a file gives by its residue names, as tools for pKa values do."""

from collections.abc import Iterator, Mapping
from typing import Any

from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.topology.names import Names

# OpenMM's variant for each name of Amber or CHARMM. Its CYX is any cysteine whose sulfur has no
# hydrogen, and so also the thiolate.
_VARIANTS = {name: name for name in ("ASH", "GLH", "HID", "HIE", "HIP", "LYN")}
_VARIANTS |= {"CYM": "CYX", "HSD": "HID", "HSE": "HIE", "HSP": "HIP"}
# OpenMM's readers replace the other names by those of the amino acids, but not these.
_PARENTS = {"CYM": "CYS", "HSE": "HIS", "LYN": "LYS"}
_END_OXYGENS = {"OT1": "O", "OC1": "O", "OT2": "OXT", "OC2": "OXT"}  # of CHARMM and GROMACS


def rename_states(topology: app.Topology, templates: Mapping[str, Any]) -> None:
    """Give each residue that is named for its state the name and the bonds of its amino acid.

    A residue with a heavy atom that PDBFixer's template of the amino acid lacks is left alone.
    In an entry of the PDB, for example, HSE is homoserine.
    """
    for residue in topology.residues():
        if parent := _PARENTS.get(residue.name):
            known = {atom.name for atom in templates[parent].topology.atoms()}
            known |= {"OXT", *_END_OXYGENS}
            heavy = [atom for atom in residue.atoms() if atom.element is not app.element.hydrogen]
            if all(atom.name in known for atom in heavy):
                residue.name = parent
                for atom in heavy:
                    atom.name = _END_OXYGENS.get(atom.name, atom.name)
    topology.createStandardBonds()


class NamedStates:
    """The named states of a structure, which can be found again after it has been mended.

    A residue is known by the place of its atom CA, since chains and numbers may repeat.
    """

    def __init__(self, topology: app.Topology, positions: Floats, names: Names) -> None:
        self._states = {
            place: _VARIANTS[names[atom.index].residue]
            for atom, place in _alpha_carbons(topology, positions)
            if names[atom.index].residue in _VARIANTS and atom.residue.name not in _PARENTS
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
