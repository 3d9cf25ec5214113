"""Adding the missing atoms of proteins and nucleic acids, by PDBFixer and OpenMM's Modeller."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import openmm
from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.systems.structures import in_nanometres
from openfes.molecules.systems.water import seeded_placement

_MAX_REFERENCE_ATOMS = 200  # the Reference platform gives the same result each time, but is slow
# The atoms around each stereocentre of an amino acid, in the order that is right-handed in nature.
_ALPHA = ("CA", "N", "C", "CB")
_BETA = {"ILE": ("CB", "CA", "CG1", "CG2"), "THR": ("CB", "CA", "OG1", "CG2")}
_BACKBONE, _RETRIES = ("N", "CA", "C", "O", "OXT"), 5
_UNUSUAL = {"ASP": "HD2", "GLU": "HE2"}  # a residue with this hydrogen is neutral


def fixer_of(text: str, is_mmcif: bool = False) -> Any:
    """Return PDBFixer's model of the text of a PDB or mmCIF file, with no residue to be added."""
    from pdbfixer import PDBFixer

    fixer = PDBFixer(**{"pdbxfile" if is_mmcif else "pdbfile": io.StringIO(text)})
    small = fixer.topology.getNumAtoms() <= _MAX_REFERENCE_ATOMS
    fixer.platform = openmm.Platform.getPlatformByName("Reference" if small else "CPU")
    fixer.missingResidues = {}
    return fixer


def completed(
    fixer: Any, ph: float, variants: Sequence[str | None] | None = None
) -> tuple[app.Topology, Floats]:
    """Return the fixer's model with the heavy atoms that it has found missing, and with hydrogens.

    `variants` may name the state of each residue, such as HIP, in place of the one that suits `ph`.
    """
    with seeded_placement():
        _add_heavy_atoms(fixer)
        # PDBFixer's own method would download the definitions of unknown residues.
        model = app.Modeller(fixer.topology, fixer.positions)
        model.addHydrogens(pH=ph, variants=variants and list(variants), platform=fixer.platform)
    return model.topology, in_nanometres(model.positions)


def _add_heavy_atoms(fixer: Any) -> None:
    """Add the missing heavy atoms, and build a side chain again if it came out as a mirror image.

    PDBFixer resolves clashes by dynamics with soft forces, in which a stereocentre may invert.
    """

    def mirrored() -> dict[tuple[int, str, str], app.Residue]:
        found = mirrored_residues(fixer.topology, in_nanometres(fixer.positions))
        return {(one.chain.index, one.id, one.insertionCode): one for one in found}

    given = mirrored()
    fixer.addMissingAtoms(seed=1)
    for seed in range(2, 2 + _RETRIES):
        if not (wrong := [residue for key, residue in mirrored().items() if key not in given]):
            return
        model = app.Modeller(fixer.topology, fixer.positions)
        model.delete([atom for one in wrong for atom in one.atoms() if atom.name not in _BACKBONE])
        fixer.topology, fixer.positions, fixer.missingResidues = model.topology, model.positions, {}
        fixer.findMissingAtoms()
        fixer.addMissingAtoms(seed=seed)


def mirrored_residues(topology: app.Topology, positions: Floats) -> Iterator[app.Residue]:
    """Yield each amino acid that has a stereocentre with the other hand than in nature."""
    for residue in topology.residues():
        atoms = {atom.name: atom.index for atom in residue.atoms()}
        for names in (_ALPHA, _BETA.get(residue.name, _ALPHA)):
            if atoms.keys() >= {*names, "O"}:
                centre, *around = positions[[atoms[name] for name in names]]
                if np.linalg.det(np.array(around) - centre) < 0:
                    yield residue
                    break


def protonation(residue: app.Residue) -> str | None:
    """Return Amber's name for the state of a histidine, or of a residue without its charge."""
    names = {atom.name for atom in residue.atoms()}
    if residue.name == "HIS":
        return "HIP" if names >= {"HD1", "HE2"} else "HID" if "HD1" in names else "HIE"
    if residue.name == "LYS" and not names >= {"HZ1", "HZ2", "HZ3"}:
        return "LYN"
    return f"{residue.name[:2]}H" if _UNUSUAL.get(residue.name) in names else None
