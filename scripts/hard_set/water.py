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
PRINT ARG=psi,hills.bias STRIDE=25 FILE=COLVAR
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


def surfaces(directory: Path) -> list[openfes.Surface]:
    """Return the surface along ψ from the whole run, and then from each of its halves."""
    if not (directory / "md.gro").exists():
        texts = {"plumed.dat": PLUMED, "min.mdp": MINIMISATION, "md.mdp": DYNAMICS}
        texts["start.pdb"] = gromacs.structure("alanine-dipeptide")
        gromacs.run(directory, texts, COMMANDS)
    rows = np.loadtxt(directory / "COLVAR")
    rows, kT = rows[rows[:, 0] > FILLING], BOLTZMANN * TEMPERATURE
    found = []
    for part in (rows, *np.array_split(rows, 2)):
        nearest = np.rint((part[:, 1] + np.pi) * BINS / (2 * np.pi)).astype(int) % BINS
        energy = -kT * np.log(np.bincount(nearest, np.exp(part[:, 2] / kT), BINS))
        axes, visited = [openfes.Axis.angle("psi")], np.isfinite(energy)
        found.append(openfes.Surface.levelled(axes, energy, visited, None, TEMPERATURE))
    return found
