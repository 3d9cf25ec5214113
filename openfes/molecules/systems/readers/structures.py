"""Reading files of coordinates: PDB, mmCIF, and those of GROMACS, Amber, CHARMM and NAMD."""

import io
import re
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import gemmi
import numpy as np
from openmm import app
from openmm.app.internal.pdbstructure import PdbStructure

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, blame
from openfes.core.files import as_plain_file, open_text, suffix_of
from openfes.molecules.libraries import silenced
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.readers import formats
from openfes.molecules.systems.readers.entries import Entry
from openfes.molecules.topology.names import AtomName, Names, number_and_code
from openfes.molecules.topology.residues import ION_CHARGES, ion_code

# OpenMM's model of a file, and the names and the formal charge that the file gives each atom.
_Parsed = tuple[app.PDBFile | app.PDBxFile, Names, list[int | None]]


@dataclass(frozen=True)
class Structure:
    """The contents of a file of coordinates.

    Attributes:
        positions: The positions in nm, with shape (atoms, 3).
        box: The periodic box in nm, with one box vector in each row, or None if the file has none.
        topology: The atoms, residues and bonds. Only PDB and mmCIF files have them.
        names: The names of each atom in the file, or None if the file has none.
        changes: Sentences on what was chosen in reading it, such as alternate locations.
    """

    positions: Floats
    box: Floats | None
    topology: app.Topology | None = None
    names: Names | None = None
    changes: tuple[str, ...] = ()

    def without(self, atoms: Sequence[app.Atom]) -> "Structure":
        """Return a structure with a new topology that lacks some atoms, and any emptied residue."""
        assert self.topology is not None and self.names is not None
        model = app.Modeller(self.topology, self.positions)
        model.delete(atoms)
        kept = np.delete(np.arange(len(self.names)), [atom.index for atom in atoms])
        names = [self.names[atom] for atom in kept]
        return replace(self, positions=self.positions[kept], topology=model.topology, names=names)


def box_of(vectors: Any) -> Floats | None:
    """Return OpenMM's box vectors as a plain array in nm, or None if there are none."""
    return None if vectors is None else in_nanometres(vectors)


def read_structure(
    path: Path, key: str = "system.structure", alternate: str | None = None
) -> Structure:
    """Read a file of coordinates, which may be gzipped.

    Its content decides its format, or else its ending. `key` is the setting that errors name. Of
    alternate locations, the one with the letter `alternate` is kept, or else the most occupied.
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
        is_entry = kind in ("pdb", "mmcif")
        structure = (
            _read_entry(path, kind == "mmcif", alternate) if is_entry else _READERS[kind](path)
        )
    except InputError:
        raise
    except Exception as error:  # the readers fail with any type on a malformed file
        raise InputError(
            f"{path} cannot be read as a structure ({error}). Check that the file is whole.", key
        ) from None
    if not len(structure.positions):
        raise InputError(f"{path} holds no atoms. Check that the file is whole.", key)
    return structure


def entry_of(path: Path) -> Entry:
    """Return the records of a PDB or mmCIF file that `read_structure` has read."""
    with open_text(path) as file:
        kind = formats.structure_format(path) or _FORMATS_BY_SUFFIX.get(suffix_of(path))
        return Entry(file.read(), kind == "mmcif")


def _read_entry(path: Path, is_mmcif: bool, alternate: str | None) -> Structure:
    """Read the first model of a PDB or mmCIF file, with one location for each atom."""
    with open_text(path) as file:
        text, changes, models = file.read(), list[str](), 0
    if not re.search("_atom_site" if is_mmcif else r"(?m)^(ATOM|HETATM)", text):
        return Structure(np.empty((0, 3)), None)
    if is_mmcif or alternate or re.search(r"(?m)^(ATOM  |HETATM).{10}\S", text):
        entry = Entry(text, is_mmcif)
        (text, changes), models = entry.with_one_location(alternate), entry.models
    with silenced():
        parsed, names, charges = _parsed_mmcif(text) if is_mmcif else _parsed_pdb(text)
    for atom, charge in zip(parsed.topology.atoms(), charges, strict=True):
        if (
            charge
            and len(atom.residue) == 1
            and ION_CHARGES.get(atom.residue.name, charge) != charge
        ):
            atom.residue.name = ion_code(atom.element.symbol, charge)
    if (models := max(models, parsed.getNumFrames())) > 1:
        changes.append(f"Kept only the first of the {models} models.")
    box = box_of(parsed.topology.getPeriodicBoxVectors())
    return Structure(in_nanometres(parsed.positions), box, parsed.topology, names, tuple(changes))


def _parsed_pdb(text: str) -> _Parsed:
    records, names = PdbStructure(io.StringIO(text), load_all_models=True), []
    for chain in records.iter_chains():
        for residue in chain.iter_residues():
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
    pdb = app.PDBFile(records)
    return pdb, names, [atom.formalCharge for atom in pdb.topology.atoms()]


def _parsed_mmcif(text: str) -> _Parsed:
    cif = app.PDBxFile(io.StringIO(text))
    table = gemmi.cif.read_string(text)[0].get_mmcif_category("_atom_site.")
    rows = {serial: row for row, serial in reversed(list(enumerate(table["id"])))}

    def entry(row: int, *columns: str) -> str:
        """Return a row's value in the first of these columns that has one."""
        return next(filter(None, (table[name][row] for name in columns if name in table)), "")

    # The author's names and numbers are those of the PDB file and of the literature.
    names, charges = [], list[int | None]()
    for row in (rows[atom.id] for atom in cif.topology.atoms()):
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
        charges.append(int(entry(row, "pdbx_formal_charge") or 0))
    return cif, names, charges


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
