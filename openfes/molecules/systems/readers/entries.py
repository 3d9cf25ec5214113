"""What OpenMM does not read in a PDB or mmCIF file: occupancies, links and the full sequence."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress
from statistics import mean
from typing import NamedTuple

import gemmi
import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from openfes.core.errors import InputError
from openfes.molecules.topology.names import AtomName, Names

Site = tuple[str, int | None, str]  # the chain, the number and the insertion code of a residue

_TOGETHER = 2.4  # Å; alternates that are so near are bonded or overlap, and so are chosen together
_BEFORE_CHARGE = 78  # columns of a PDB file; old files have a line number beyond them


class _Location(NamedTuple):
    """One of the alternate locations of an atom."""

    name: AtomName
    letter: str
    occupancy: float
    position: list[float]


def site_of(name: AtomName) -> Site:
    """Return the place in its chain of an atom's residue."""
    return name.chain, name.number, name.code


class Entry:
    """The first model of the text of a PDB or mmCIF file, as gemmi reads it."""

    def __init__(self, text: str, is_mmcif: bool) -> None:
        self._text, self._is_mmcif = text, is_mmcif
        if is_mmcif:
            self._structure = gemmi.make_structure_from_block(gemmi.cif.read_string(text)[0])
        else:
            self._structure = gemmi.read_pdb_string(text, max_line_length=_BEFORE_CHARGE)
        if not len(self._structure):  # an mmCIF file with few columns, which OpenMM can still read
            self._structure.add_model(gemmi.Model(1))

    @property
    def models(self) -> int:
        """The number of models in the file."""
        return len(self._structure)

    def links(self, names: Names) -> Iterator[tuple[int, int]]:
        """Yield the two atoms of each covalent bond that the file lists between residues.

        `names` are those of the atoms that were read from the file.
        """
        rows = {name._replace(segment=""): row for row, name in enumerate(names)}
        for link in self._structure.connections:
            ends = (link.partner1, link.partner2)
            first, second = (_name(end.chain_name, end.res_id, end.atom_name) for end in ends)
            is_covalent = link.type in (gemmi.ConnectionType.Covale, gemmi.ConnectionType.Disulf)
            if is_covalent and first in rows and second in rows and first != second:
                yield rows[first], rows[second]

    def parents(self) -> dict[str, str]:
        """Return the standard residue that the file names for each of its modified residues."""
        return {one.res_id.name: one.parent_comp_id for one in self._structure.mod_residues}

    @cached_property
    def sequence_places(self) -> dict[Site, tuple[Sequence[str], int]]:
        """The full sequence of each residue's chain, and the residue's index in it."""
        structure, places = self._structure.clone(), {}
        structure.merge_chain_parts()
        structure.setup_entities()
        structure.assign_label_seq_id()
        for chain in structure[0]:
            if (polymer := chain.get_polymer()) and (entity := structure.get_entity_of(polymer)):
                sequence = [gemmi.Entity.first_mon(one) for one in entity.full_sequence]
                for residue in polymer if sequence else ():
                    if residue.label_seq:
                        site = site_of(_name(chain.name, residue, ""))
                        places[site] = (sequence, residue.label_seq - 1)
        return dict(places)

    def with_one_location(self, preferred: str | None) -> tuple[str, list[str]]:
        """Return the text with one location for each atom, and sentences on the choice.

        Alternates that touch get one letter: the `preferred` one, or else the most occupied one.
        """
        sites: dict[Site, list[_Location]] = defaultdict(list)
        for one in self._structure[0].all():
            if (atom := one.atom).has_altloc():
                name = _name(one.chain.name, one.residue, atom.name)
                sites[site_of(name)].append(
                    _Location(name, atom.altloc, atom.occ, atom.pos.tolist())
                )
        present = sorted({one.letter for site in sites.values() for one in site})
        if preferred not in (None, *present):
            raise InputError(
                f"the file has no alternate location '{preferred}', but "
                f"{', '.join(present) or 'none at all'}. Give one that it has, or remove this key.",
                "system.alternate",
            )
        if not sites:
            return self._with_only(set()), []
        kept, chosen, left_out = list[_Location](), defaultdict[str, list[str]](list), []
        for group in _touching(list(sites.values())):
            # A water makes room for the molecules around it.
            voters = [site for site in group if site[0].name.residue != "HOH"] or group
            common = _best_letter(voters, preferred)
            for site in group:
                letters = {one.letter for one in site}
                if common not in letters and len(letters) == 1:
                    left_out.append(site[0].name.chain_label)
                    continue
                letter = common if common in letters else _best_letter([site], preferred)
                kept += (own := _at_letter(site, letter))
                chosen[letter].append(own[0].name.chain_label)
        which = "The most occupied" if preferred is None else "These"
        listed = "; ".join(f"{key} in {', '.join(own)}" for key, own in sorted(chosen.items()))
        changes = [f"{which} alternate locations were kept: {listed}."]
        if left_out:
            changes.append(f"Left out the other alternates of {', '.join(left_out)}.")
        return self._with_only({(one.name, one.letter) for one in kept}), changes

    def _with_only(self, kept: set[tuple[AtomName, str]]) -> str:
        """Return the text without any alternate location but the `kept` ones.

        An mmCIF file also loses its later models, which OpenMM reads only if they are all alike.
        """
        if self._is_mmcif:
            wanted = {
                str(one.atom.serial)
                for one in self._structure[0].all()
                if not one.atom.has_altloc()
                or (_name(one.chain.name, one.residue, one.atom.name), one.atom.altloc) in kept
            }
            if len(wanted) == sum(model.count_atom_sites() for model in self._structure):
                return self._text
            block = (document := gemmi.cif.read_string(self._text))[0]
            table = block.get_mmcif_category("_atom_site.", raw=True)
            rows = [serial in wanted for serial in table["id"]]
            table = {name: list(compress(column, rows)) for name, column in table.items()}
            block.set_mmcif_category("_atom_site.", table, raw=True)
            return str(document.as_string())
        # gemmi's own PDB file would lose what it does not know, such as names of four letters.
        keys = {(n.atom, letter, f"{n.chain:1}{n.number:4}{n.code:1}") for n, letter in kept}
        return "".join(
            f"{line[:16]} {line[17:]}" if is_atom else line
            for line in self._text.splitlines(keepends=True)
            if not (is_atom := line.startswith(("ATOM", "HETATM")))
            or line[16] == " "
            or (line[12:16].strip(), line[16], line[21:27]) in keys
        )


def _name(chain: str, residue: gemmi.ResidueId, atom: str) -> AtomName:
    return AtomName(residue.name, atom, residue.seqid.num, residue.seqid.icode.strip(), chain)


def _touching(sites: list[list[_Location]]) -> list[list[list[_Location]]]:
    """Return the sites in groups whose alternates touch each other."""
    owners = np.repeat(np.arange(len(sites)), [len(site) for site in sites])
    tree = KDTree([one.position for site in sites for one in site])
    pairs = owners[tree.query_pairs(_TOGETHER, output_type="ndarray")]
    _, labels = connected_components(coo_matrix((np.ones(len(pairs)), pairs.T), [len(sites)] * 2))
    groups = defaultdict(list)
    for site, label in zip(sites, labels, strict=True):
        groups[label].append(site)
    return list(groups.values())


def _best_letter(sites: Sequence[Sequence[_Location]], preferred: str | None) -> str:
    """Return the `preferred` letter if the sites have it, or else the first most occupied one."""
    occupancies = defaultdict(list)
    for one in (location for site in sites for location in site):
        occupancies[one.letter].append(one.occupancy)
    if preferred in occupancies:
        return str(preferred)
    return max(occupancies, key=lambda letter: round(mean(occupancies[letter]), 3))


def _at_letter(site: Sequence[_Location], letter: str) -> list[_Location]:
    """Return a site's atoms at a letter. One that has only several others gets its best."""
    residue = next(one.name.residue for one in site if one.letter == letter)
    atoms = defaultdict(list)
    for one in site:
        if one.name.residue == residue:
            atoms[one.name].append(one)
    return [
        max(own, key=lambda one: (one.letter == letter, one.occupancy))
        for own in atoms.values()
        if len(own) > 1 or own[0].letter == letter
    ]
