"""What the user's files call each atom: its name, its residue, its chain and its segment.

OpenMM's topology does not keep these. It replaces names by standard ones, numbers the residues of
some formats from 1, and has no segments.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from openmm import app

from openfes.core.errors import InputError, shortened
from openfes.molecules.topology.ligand import Ligand

CAPS = ("ACE", "NME", "NH2")  # the first starts a peptide, and either of the others ends it
# The amino acids, the nucleotides, water and the caps. OpenMM has no public list of them.
STANDARD_RESIDUES = (*app.PDBFile._standardResidues, *CAPS)  # noqa: SLF001
_NUMBER_AND_CODE = re.compile(r"(-?\d+)([A-Za-z]*)")
_LARGEST_PDB_NUMBER = 9999  # programs differ in how they write a larger residue number


class AtomName(NamedTuple):
    """The names of one atom in a file. Whatever the file does not give is empty, or None."""

    residue: str
    atom: str
    number: int | None = None  # of the residue
    code: str = ""  # the residue's insertion code, such as the A of 52A
    chain: str = ""
    segment: str = ""

    @property
    def residue_label(self) -> str:
        """The residue's name, number and insertion code, such as `ALA52A`."""
        return f"{self.residue}{'' if self.number is None else self.number}{self.code}"

    @property
    def chain_label(self) -> str:
        """The residue's label after any chain, such as `B/ALA52A`."""
        return f"{self.chain}/{self.residue_label}".lstrip("/")


Names = list[AtomName]  # one entry for each atom


class FileNames(NamedTuple):
    """What selections can call the atoms of a system.

    Attributes:
        atoms: All the names of each atom, also of added solvent and virtual sites.
        ligands: The small molecules, whose atoms also go by SMARTS and by atom maps.
    """

    atoms: Names
    ligands: Sequence[Ligand] = ()


def name_of(residue: app.Residue, names: Names) -> AtomName:
    """Return the names of a residue's first atom."""
    return names[int(next(residue.atoms()).index)]


def spellings(name: AtomName) -> tuple[str, ...]:
    """Return the ways in which a key such as `drop` can name an atom's residue."""
    homes = f"chain {name.chain}", f"segname {name.segment}"
    return name.residue, name.residue_label, name.chain_label, *homes


def residues_named(
    entries: Iterable[str], topology: app.Topology, names: Names, key: str
) -> set[app.Residue]:
    """Return the residues that the entries of a key name, as in water, HEM, A/HEM142 or chain B.

    A residue goes by its name in the file, and by its standard name.
    """
    wanted = {" ".join(entry.split()) for entry in entries}
    meant, unknown = set(), set(wanted)
    for residue in topology.residues() if wanted else ():
        name = name_of(residue, names)
        ways = {*spellings(name), *spellings(name._replace(residue=residue.name))}
        ways.update(("water", "Water", "WATER") if residue.name == "HOH" else ())
        if not wanted.isdisjoint(ways):
            meant.add(residue)
            unknown -= ways
    if unknown:
        residues = ", ".join(reversed(dict.fromkeys(name.residue for name in names)))
        raise InputError(
            f"the structure has no '{shortened(min(unknown))}'. Name residues as in water, Na+ or "
            f"A/HEM142, or a whole chain as in 'chain B'. Its residues are {shortened(residues)}.",
            key,
        )
    return meant


def number_and_code(text: str) -> tuple[int | None, str]:
    """Split a residue's number, such as `52A`, into the number and the insertion code."""
    match = _NUMBER_AND_CODE.fullmatch(text.strip())
    return (int(match[1]), match[2]) if match else (None, "")


def names_in(topology: app.Topology) -> Names:
    """Return the names that a topology itself holds. OpenMM makes a chain of a PSF's segment."""
    names = []
    for residue in topology.residues():
        number, code = number_and_code(str(residue.id))
        chain, code = str(residue.chain.id).strip(), code or residue.insertionCode.strip()
        for atom in residue.atoms():
            names.append(AtomName(residue.name, atom.name, number, code, chain, chain))
    return names


def merged(structure: Names | None, topology: Names, *, topology_numbers: bool) -> Names:
    """Return the names of a structure file, with their gaps filled from its topology file.

    Args:
        structure: The names in the structure file, if it has any.
        topology: The names in the topology file.
        topology_numbers: Whether the topology's residue numbers and segments come first instead.
    """
    if structure is None:
        return topology
    names = []
    for own, other in zip(structure, topology, strict=True):
        first, second = (other, own) if topology_numbers or own.number is None else (own, other)
        code = first.code or (second.code if first.number == second.number else "")
        chain, segment = own.chain or other.chain, first.segment or second.segment
        names.append(AtomName(own.residue, own.atom, first.number, code, chain, segment))
    return names


def first_disagreement(structure: Names, topology: Names) -> tuple[AtomName, AtomName] | None:
    """Return the first atom whose residue has another number in each file, by both its names."""
    for own, other in zip(structure, topology, strict=True):
        numbers = {own.number or 0, other.number or 0} - {0}
        if len(numbers) == 2 and max(numbers) <= _LARGEST_PDB_NUMBER:
            return own, other
    return None


def numbered(names: Names, topology: app.Topology) -> Names:
    """Return the names with a number for each residue. One that had none follows the one before."""
    names, previous = list(names), 0
    for residue in topology.residues():
        atoms = [atom.index for atom in residue.atoms()]
        if atoms and (number := names[atoms[0]].number) is not None:
            previous = number
            continue
        previous += 1
        for atom in atoms:
            names[atom] = names[atom]._replace(number=previous)
    return names


def carried_over(names: Names, original: app.Topology, extended: app.Topology) -> Names:
    """Return the names of a system to which virtual sites or solvent have been added.

    The solvent's residue numbers start above the file's highest, so that none is used twice.

    Args:
        names: The names of the atoms of `original`.
        original: The topology of the user's structure.
        extended: The same residues in the same order, with any added sites, and then the solvent.
    """
    originals = list(original.residues())
    shift = max(0, max(name.number or 0 for name in names) - len(originals))
    found = []
    for residue in extended.residues():
        known = {}
        if residue.index < len(originals):
            own = list(originals[residue.index].atoms())
            if len(own) == len(residue) and all(
                old.name == new.name for old, new in zip(own, residue.atoms(), strict=True)
            ):
                found += [names[atom.index] for atom in own]
                continue
            known, common = {atom.name: names[atom.index] for atom in own}, names[own[0].index]
        else:
            common = AtomName(residue.name, "", int(residue.id) + shift)
        found += [known.get(a.name) or common._replace(atom=a.name) for a in residue.atoms()]
    return found


def renumber(topology: app.Topology, names: Names) -> None:
    """Give a topology the residue numbers and chain letters of `names`, for the files it writes."""
    for chain in topology.chains():
        letters = set()
        for residue in chain.residues():
            if first := next(residue.atoms(), None):
                name = names[first.index]
                residue.id, residue.insertionCode = str(name.number), name.code
                letters.add(name.chain)
        if len(letters) == 1 and (letter := letters.pop()):
            chain.id = letter
