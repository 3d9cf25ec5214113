"""Reading the sequence of a peptide, in the spellings of papers, catalogues and FASTA files."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import gemmi

from openfes.core.errors import InputError, shortened
from openfes.molecules.topology.residues import AMINO_ACIDS, D_CODES, D_RESIDUES, STATES

_MAX_RESIDUES = 200  # an extended chain of more would fit no box
_MIN_RING = 4  # residues; a smaller ring closes only with cis peptide bonds
# The cap that each spelling of an end stands for. A free end has none.
_STARTS = {"ACE": "ACE", "AC": "ACE", "H": None, "H2N": None, "NH2": None}
_ENDS: dict[str, str | None] = {"OH": None, "COOH": None}
_ENDS |= dict.fromkeys(("NME", "NHME", "NMA"), "NME") | dict.fromkeys(
    ("NH2", "NHE", "CONH2"), "NH2"
)
# Common residues that neither gemmi nor PDBFixer lists. None may pass for three one-letter codes.
_RARE = "AAD ACH CHA CIT DAP FPA GLA GLP HCY HPE NAL NVA PEN PHG PIP PRA STA THI TIC TLE"
_RING = re.compile(r"(?:cyclo|c)-?\s*[(\[]\s*(.*?)\s*[)\]]", re.IGNORECASE)
_PREFIX = re.compile(r"(?<![^\s,-])([DL])-(?=[A-Z]{3}\d*(?![^\s,-]))", re.IGNORECASE)


class Residue(NamedTuple):
    """A residue of a sequence.

    Attributes:
        code: An amino acid, one of its `STATES`, or a cap. A cysteine in a disulfide is CYX,
            perhaps with a number that it shares with its partner.
        is_mirrored: Whether it is a D residue.
    """

    code: str
    is_mirrored: bool = False

    @property
    def parent(self) -> str:
        """The standard name of the residue, whatever its state and its hand."""
        if self.code.startswith("CYX"):
            return "CYS"
        return STATES[self.code][0] if self.code in STATES else self.code

    @property
    def name(self) -> str:
        """The name by which selections find the residue."""
        return D_CODES[self.parent] if self.is_mirrored else self.code[:3]

    def __str__(self) -> str:
        return f"D-{self.code}" if self.is_mirrored else self.code


@dataclass(frozen=True)
class Peptide:
    """A sequence with any caps. In a ring, the last residue is bonded to the first."""

    residues: tuple[Residue, ...]
    is_ring: bool = False

    @property
    def disulfides(self) -> list[list[int]]:
        """The indices of the two residues of each disulfide."""
        codes = [one.code for one in self.residues]
        labels = dict.fromkeys(code for code in codes if code.startswith("CYX"))
        return [[n for n, code in enumerate(codes) if code == label] for label in labels]

    def __str__(self) -> str:
        chain = "-".join(map(str, self.residues))
        return f"cyclo({chain})" if self.is_ring else chain


def read_sequence(text: str) -> Peptide:
    """Return the peptide that a text describes.

    Three-letter codes need something between them, such as a hyphen, unless they are written as in
    AlaGly. Any other single word is in one-letter codes, where a small letter is a D residue.
    """
    text = re.sub("[‐‑‒–—−]", "-", _without_header(text.strip()))
    if ring := _RING.fullmatch(text):
        text = ring[1]
    # The hand becomes a part of its residue's word. A lone D or L before a cap is an amino acid.
    text = _PREFIX.sub(lambda m: m[0] if text[m.end() :].upper() in _ENDS else f"{m[1]}:", text)
    words = re.findall(r"[^\s,-]+", text)
    first, last = list[str | None](), list[str | None]()
    if len(words) > 1 and words[-1].upper() in _ENDS:
        last = [_ENDS[words.pop().upper()]]
    if words and words[0].upper() in _STARTS and (len(words) > 1 or (last and words[0] == "ACE")):
        first = [_STARTS[words.pop(0).upper()]]
    if len(words) == 1:
        words = _split(words[0], has_ends=bool(first or last))
    residues = [*map(Residue, filter(None, first)), *map(_residue, words)]
    residues += map(Residue, filter(None, last))
    if not words or not 2 <= len(residues) <= _MAX_RESIDUES:
        raise InputError(
            f"give from 2 to {_MAX_RESIDUES} residues. A single amino acid needs caps, as in "
            "ACE-ALA-NME."
        )
    if ring and (first or last):
        raise InputError("a ring has no ends. Remove the caps, as in cyclo(GLY-ALA-GLY-ALA-GLY).")
    if ring and len(residues) < _MIN_RING:
        raise InputError(
            f"a ring of fewer than {_MIN_RING} residues needs cis peptide bonds. Give it as "
            "system.smiles."
        )
    for code, count in Counter(one.code for one in residues).items():
        if code.startswith("CYX") and count != 2:
            raise InputError(
                f"a disulfide joins two residues, but the sequence has {count} {code}. Number the "
                "pairs, as in CYX1-GLY-CYX2-GLY-CYX1-GLY-CYX2, and call a free cysteine CYS."
            )
    return Peptide(tuple(residues), bool(ring))


def _without_header(text: str) -> str:
    """Return the one word of a FASTA record, or any other text as it is."""
    if not text.startswith(">"):
        return text
    if (count := len(re.findall(r"^\s*>", text, re.MULTILINE))) > 1:
        raise InputError(f"there are {count} sequences. Give one.")
    return "".join(text.partition("\n")[2].split()).upper().removesuffix("*")


def _split(word: str, has_ends: bool) -> list[str]:
    """Return a word for each residue of a single word."""
    if ":" in word or (has_ends and _names_a_residue(word.upper())):
        return [word]
    codes = re.findall(r"[A-Z][a-z]{2}", word)
    if "".join(codes) == word and all(_names_a_residue(code.upper()) for code in codes):
        return codes
    if word.islower() and word.isalpha() and len(word) > 1:
        raise InputError(
            f"small letters are D residues, but '{shortened(word)}' has no others. Write "
            f"{shortened(word.upper())} for the natural peptide, or three-letter codes such as "
            "D-TYR-GLY for its mirror image."
        )
    for letter in word:
        if letter.upper() not in AMINO_ACIDS:
            raise _unknown(letter)
    return [f"{'D:' * letter.islower()}{AMINO_ACIDS[letter.upper()]}" for letter in word]


def _names_a_residue(word: str) -> bool:
    """Return whether a word names a residue, also one that cannot be built, such as SEP."""
    from pdbfixer.pdbfixer import substitutions

    is_listed = word in (*STATES, *D_RESIDUES, "CYX", *substitutions, *_RARE.split())
    # Such codes as HISD would spell a tetrapeptide just as well.
    return len(word) == 3 and (is_listed or gemmi.find_tabulated_residue(word).is_amino_acid())


def _residue(word: str) -> Residue:
    """Return the residue of a word such as ALA, DAL or D:ALA."""
    hand, _, code = word.upper().rpartition(":")
    if not hand and code in D_RESIDUES:
        hand, code = "D", D_RESIDUES[code]
    is_known = code in (*AMINO_ACIDS.values(), *STATES) or re.fullmatch(r"CYX\d*", code)
    if not is_known or hand not in ("", "D", "L"):
        raise _unknown(code)
    if code in STATES:  # Amber's name comes first
        code = next(name for name, state in STATES.items() if state == STATES[code])
    return Residue(code, hand == "D" and code != "GLY")


def _unknown(code: str) -> InputError:
    return InputError(
        f"'{shortened(code)}' is not one of the 20 amino acids. Write the sequence as "
        "ACE-ALA-GLY-NME, or in one word as ACE-AG-NME. The caps ACE, NME and NH2 are optional. "
        "A peptide with any other residue can be given as system.smiles."
    )
