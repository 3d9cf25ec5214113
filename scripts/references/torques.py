"""The forces on the backbone dihedrals of capped alanines, as GROMACS and PLUMED sample them.

PLUMED drops well-tempered hills on each pair of φ and ψ, and GROMACS writes the atoms' forces. The
force on a dihedral is the torque about its bond on one side of the peptide, less PLUMED's own. So
no dynamics, bias or force of openfes or OpenMM takes part.
"""

import math
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.topology.peptides import WALL_START, WALL_STIFFNESS
from scripts.support import gromacs

STRIDE = 7  # steps between samples
DISCARDED = 20.0  # ps, in which the water settles
_RESIDUE = 10  # atoms of an alanine
# Radians. PLUMED prints six decimals, and GROMACS writes its positions in single precision.
_TOLERANCE = 1e-3


def sampled(
    directory: Path, medium: gromacs.Medium, residues: int, factor: float, steps: int, seed: int
) -> tuple[Floats, Floats]:
    """Run GROMACS unless it has run, and return φ₁, ψ₁, φ₂, … in rad and the forces on them.

    `factor` is the bias factor of the hills. The forces are in kJ/mol/rad.
    """
    path = directory / "torques.npy"
    quartets = [
        tuple(atom + _RESIDUE * residue for atom in quartet)
        for residue in range(residues)
        for quartet in gromacs.QUARTETS.values()
    ]
    if not path.exists():
        for stale in directory.glob("*"):
            stale.unlink()
        files = {"plumed.dat": _plumed_input(quartets, factor)}
        own = gromacs.Inputs(files, f"nstxout = {STRIDE}\nnstfout = {STRIDE}\n")
        gromacs.prepare(directory, medium, own, steps, seed)
        gromacs.run(directory, {}, ["mdrun -deffnm md -nt 1 -pin off -plumed plumed.dat"])
        np.save(path, _measured(directory, quartets, 12 + _RESIDUE * residues))
        (directory / "md.trr").unlink()  # it takes about 1 GB for each ns
    angles, forces = np.load(path)[:, round(DISCARDED / (STRIDE * medium.timestep)) :]
    return angles, forces


def _plumed_input(quartets: list[tuple[int, ...]], factor: float) -> str:
    """Return hills on each pair of dihedrals, and the walls that keep the peptide bonds trans."""
    names = [f"t{n}" for n in range(len(quartets))]
    lines = [
        f"{name}: TORSION ATOMS={','.join(map(str, atoms))}"
        for name, atoms in zip(names, quartets, strict=True)
    ]
    for phi, psi in zip(names[::2], names[1::2], strict=True):
        lines.append(
            f"METAD ARG={phi},{psi} SIGMA=0.3,0.3 HEIGHT=2 PACE=50 BIASFACTOR={factor} FILE=H{phi} "
            f"TEMP={gromacs.TEMPERATURE} GRID_MIN=-pi,-pi GRID_MAX=pi,pi GRID_BIN=100,100"
        )
    carbons, depth = [phi[0] for phi in quartets[::2]], f"({math.pi - WALL_START}-abs(x))"
    for c in [*carbons, carbons[-1] + _RESIDUE]:
        methyl_or_alpha = 1 if c == carbons[0] else c - 6
        lines += [
            f"w{c}: TORSION ATOMS={methyl_or_alpha},{c},{c + 2},{c + 4}",
            f"e{c}: CUSTOM ARG=w{c} FUNC={WALL_STIFFNESS / 2}*{depth}^2*step{depth} PERIODIC=NO",
            f"BIASVALUE ARG=e{c}",
        ]
    for action, file in (("PRINT", "COLVAR"), ("DUMPFORCES", "FORCES")):
        lines.append(f"{action} ARG={','.join(names)} STRIDE={STRIDE} FILE={file}")
    return "\n".join(lines) + "\n"


def _measured(directory: Path, quartets: list[tuple[int, ...]], size: int) -> Floats:
    """Return the dihedrals and the forces on them, for a peptide of `size` atoms."""
    angles, of_bias = (np.loadtxt(directory / name)[:, 1:] for name in ("COLVAR", "FORCES"))
    positions, forces = _peptide(directory, len(angles), size)
    torques = []
    for quartet, theirs in zip(quartets, angles.T, strict=True):
        points = positions[:, np.subtract(quartet, 1)]
        own, b, c = dihedral_angle(points), points[:, 1], points[:, 2]
        axis = (c - b) / np.linalg.norm(c - b, axis=-1, keepdims=True)
        if np.abs(np.sin((own - theirs) / 2)).max() > _TOLERANCE:
            raise SystemExit(f"The frames in {directory} do not have PLUMED's dihedrals.")
        # The atoms are numbered along the chain, so the bond parts them at its second atom.
        cut = quartet[2] - 1
        side, sign = (slice(cut, size), 1) if 2 * cut > size else (slice(cut), -1)
        moments = np.cross(positions[:, side] - c[:, None], forces[:, side]).sum(axis=1)
        torques.append(sign * np.sum(axis * moments, axis=-1))
    return np.stack([angles, np.transpose(torques) - of_bias])


def _peptide(directory: Path, frames: int, size: int) -> tuple[Floats, Floats]:
    """Return the positions of the first `size` atoms, made whole, and the forces on them."""
    count = int((directory / "md.gro").read_text().splitlines()[1])
    # Each frame of the file is a header, and then the box, the positions and the forces.
    numbers = np.memmap(directory / "md.trr", ">f4", "r").reshape(frames, -1)
    vectors = numbers[:, -3 * (3 + 2 * count) :].reshape(frames, -1, 3)
    box, positions, forces = (
        np.array(vectors[:, start : start + rows], float)
        for start, rows in ((0, 3), (3, size), (3 + count, size))
    )
    edges = np.diagonal(box, axis1=1, axis2=2)[:, None]
    hops = np.diff(positions, axis=1, prepend=positions[:, :1])
    return np.cumsum(hops - edges * np.round(hops / edges), axis=1), forces
