"""Small systems in each file format, written for the tests of names, boxes and force fields."""

import itertools
from pathlib import Path

import numpy as np
from helpers import ROOT

from openfes.app.running.loading import load_job
from openfes.core.yaml_text import write_yaml

BEAD_NAMES = ("N", "CA", "C")
CHARMM_PARAMETERS = """* Beads
*
ATOMS
MASS 1 CX 14.0
BONDS
CX CX 200.0 1.53
NONBONDED
CX 0.0 -0.1 2.0
END
"""
DYNAMICS = {"duration": "1 ps", "equilibration": "0 ps", "seed": 1, "platform": "Reference"}


def write_config(folder, system, cvs):
    path = Path(folder, "config.yaml")
    sections = {"system": system, "dynamics": DYNAMICS, "cvs": cvs, "method": "none"}
    path.write_text(write_yaml(sections))
    return path


def job_of(folder, system, cvs=None):
    cvs = cvs or {"d": {"distance": [0, 4], "range": ["0.1 nm", "0.8 nm"]}}
    return load_job(write_config(folder, system, cvs), {})


def zigzag(count):
    """Return the positions in nm of a chain of beads that is not flat."""
    steps = np.arange(count)
    return np.stack([0.12 * steps, 0.06 * np.cos(2 * steps), 0.06 * np.sin(2 * steps)], axis=1)


def backbone(numbers):
    """Return the residue number and the name of each bead in a chain of glycines."""
    return [(number, name) for number in numbers for name in BEAD_NAMES]


def write_gro(path, atoms, positions, edges=(0, 0, 0), residue="GLY"):
    rows = [
        f"{number:5}{residue:5}{name:>5}{n + 1:5}{x:8.3f}{y:8.3f}{z:8.3f}"
        for n, ((number, name), (x, y, z)) in enumerate(zip(atoms, positions, strict=True))
    ]
    path.write_text("\n".join(["beads", str(len(rows)), *rows, " ".join(map(str, edges)), ""]))


def write_inpcrd(path, positions):
    numbers = [f"{10 * x:12.7f}" for x in positions.ravel()]
    rows = ["".join(numbers[start : start + 6]) for start in range(0, len(numbers), 6)]
    path.write_text("\n".join(["beads", f"{len(positions):5}", *rows, ""]))


def write_top(path, atoms, *, copies=1, residue="GLY", before="", after=""):
    """Write a GROMACS topology of one chain of beads, with more lines around the molecule."""
    lines = [
        *("[ defaults ]", "1 2 yes 1.0 1.0", "[ atomtypes ]", "CX 6 14.0 0.0 A 0.1 0.1", before),
        *("[ moleculetype ]", "Protein_chain_B 3", "[ atoms ]"),
        *(f"{n} CX {at[0]} {residue} {at[1]} {n} 0 14" for n, at in enumerate(atoms, 1)),
        "[ bonds ]",
        *(f"{n} {n + 1} 1 0.155 1000" for n in range(1, len(atoms))),
        *(after, "[ system ]", "beads", "[ molecules ]", f"Protein_chain_B {copies}", ""),
    ]
    path.write_text("\n".join(lines))


def write_psf(path, atoms, segments):
    rows = [
        f"{n:8} {segment:4} {number:<4} GLY  {name:4} CX     0.000000       14.0000           0"
        for n, ((number, name), segment) in enumerate(zip(atoms, segments, strict=True), 1)
    ]
    bonds = [f"{n:8}{n + 1:8}" for n in range(1, len(atoms)) if segments[n - 1] == segments[n]]
    sections = [
        "PSF",
        "       1 !NTITLE\n REMARKS beads",
        "\n".join([f"{len(rows):8} !NATOM", *rows]),
        "\n".join([f"{len(bonds):8} !NBOND: bonds", *bonds]),
        *(f"       0 !{name}\n" for name in ("NTHETA", "NPHI", "NIMPHI", "NDON", "NACC", "NNB")),
        "       1       0 !NGRP\n       0       0       0\n\n",
    ]
    path.write_text("\n\n".join(sections))


def write_beads(folder, edges=(3, 3, 3)):
    """Write 216 beads that fill a cube of 3 nm, in a box with these edges, and their settings."""
    places = 0.5 * np.array(list(itertools.product(range(6), repeat=3)))
    write_gro(folder / "beads.gro", [(n + 1, "W") for n in range(216)], places, edges, "W")
    write_top(folder / "beads.top", [(1, "W")], copies=216, residue="W")
    return {"structure": "beads.gro", "topology": "beads.top"}


def tripeptide(numbers=(1, 2, 3, 4), chain="A", segment="", shift=0.0):
    """Return the PDB lines of Ace-Ala-Ala-Nme, with other numbers and moved along z, in Å."""
    lines = []
    for line in (ROOT / "systems/alanine-tripeptide.pdb").read_text().splitlines():
        if line.startswith(("ATOM", "HETATM")):
            number = str(numbers[int(line[22:26]) - 1])
            place = f"{number:>4} " if number[-1].isdigit() else f"{number:>5}"
            z = float(line[46:54]) + shift
            start = f"{line[:21]}{chain}{place}{line[27:46]}"
            lines.append(f"{start}{z:8.3f}{line[54:72]}{segment:4}{line[76:]}\n")
    return "".join(lines) + "TER\n"


def water(number, z):
    """Return the PDB lines of one water molecule at a height in Å."""
    atoms = (("OW", 0, 0), ("HW1", 0.957, 0), ("HW2", -0.24, 0.927))
    return "".join(
        f"HETATM{900 + n:5}  {name:3} HOH W{number:4}    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00\n"
        for n, (name, x, y) in enumerate(atoms)
    )
