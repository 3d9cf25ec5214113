"""The torsions of a small molecule that may serve as CVs."""

from typing import Any

from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.toolkit import bonds_of
from openfes.molecules.topology.ligand import Match
from openfes.molecules.topology.molecules import Graph

_BENT = "[!$(*#*);!$([D2](=*)=*)]"  # an atom at which a chain is not linear
_SINGLE_BOND, _AMIDE = f"{_BENT}-&!@{_BENT}", "[$(C=[O,S])]-N"


def rotatable_bonds(molecule: Any) -> list[Match]:
    """Return four heavy atoms for each rotatable bond, with the most central bond first.

    Such a bond is single, in no ring and no amide, and has further heavy atoms at both ends.
    """
    chem = library("rdkit.Chem")
    heavy = [atom.GetAtomicNum() > 1 for atom in molecule.GetAtoms()]
    pairs = bonds_of(molecule)
    graph = Graph(len(heavy), [(b, c) for b, c in pairs if heavy[b] and heavy[c]])
    single, amides = (
        {tuple(sorted(pair)) for pair in molecule.GetSubstructMatches(chem.MolFromSmarts(smarts))}
        for smarts in (_SINGLE_BOND, _AMIDE)
    )
    found = []
    for b, c in single - amides:
        before, after = graph.neighbours[b] - {c}, graph.neighbours[c] - {b}
        if before and after:
            size = min(len(graph.reach([b], barred=[c])), len(graph.reach([c], barred=[b])))
            found.append((-size, (min(before), b, c, min(after))))
    return [quartet for _, quartet in sorted(found)]


def other_torsions(molecule: Any) -> list[Match]:
    """Return a torsion about each single bond, also of a methyl group or within a ring."""
    chem, torsions = library("rdkit.Chem"), dict[frozenset[int], Match]()
    for smarts in (f"[!#1]~{_BENT}-&!@{_BENT}~*", f"*~{_BENT}-&!@{_BENT}~*", "*@*-&@*@*"):
        for match in sorted(molecule.GetSubstructMatches(chem.MolFromSmarts(smarts))):
            torsions.setdefault(frozenset(match[1:3]), match)
    return list(torsions.values())
