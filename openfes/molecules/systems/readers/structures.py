"""Reading files of coordinates: PDB, mmCIF, and those of GROMACS, Amber, CHARMM and NAMD."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from openmm import app
from openmm.app.internal.pdbstructure import PdbStructure
from openmm.app.internal.pdbx.reader.PdbxReader import PdbxReader

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, blame
from openfes.core.files import as_plain_file, open_text, suffix_of
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.readers import formats
from openfes.molecules.topology.names import AtomName, Names, number_and_code


@dataclass(frozen=True)
class Structure:
    """The contents of a file of coordinates.

    Attributes:
        positions: The positions in nm, with shape (atoms, 3).
        box: The periodic box in nm, with one box vector in each row, or None if the file has none.
        topology: The atoms, residues and bonds. Only PDB and mmCIF files have them.
        names: The names of each atom in the file, or None if the file has none.
        alternates: The residues in which some atoms have alternate locations, such as `A/SER5`.
        models: The number of models in the file, of which the positions are the first.
    """

    positions: Floats
    box: Floats | None
    topology: app.Topology | None = None
    names: Names | None = None
    alternates: tuple[str, ...] = ()
    models: int = 1


def box_of(vectors: Any) -> Floats | None:
    """Return OpenMM's box vectors as a plain array in nm, or None if there are none."""
    return None if vectors is None else in_nanometres(vectors)


def read_structure(path: Path, key: str = "system.structure") -> Structure:
    """Read a file of coordinates, which may be gzipped.

    Its content decides its format, or else its ending. `key` is the setting that errors name.
    """
    formats.check_size(path, key)
    with blame(key):
        kind = formats.structure_format(path) or _FORMATS_BY_SUFFIX.get(suffix_of(path))
    if kind is None:
        raise InputError(
            f"{path.name} is not a PDB, mmCIF, GRO, inpcrd, rst7, CRD or NAMD coordinate file, by "
            "its ending or its content. Convert it.",
            key,
        )
    try:
        structure = _READERS[kind](path)
    except Exception as error:  # the readers fail with any type on a malformed file
        raise InputError(
            f"{path} cannot be read as a structure ({error}). Check that the file is whole.", key
        ) from None
    if not len(structure.positions):
        raise InputError(f"{path} holds no atoms. Check that the file is whole.", key)
    return structure


def _read_pdb(path: Path) -> Structure:
    with open_text(path) as file:
        records = PdbStructure(file, load_all_models=True)
    pdb, names, alternates = app.PDBFile(records), [], []
    for chain in records.iter_chains():
        for residue in chain.iter_residues():
            # Of an atom with alternate locations, only the first location counts.
            name, code = residue.get_name(), residue.insertion_code.strip()
            segments = {
                atom.get_name(): atom.segment_id
                for atom in residue.atoms_by_name.values()
                if atom.residue_name == name
            }
            names += [
                AtomName(name, atom, residue.number, code, chain.chain_id.strip(), segment)
                for atom, segment in segments.items()
            ]
            if any(location.strip() for location in residue.locations):
                alternates.append(names[-1])
    return _with_topology(pdb, names, alternates)


def _read_mmcif(path: Path) -> Structure:
    with open_text(path) as file:
        cif = app.PDBxFile(file)
    blocks: list[Any] = []
    with open_text(path) as file:
        PdbxReader(file).read(blocks)
    table = blocks[0].getObj("atom_site")

    def entry(row: list[str], *columns: str) -> str:
        """Return a row's value in the first of these columns that has one."""
        values = (row[n] for n in map(table.getAttributeIndex, columns) if n >= 0)
        return next((value for value in values if value not in (".", "?")), "")

    # The author's names and numbers are those of the PDB file and of the literature.
    names, alternates, rows = [], [], iter(table.getRowList())
    for atom in cif.topology.atoms():
        row = next(row for row in rows if row[table.getAttributeIndex("id")] == atom.id)
        names.append(
            AtomName(
                entry(row, "auth_comp_id", "label_comp_id"),
                entry(row, "auth_atom_id", "label_atom_id"),
                number_and_code(entry(row, "auth_seq_id", "label_seq_id"))[0],
                entry(row, "pdbx_PDB_ins_code"),
                entry(row, "auth_asym_id", "label_asym_id"),
                entry(row, "label_asym_id"),
            )
        )
        alternates += names[-1:] if entry(row, "label_alt_id") else []
    return _with_topology(cif, names, alternates)


def _with_topology(file: app.PDBFile | app.PDBxFile, names: Names, alternates: Names) -> Structure:
    """Return the structure of a PDB or mmCIF file. `alternates` are atoms of several locations."""
    positions, box = in_nanometres(file.positions), box_of(file.topology.getPeriodicBoxVectors())
    labels = tuple(dict.fromkeys(name.chain_label for name in alternates))
    return Structure(positions, box, file.topology, names, labels, file.getNumFrames())


def _read_gro(path: Path) -> Structure:
    with as_plain_file(path) as name:
        Path(name).write_bytes(Path(name).read_bytes().rstrip())  # OpenMM trips on blank lines
        gro = app.GromacsGroFile(name)
    names = list(map(AtomName, gro.residueNames, gro.atomNames, gro.residueIds))
    box = box_of(gro.getPeriodicBoxVectors())
    return Structure(in_nanometres(gro.positions), box, None, names)


def _read_namd(path: Path) -> Structure:
    dtype = "<f8" if formats.namd_byte_order(path) == "little" else ">f8"
    return Structure(np.fromfile(path, dtype, offset=4).reshape(-1, 3) / 10, None)


def _read_amber(path: Path) -> Structure:
    with path.open("rb") as file:
        binary = file.read(3) == b"CDF"
    with nullcontext(str(path)) if binary else as_plain_file(path) as name:
        crd = app.AmberInpcrdFile(name)
    return Structure(in_nanometres(crd.positions), box_of(crd.boxVectors))


def _read_charmm_or_amber(path: Path) -> Structure:
    """Read a `.crd` file. CHARMM's starts with an asterisk, and any other is taken as Amber's."""
    with open_text(path) as file:
        if file.read(1) != "*":
            return _read_amber(path)
    with as_plain_file(path) as name:
        crd = app.CharmmCrdFile(name)
        lines = Path(name).read_text(encoding="ascii").splitlines()
    # An atom's line ends in its segment, its residue's number in that segment, and a weight.
    rows = [line.split() for line in lines if line.strip() and not line.startswith("*")]
    names = [
        AtomName(row[2], row[3], *number_and_code(row[8]), segment=row[7])
        for row in rows[1 : 1 + crd.natom]
    ]
    return Structure(in_nanometres(crd.positions), None, None, names)


_READERS: dict[str, Callable[[Path], Structure]] = {
    "pdb": _read_pdb,
    "mmcif": _read_mmcif,
    "gro": _read_gro,
    "amber": _read_amber,
    "charmm": _read_charmm_or_amber,
    "namd": _read_namd,
}
_FORMATS_BY_SUFFIX = {
    **dict.fromkeys((".pdb", ".ent"), "pdb"),
    **dict.fromkeys((".cif", ".pdbx", ".mmcif"), "mmcif"),
    ".gro": "gro",
    **dict.fromkeys((".inpcrd", ".rst7", ".rst", ".ncrst"), "amber"),
    **dict.fromkeys((".crd", ".cor"), "charmm"),
}
