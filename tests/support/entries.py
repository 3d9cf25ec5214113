"""Small PDB files as users have them, made from the peptides that openfes builds."""

from dataclasses import dataclass, replace

import numpy as np
from helpers import built_from

from openfes.molecules.topology.residues import D_RESIDUES


@dataclass(frozen=True)
class Row:
    """An atom of a PDB file, with its position in nm."""

    name: str
    residue: str
    number: int
    position: np.ndarray
    element: str
    letter: str = " "
    occupancy: float = 1.0
    charge: str = ""

    def but(self, **changes):
        return replace(self, **changes)


def rows_of(sequence, hydrogens=False, **settings):
    """Return the atoms of a peptide. A state of protonation has its amino acid's name."""
    built = built_from(sequence=sequence, **settings)
    return [
        Row(
            atom.name,
            name.residue if name.residue in D_RESIDUES else atom.residue.name,
            name.number,
            built.positions[atom.index],
            atom.element.symbol,
        )
        for atom, name in zip(built.topology.atoms(), built.names.atoms, strict=True)
        if hydrogens or atom.element.symbol != "H"
    ]


def at(rows, number, name):
    return next(row.position for row in rows if (row.number, row.name) == (number, name))


def beyond(rows, number, name, behind, distance):
    """Return the place at a distance from an atom, on the side away from the atoms `behind`."""
    centre = at(rows, number, name)
    out = centre - np.mean([at(rows, number, other) for other in behind], axis=0)
    return centre + distance * out / np.linalg.norm(out)


def write_pdb(path, rows, header=""):
    """Write chain A. The residues from number 100 on are heterogens, after its TER record."""
    lines = [header]
    for serial, row in enumerate(rows, 1):
        if row.number >= 100 and serial > 1 and rows[serial - 2].number < 100:
            lines.append("TER\n")
        name = row.name if len(row.name) == 4 or len(row.element) == 2 else f" {row.name}"
        place = "".join(f"{10 * value:8.3f}" for value in row.position)
        lines.append(
            f"{'HETATM' if row.number >= 100 else 'ATOM':6}{serial:5} {name:4}{row.letter}"
            f"{row.residue:>3} A{row.number:4}    {place}{row.occupancy:6.2f}  0.00{'':10}"
            f"{row.element.upper():>2}{row.charge}\n"
        )
    path.write_text("".join(lines))
    return path.name


def as_mmcif(path):
    """Write a PDB file again as mmCIF, and return the new file's name."""
    import gemmi

    structure = gemmi.read_structure(str(path))
    structure.setup_entities()
    structure.assign_label_seq_id(True)
    structure.make_mmcif_document().write_file(str(path.with_suffix(".cif")))
    return path.with_suffix(".cif").name


def hydrogens_on(built, number, name):
    names = built.names.atoms
    return sum(
        (names[one.index].number, one.name) == (number, name) and other.element.symbol == "H"
        for bond in built.topology.bonds()
        for one, other in (bond, bond[::-1])
    )
