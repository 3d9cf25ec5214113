"""Reading files of coordinates: PDB, mmCIF, and those of GROMACS, Amber and CHARMM."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.files import as_plain_file, open_text, suffix_of

Names = list[tuple[str, str]]  # the residue name and the atom name of each atom


@dataclass(frozen=True)
class Structure:
    """The contents of a file of coordinates.

    Attributes:
        positions: The positions in nm, with shape (atoms, 3).
        box: The periodic box in nm, with one box vector in each row, or None if the file has none.
        topology: The atoms, residues and bonds. Only PDB and mmCIF files have them.
        names: The residue name and atom name of each atom, before OpenMM replaces them by standard
            names, or None if they are not known.
    """

    positions: Floats
    box: Floats | None
    topology: app.Topology | None = None
    names: Names | None = None


def in_nanometres(quantity: Any) -> Floats:
    """Return OpenMM's vectors as a plain array in nm. Bare numbers are taken to be in nm."""
    rows = quantity.value_in_unit(unit.nanometer) if unit.is_quantity(quantity) else quantity
    plain = [row.value_in_unit(unit.nanometer) if unit.is_quantity(row) else row for row in rows]
    return np.array(plain, dtype=np.float64)


def box_of(vectors: Any) -> Floats | None:
    """Return OpenMM's box vectors as a plain array in nm, or None if there are none."""
    return None if vectors is None else in_nanometres(vectors)


def read_structure(path: Path) -> Structure:
    """Read a file of coordinates, which may be gzipped. Its ending decides its format."""
    key, reader = "system.structure", _READERS.get(suffix_of(path))
    if reader is None:
        raise InputError(
            f"{path.name} is not a PDB, mmCIF, GRO, inpcrd, rst7 or CRD file, by its ending. "
            "Rename or convert it.",
            key,
        )
    try:
        structure = reader(path)
    except Exception as error:  # the readers fail with any type on a malformed file
        raise InputError(
            f"{path} cannot be read as a structure ({error}). Check that the file is whole.", key
        ) from None
    if not len(structure.positions):
        raise InputError(f"{path} holds no atoms. Check that the file is whole.", key)
    return structure


def _read_pdb(path: Path) -> Structure:
    with open_text(path) as file:
        pdb = app.PDBFile(file)
    with open_text(path) as file:
        lines = [line for line in file if line.startswith(("ATOM", "HETATM"))]
    # Of an atom with alternate locations, only the first location counts.
    names = [(line[17:21].strip(), line[12:16].strip()) for line in lines if line[16] in " A1"]
    names = names[: len(names) // pdb.getNumFrames()]
    complete = len(names) == len(pdb.positions)
    box = box_of(pdb.topology.getPeriodicBoxVectors())
    return Structure(in_nanometres(pdb.positions), box, pdb.topology, names if complete else None)


def _read_mmcif(path: Path) -> Structure:
    with open_text(path) as file:
        cif = app.PDBxFile(file)
    box = box_of(cif.topology.getPeriodicBoxVectors())
    return Structure(in_nanometres(cif.positions), box, cif.topology)


def _read_gro(path: Path) -> Structure:
    with as_plain_file(path) as name:
        gro = app.GromacsGroFile(name)
    names = list(zip(gro.residueNames, gro.atomNames, strict=True))
    return Structure(in_nanometres(gro.positions), box_of(gro.getPeriodicBoxVectors()), None, names)


def _read_amber(path: Path) -> Structure:
    with path.open("rb") as file:
        binary = file.read(3) == b"CDF"
    with as_plain_file(path) as name:
        crd = app.AmberInpcrdFile(str(path) if binary else name)
    return Structure(in_nanometres(crd.positions), box_of(crd.boxVectors))


def _read_charmm_or_amber(path: Path) -> Structure:
    """Read a `.crd` file. CHARMM's starts with an asterisk, and any other is taken as Amber's."""
    with open_text(path) as file:
        if file.read(1) != "*":
            return _read_amber(path)
    with as_plain_file(path) as name:
        crd = app.CharmmCrdFile(name)
    names = list(zip(crd.resname, crd.attype, strict=True))
    return Structure(in_nanometres(crd.positions), None, None, names)


_READERS: dict[str, Callable[[Path], Structure]] = {
    **dict.fromkeys((".pdb", ".ent"), _read_pdb),
    **dict.fromkeys((".cif", ".pdbx", ".mmcif"), _read_mmcif),
    ".gro": _read_gro,
    **dict.fromkeys((".inpcrd", ".rst7", ".rst", ".ncrst"), _read_amber),
    **dict.fromkeys((".crd", ".cor"), _read_charmm_or_amber),
}
