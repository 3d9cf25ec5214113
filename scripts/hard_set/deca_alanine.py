"""The reference of deca-alanine in vacuum, from the accelerated weight histogram (AWH) of GROMACS.

Two independent runs stretch and fold the chain some hundred times. The reference is the mean of
their profiles. Nothing of openfes takes part but the file format.
"""

from pathlib import Path

import numpy as np
from hard_set import gromacs

import openfes

DURATION, TIMESTEP = 75_000, 0.004  # ps; the duration is that of each run
TEMPERATURE, LOWER, UPPER, BINS = 300, 1.2, 3.2, 101
SEEDS = (1, 2)
GROUPS = "[ System ]\n{}\n[ first ]\n15\n[ last ]\n105\n".format(" ".join(map(str, range(1, 113))))
# GROMACS needs a box and a cutoff. This cutoff is longer than the stretched chain.
DYNAMICS = f"""
integrator = sd
dt = {TIMESTEP}
nsteps = {round(DURATION / TIMESTEP)}
coulombtype = cut-off
rcoulomb = 4.9
rvdw = 4.9
rlist = 5
verlet-buffer-tolerance = -1
nstlist = 500
nstcomm = 500
nstcalcenergy = 500
nstenergy = 250000
nstlog = 0
nstxout-compressed = 2500
constraints = h-bonds
mass-repartition-factor = 3
tc-grps = System
tau-t = 1
ref-t = {TEMPERATURE}
gen-vel = yes
pull = yes
pull-ngroups = 2
pull-ncoords = 1
pull-nstxout = 250
pull-nstfout = 0
pull-group1-name = first
pull-group2-name = last
pull-coord1-groups = 1 2
pull-coord1-type = external-potential
pull-coord1-potential-provider = awh
awh = yes
awh-nstout = 250000
awh1-ndim = 1
awh1-error-init = 20
awh1-equilibrate-histogram = no
awh1-dim1-coord-index = 1
awh1-dim1-start = {LOWER - 0.05:g}
awh1-dim1-end = {UPPER + 0.05:g}
awh1-dim1-force-constant = 6000
awh1-dim1-diffusion = 0.005
"""
COMMANDS = (
    "pdb2gmx -f start.pdb -ff amber99sb -water none -ignh",
    "editconf -f conf.gro -box 10.5 -o box.gro",
    "grompp -f md.mdp -c box.gro -n index.ndx -o md.tpr",
    "mdrun -deffnm md -nt 1 -pin off -cpi",
    "awh -f md.edr -s md.tpr -o awh.xvg",
)


def profile(directory: Path, seed: int) -> np.ndarray:
    """Return the free energy from one run, in kJ/mol, at the points of the reference."""
    result = directory / f"awh_t{DURATION}.xvg"
    if not result.exists():
        seeds = "".join(f"{key}-seed = {seed}\n" for key in ("gen", "ld", "awh"))
        texts = {"start.pdb": gromacs.structure("deca-alanine"), "index.ndx": GROUPS}
        gromacs.run(directory, texts | {"md.mdp": DYNAMICS + seeds}, COMMANDS)
    distances, energies = np.loadtxt(result, comments=("#", "@"), usecols=(0, 1), unpack=True)
    return np.interp(np.linspace(LOWER, UPPER, BINS), distances, energies)


def surfaces(directory: Path) -> list[openfes.Surface]:
    """Return the surface along the distance from both runs, and then from each run."""
    halves = [profile(directory / f"seed-{seed}", seed) for seed in SEEDS]
    axes, visited = [openfes.Axis("ends", LOWER, UPPER, unit="nm")], np.ones(BINS, bool)
    return [
        openfes.Surface.levelled(axes, energy, visited, None, TEMPERATURE)
        for energy in (np.mean(halves, axis=0), *halves)
    ]
