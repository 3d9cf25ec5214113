"""Building a peptide from its sequence, as an extended chain of L residues with trans bonds."""

import re
from pathlib import Path

import numpy as np
from openmm import app
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, shortened
from openfes.molecules.frames import normalised
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.preparation.completion import end_oxygen, place, with_hydrogens
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import CAPS, names_in

_CODES = "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL"
_BY_LETTER = dict(zip("ARNDCQEGHILKMFPSTWYV", _CODES.split(), strict=True))
# Amber's names for the states of a residue, and the residue that each is a state of.
_STATES = {"HID": "HIS", "HIE": "HIS", "HIP": "HIS", "ASH": "ASP", "GLH": "GLU", "LYN": "LYS"}
_OTHER_STATES = ("CYM", "CYX", "HSD", "HSE", "HSP")  # these cannot be built
_FIRST_CAP, _LAST_CAPS = CAPS[0], CAPS[1:]
_MAX_RESIDUES = 200  # an extended chain of more would fit no box
_PHI, _PROLINE_PHI, _PSI = -150.0, -65.0, 155.0  # degrees


def residues_of(sequence: str) -> list[str]:
    """Return the three-letter code of each residue of a sequence, with any caps.

    Three-letter codes need something between them, such as a hyphen. A single word is in one-letter
    codes, and so is a word between caps, unless it is the name of a residue.
    """
    words = re.findall(r"[^\s,-]+", sequence)
    known = {*_BY_LETTER.values(), *_STATES}
    first = [_FIRST_CAP] if len(words) > 1 and words[0].upper() == _FIRST_CAP else []
    last = [words[-1].upper()] if len(words) > 1 and words[-1].upper() in _LAST_CAPS else []
    inner = words[len(first) : len(words) - len(last)]
    by_words = len(inner) > 1 or (len(words) > 1 and _is_residue("".join(inner).upper()))
    codes = [word.upper() for word in inner] if by_words else list("".join(inner))
    for code in codes:
        if code not in (known if by_words else _BY_LETTER):
            raise InputError(
                f"'{shortened(code)}' is not one of the 20 amino acids. Write the sequence as "
                "ACE-ALA-GLY-NME, or in one word of capital letters as ACE-AG-NME. The caps ACE, "
                "NME and NH2 are optional."
            )
    residues = [*first, *(_BY_LETTER.get(code, code) for code in codes), *last]
    if not codes or not 2 <= len(residues) <= _MAX_RESIDUES:
        raise InputError(
            f"give from 2 to {_MAX_RESIDUES} residues. A single amino acid needs caps, as in "
            "ACE-ALA-NME."
        )
    ends = {residues[0], residues[-1]}
    if states := ends.intersection(_STATES).difference(("HID", "HIE", "HIP")):
        raise InputError(f"Amber's force fields have no {min(states)} at a free end. Add a cap.")
    return residues


def _is_residue(word: str) -> bool:
    """Return whether a word names a residue, also a modified one such as SEP."""
    from pdbfixer.pdbfixer import substitutions

    return word in (*_BY_LETTER.values(), *_STATES, *substitutions, *_OTHER_STATES)


def peptide(residues: list[str], ph: float) -> Structure:
    """Return a peptide with all its atoms. Its residues are numbered from 1, counting a cap."""
    topology, positions = app.Topology(), list[Floats]()
    chain, backbone = topology.addChain("A"), _backbone(residues)
    for index, (name, atoms) in enumerate(zip(residues, backbone, strict=True)):
        residue = topology.addResidue(_STATES.get(name, name), chain)
        if name not in CAPS:
            later = [position for one in backbone[index + 1 :] for position in one.values()]
            atoms = _with_side_chain(residue.name, atoms, [*positions, *later, atoms["O"]])
            if index == len(residues) - 1:
                atoms["OXT"] = end_oxygen(atoms["O"], atoms["CA"], atoms["C"])
        for atom, position in atoms.items():
            topology.addAtom(atom, app.Element.getBySymbol(atom[0]), residue)
            positions.append(position)
    topology.createStandardBonds()
    states = [one if one in _STATES else None for one in residues]
    topology, places = with_hydrogens(topology, np.array(positions), ph, states)
    names = [name._replace(residue=residues[(name.number or 1) - 1]) for name in names_in(topology)]
    return Structure(places, None, topology, names)


def _with_side_chain(
    name: str, backbone: dict[str, Floats], others: list[Floats]
) -> dict[str, Floats]:
    """Return a residue's heavy atoms, with the side chain of PDBFixer's template.

    Of the three rotamers of χ₁, it takes the one that keeps farthest from the atoms `others`.
    """
    import pdbfixer

    template = app.PDBFile(str(Path(pdbfixer.__file__).with_name("templates") / f"{name}.pdb"))
    names = (atom.name for atom in template.topology.atoms())
    atoms = dict(zip(names, in_nanometres(template.positions), strict=True))
    own, other = ([one[end] - one["CA"] for end in ("N", "C")] for one in (backbone, atoms))
    turn = Rotation.align_vectors(own, other)[0]
    atoms = {key: backbone["CA"] + turn.apply(one - atoms["CA"]) for key, one in atoms.items()}
    outer = [atom for atom in atoms if atom not in (*backbone, "CB")]
    if outer and name != "PRO":
        axis = 2 * np.pi / 3 * normalised(atoms["CB"] - atoms["CA"])
        arms = np.array([atoms[atom] for atom in outer]) - atoms["CB"]
        rotamers = [atoms["CB"] + Rotation.from_rotvec(n * axis).apply(arms) for n in range(3)]
        best = max(rotamers, key=lambda rotamer: cdist(rotamer, others).min())
        atoms |= dict(zip(outer, best, strict=True))
    return atoms | backbone


def _backbone(residues: list[str]) -> list[dict[str, Floats]]:
    """Return the heavy atoms of the backbone in each residue."""
    alpha, carbon = np.zeros(3), np.array([0.152, 0.0, 0.0])
    nitrogen = place(np.array([0.0, 1.0, 0.0]), alpha, carbon, 0.133, 116, 180)
    chain = []
    for name in residues:
        if name == _FIRST_CAP:
            oxygen = place(nitrogen, alpha, carbon, 0.123, 121, 180)
            chain.append({"CH3": alpha, "C": carbon, "O": oxygen})
            continue
        frame = (carbon, nitrogen, alpha := place(alpha, carbon, nitrogen, 0.145, 122, 180))
        if name in _LAST_CAPS:
            chain.append({"N": nitrogen} | ({"C": alpha} if name == "NME" else {}))
            continue
        phi = _PROLINE_PHI if name == "PRO" else _PHI
        carbon = place(*frame, 0.152, 111, phi)
        oxygen = place(nitrogen, alpha, carbon, 0.123, 121, _PSI + 180)
        chain.append({"N": nitrogen, "CA": alpha, "C": carbon, "O": oxygen})
        nitrogen = place(nitrogen, alpha, carbon, 0.133, 116, _PSI)
    return chain
