"""Adding the missing atoms of proteins and nucleic acids, by PDBFixer and OpenMM's Modeller."""

import io
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.water import seeded_placement
from openfes.molecules.topology.chirality import mirrored_residues

_MAX_REFERENCE_ATOMS = 200  # the Reference platform gives the same result each time, but is slow
_KEPT, _RETRIES = ("N", "CA", "C", "O", "OXT", "CB"), 5  # of a side chain that is built again
_UNUSUAL = {"ASP": "HD2", "GLU": "HE2"}  # a residue with this hydrogen is neutral


def fixer_of(text: str, is_mmcif: bool = False) -> Any:
    """Return PDBFixer's model of the text of a PDB or mmCIF file."""
    from pdbfixer import PDBFixer

    fixer = PDBFixer(**{"pdbxfile" if is_mmcif else "pdbfile": io.StringIO(text)})
    fixer.platform = _platform(fixer.topology)
    return fixer


def with_hydrogens(
    topology: app.Topology, positions: Floats, ph: float, variants: list[str | None] | None = None
) -> tuple[app.Topology, Floats]:
    """Return a model with its hydrogens. `variants` may name states such as HIP, whatever the `ph`.

    PDBFixer's own method is not used, since it would download the definitions of unknown residues.
    """
    model = app.Modeller(topology, _as_vectors(positions))
    with seeded_placement():
        model.addHydrogens(pH=ph, variants=variants, platform=_platform(topology))
    return model.topology, in_nanometres(model.positions)


def with_heavy_atoms(fixer: Any) -> tuple[app.Topology, Floats]:
    """Return the fixer's model with the heavy atoms that it has found missing."""
    ends = {(one.chain.index, one.id) for one in fixer.missingTerminals}
    _add_heavy_atoms(fixer)
    positions = in_nanometres(fixer.positions)
    # PDBFixer may leave a new OXT so near to other atoms that minimising would invert the residue.
    for residue in fixer.topology.residues():
        atoms = {atom.name: atom.index for atom in residue.atoms()}
        if (residue.chain.index, residue.id) in ends and "OXT" in atoms:
            positions[atoms["OXT"]] = end_oxygen(*positions[[atoms[n] for n in ("O", "CA", "C")]])
    return fixer.topology, positions


def place(a: Floats, b: Floats, c: Floats, length: float, angle: float, torsion: float) -> Floats:
    """Return the atom d with the bond c-d in nm, the angle b-c-d and the torsion in degrees."""
    angle, torsion = np.radians([angle, torsion])
    along = (c - b) / np.linalg.norm(c - b)
    normal = np.cross(b - a, along)
    normal /= np.linalg.norm(normal)
    sideways = np.cos(torsion) * np.cross(normal, along) + np.sin(torsion) * normal
    return np.asarray(c + length * (np.sin(angle) * sideways - np.cos(angle) * along))


def end_oxygen(oxygen: Floats, alpha: Floats, carbon: Floats) -> Floats:
    """Return the second oxygen of a chain's last residue, given its atoms O, CA and C."""
    return place(oxygen, alpha, carbon, 0.125, 117, 180)


def _as_vectors(positions: Floats) -> Any:
    return [openmm.Vec3(*xyz) for xyz in positions] * unit.nanometer


def _platform(topology: app.Topology) -> openmm.Platform:
    small = topology.getNumAtoms() <= _MAX_REFERENCE_ATOMS
    return openmm.Platform.getPlatformByName("Reference" if small else "CPU")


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
        positions = in_nanometres(fixer.positions)
        for atoms in ({atom.name: atom.index for atom in one.atoms()} for one in wrong):
            c, n, ca = positions[[atoms[name] for name in ("C", "N", "CA")]]
            positions[atoms["CB"]] = place(c, n, ca, 0.153, 110, -122)  # PDBFixer moves no old atom
        model = app.Modeller(fixer.topology, _as_vectors(positions))
        model.delete([atom for one in wrong for atom in one.atoms() if atom.name not in _KEPT])
        fixer.topology, fixer.positions, fixer.missingResidues = model.topology, model.positions, {}
        fixer.findMissingAtoms()
        fixer.addMissingAtoms(seed=seed)


def protonation(residue: app.Residue) -> str | None:
    """Return Amber's name for the state of a histidine, or of a residue with an unusual charge."""
    names = {atom.name for atom in residue.atoms()}
    if residue.name == "HIS":
        return "HIP" if names >= {"HD1", "HE2"} else "HID" if "HD1" in names else "HIE"
    if residue.name == "LYS" and not names >= {"HZ1", "HZ2", "HZ3"}:
        return "LYN"
    if residue.name == "CYS" and "HG" not in names:
        is_joined = any(bond[0].name == bond[1].name == "SG" for bond in residue.external_bonds())
        return None if is_joined else "CYM"
    return f"{residue.name[:2]}H" if _UNUSUAL.get(residue.name) in names else None
