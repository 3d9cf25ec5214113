"""What `openfes check` adds for a small molecule: its rotatable bonds, and a drawing."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from openfes.core.errors import OpenFESError
from openfes.core.files import writing_result
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.libraries import library
from openfes.molecules.selection.chemical import ligand_atoms
from openfes.molecules.topology.ligand import Ligand
from openfes.molecules.topology.molecules import Molecules

_MARK = b"<!-- Drawn by openfes check. -->\n"  # only a file that ends so is ever replaced
_WIDTH, _HEIGHT = 700, 500  # pixels, for each molecule
_COLOURS = ((1.0, 0.8, 0.4), (0.6, 0.8, 1.0), (0.6, 0.9, 0.6), (1.0, 0.7, 0.8))
_COLOUR_NAMES = ("orange", "blue", "green", "pink")
_JITTER = 0.002  # in units in which a bond is 1.5 long
_MAX_DRAWN = 6  # molecules


def ligand_lines(molecules: Molecules) -> Iterator[str]:
    """Yield the rotatable bonds of each small molecule, each as the four atoms of a dihedral."""
    for ligand, atoms in ligand_atoms(molecules):
        residue = molecules.label(atoms[0]).partition(":")[0]
        yield f"Rotatable bonds of {residue}:{'' if ligand.rotatable else ' none'}"
        for quartet in ([atoms[atom] for atom in one] for one in ligand.rotatable):
            names = "-".join(molecules.label(atom).partition(":")[2] for atom in quartet)
            yield f"  dihedral: {quartet}  # {names}"


def drawn(molecules: Molecules, cvs: Sequence[Coordinate], path: Path) -> list[str]:
    """Draw any small molecules into an SVG file, and return a sentence that says so or why not."""
    if not (ligands := ligand_atoms(molecules)[:_MAX_DRAWN]):
        return []
    try:
        if path.exists() and not (path.is_file() and path.read_bytes().endswith(_MARK)):
            raise OpenFESError(f"{path} is another file. Move it away.")
        picture = _picture(ligands, cvs)
        with writing_result(path) as file:
            file.write(picture.encode() + _MARK)
    except (OpenFESError, OSError, RuntimeError, ValueError) as error:  # the last two are RDKit's
        return [f"There is no drawing: {error}"]
    return [f"Drawing: {path} shows the indices and the CVs."]


def _picture(ligands: Sequence[tuple[Ligand, list[int]]], cvs: Sequence[Coordinate]) -> str:
    chem, draw = library("rdkit.Chem"), library("rdkit.Chem.Draw.rdMolDraw2D")
    canvas = draw.MolDraw2DSVG(_WIDTH, _HEIGHT * len(ligands), _WIDTH, _HEIGHT)
    canvas.drawOptions().annotationFontScale = 0.7
    for row, (ligand, atoms) in enumerate(ligands):
        molecule = chem.RWMol(ligand.molecule())
        colours, legend = dict[int, tuple[float, ...]](), []
        for cv, colour, word in zip(cvs, _COLOURS, _COLOUR_NAMES, strict=False):
            if own := [atom for atom in cv.involved if atom in atoms]:
                colours |= dict.fromkeys(own, colour)
                legend.append(f"{cv.axis.name}: {word}")
        for atom in molecule.GetAtoms():
            atom.SetProp("atomNote", str(atoms[atom.GetIdx()]))
            atom.SetAtomMapNum(int(atoms[atom.GetIdx()] in colours or _is_polar(atom)))
        options = chem.RemoveHsParameters()
        options.removeMapped = False  # so the polar hydrogens and those of the CVs are drawn
        shown = chem.RemoveHs(molecule, options)
        indices = [int(atom.GetProp("atomNote")) for atom in shown.GetAtoms()]
        for atom in shown.GetAtoms():
            atom.SetAtomMapNum(0)
        library("rdkit.Chem.rdDepictor").Compute2DCoords(shown)
        # RDKit finds no direction for the index of an atom whose bonds cancel exactly.
        layout = shown.GetConformer().GetPositions()
        layout[:, :2] += np.random.default_rng(0).normal(0, _JITTER, (len(layout), 2))
        shown.GetConformer().SetPositions(layout)
        marked = {n: colours[index] for n, index in enumerate(indices) if index in colours}
        canvas.SetOffset(0, _HEIGHT * row)
        canvas.DrawMolecule(
            draw.PrepareMolForDrawing(shown, addChiralHs=False),
            highlightAtoms=list(marked),
            highlightAtomColors=marked,
            highlightBonds=[],
            legend=", ".join(legend),
        )
    canvas.FinishDrawing()
    return str(canvas.GetDrawingText())


def _is_polar(atom: Any) -> bool:
    return all(other.GetAtomicNum() != 6 for other in atom.GetNeighbors())
