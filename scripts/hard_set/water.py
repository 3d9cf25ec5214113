"""The reference of the dipeptide in water, from GROMACS and PLUMED, which must be on the PATH.

Metadynamics flattens φ and ψ. Its bias then stays fixed, and the reference is the reweighted
histogram of ψ under that fixed bias. Nothing of openfes takes part but the file format.
"""

from pathlib import Path

import numpy as np
from hard_set import gromacs

import openfes
from openfes.core.units import BOLTZMANN

FILLING, SAMPLING, TIMESTEP = 1000, 7000, 0.004  # ps
TEMPERATURE, BINS = 300, 72
SHARED = """
cutoff-scheme = Verlet
coulombtype = PME
rcoulomb = 0.9
rvdw = 0.9
vdw-modifier = none
dispcorr = enerpres
"""
MINIMISATION = SHARED + "integrator = steep\nnsteps = 500\n"
DYNAMICS = f"""{SHARED}
dt = {TIMESTEP}
nsteps = {round((FILLING + SAMPLING) / TIMESTEP)}
constraints = h-bonds
mass-repartition-factor = 3
tcoupl = v-rescale
tc-grps = System
tau-t = 1
ref-t = {TEMPERATURE}
pcoupl = C-rescale
compressibility = 4.5e-5
ref-p = 1
gen-vel = yes
gen-seed = 1
ld-seed = 1
"""
PLUMED = f"""
WHOLEMOLECULES ENTITY0=5,7,9,15,17
phi: TORSION ATOMS=5,7,9,15
psi: TORSION ATOMS=7,9,15,17
hills: METAD ARG=phi,psi SIGMA=0.3,0.3 HEIGHT=1 PACE=50 BIASFACTOR=5 TEMP={TEMPERATURE} ...
  GRID_MIN=-pi,-pi GRID_MAX=pi,pi GRID_BIN=100,100 UPDATE_UNTIL={FILLING}
...
PRINT ARG=phi,psi,hills.bias STRIDE=25 FILE=COLVAR
"""
COMMANDS = (
    "pdb2gmx -f start.pdb -ff amber99sb -water tip3p -ignh",
    "editconf -f conf.gro -box 2.3 -o box.gro",
    "solvate -cp box.gro -cs -p topol.top -o water.gro",
    "grompp -f min.mdp -c water.gro -o min.tpr",
    "mdrun -deffnm min -nt 1",
    "grompp -f md.mdp -c min.gro -o md.tpr",
    "mdrun -deffnm md -nt 1 -pin off -plumed plumed.dat",
)


def samples(directory: Path) -> list[np.ndarray]:
    """Return rows of the time, φ, ψ and the bias for the whole run, and then for each half."""
    if not (directory / "md.gro").exists():
        texts = {"plumed.dat": PLUMED, "min.mdp": MINIMISATION, "md.mdp": DYNAMICS}
        texts["start.pdb"] = gromacs.structure("alanine-dipeptide")
        gromacs.run(directory, texts, COMMANDS)
    rows = np.loadtxt(directory / "COLVAR")
    rows = rows[rows[:, 0] > FILLING]
    return [rows, *np.array_split(rows, 2)]


def surfaces(directory: Path) -> list[openfes.Surface]:
    """Return the surface along ψ from the whole run, and then from each of its halves."""
    found, kT = [], BOLTZMANN * TEMPERATURE
    for part in samples(directory):
        nearest = np.rint((part[:, 2] + np.pi) * BINS / (2 * np.pi)).astype(int) % BINS
        energy = -kT * np.log(np.bincount(nearest, np.exp(part[:, 3] / kT), BINS))
        axes, visited = [openfes.Axis.angle("psi")], np.isfinite(energy)
        found.append(openfes.Surface.levelled(axes, energy, visited, None, TEMPERATURE))
    return found
