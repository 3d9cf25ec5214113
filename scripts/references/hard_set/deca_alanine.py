"""The reference of deca-alanine in vacuum, from simulated tempering in GROMACS.

A bias on the distance alone gives no reference. Below 1.4 nm, the helix competes with other folds,
which can trap a run at 300 K. So the runs wander between temperatures at which the chain folds and
temperatures at which it melts, and MBAR reweights their frames to 300 K. Some runs stretch the
chain, to reach the long distances. A stretched melt seldom finds the compact folds, so other runs
hold the chain short. Nothing of openfes takes part but the file format, so MBAR is solved here.
"""

from pathlib import Path
from typing import NamedTuple

import mdtraj
import numpy as np
from scipy.special import logsumexp

import openfes
from openfes.core.units import BOLTZMANN
from scripts.support import gromacs

DURATION, DISCARDED, TIMESTEP = 60_000, 3000, 0.004  # ps; the duration is that of each run
LOWER, UPPER, BINS = 1.2, 3.2, 51
# Beyond BEND, in nm, an inverted spring in kJ/mol/nm² stretches the chain further.
BEND, SPRING = 1.8, -350.0
FLOOR, FLOOR_SPRING, WALL_SPRING = LOWER - 0.02, 20_000, 5000  # nm, and kJ/mol/nm²
TEMPERATURES = np.geomspace(300, 720, 9)
FEWEST_FRAMES = 10  # the effective number in a bin; the reference leaves out a bin with fewer
ATOMS = 112
NUMBERS = " ".join(map(str, range(1, ATOMS + 1)))
GROUPS = f"[ System ]\n{NUMBERS}\n[ first ]\n15\n[ last ]\n105\n"
# The numbers of CA, C, N and CA in each peptide bond. The caps have a methyl carbon for CA.
OMEGAS = [(1, 5, 7, 9), *((n, n + 6, n + 8, n + 10) for n in range(9, 100, 10))]
# pdb2gmx includes this file in the molecule. Its walls keep the hot chain's peptide bonds trans.
RESTRAINTS = "[ dihedral_restraints ]\n" + "".join(
    f"{a} {b} {c} {d} 1 180 60 500\n" for a, b, c, d in OMEGAS
)
# GROMACS needs a box and a cutoff. This cutoff is longer than the chain. The thermostat must be
# v-rescale, because GROMACS's Andersen thermostat stays at the first temperature of the ladder.
DYNAMICS = f"""
define = -DPOSRES
integrator = md-vv
dt = {TIMESTEP}
nsteps = {round(DURATION / TIMESTEP)}
coulombtype = cut-off
rcoulomb = 4.9
rvdw = 4.9
rlist = 5
verlet-buffer-tolerance = -1
nstlist = 500
comm-mode = angular
nstcomm = 50
nstcalcenergy = 50
nstenergy = 250000
nstlog = 250000
nstxout-compressed = 250
constraints = h-bonds
mass-repartition-factor = 3
tcoupl = v-rescale
nsttcouple = 10
tc-grps = System
tau-t = 0.5
ref-t = {TEMPERATURES[0]:g}
gen-vel = yes
simulated-tempering = yes
simulated-tempering-scaling = geometric
sim-temp-low = {TEMPERATURES[0]:g}
sim-temp-high = {TEMPERATURES[-1]:g}
temperature-lambdas = {" ".join(f"{share:.9f}" for share in np.linspace(0, 1, len(TEMPERATURES)))}
init-lambda-state = 0
nstexpanded = 50
nstdhdl = 250
dhdl-print-energy = potential
lmc-stats = wang-landau
lmc-move = metropolis
init-wl-delta = 1
wl-oneovert = yes
pull = yes
pull-ngroups = 2
pull-ncoords = 4
pull-nstxout = 250
pull-nstfout = 0
pull-group1-name = first
pull-group2-name = last
pull-coord1-groups = 1 2
pull-coord1-type = constant-force
pull-coord2-groups = 1 2
pull-coord2-type = flat-bottom
pull-coord2-k = {WALL_SPRING}
pull-coord3-groups = 1 2
pull-coord3-type = flat-bottom-high
pull-coord3-init = {FLOOR:g}
pull-coord3-k = {FLOOR_SPRING}
pull-coord4-groups = 1 2
pull-coord4-type = flat-bottom
pull-coord4-init = {BEND}
pull-coord4-k = {SPRING}
"""
COMMANDS = (
    "pdb2gmx -f start.pdb -ff amber99sb -water none -ignh",
    "editconf -f conf.gro -box 10.5 -o box.gro",
    # The one warning is about removing the rotation in a box, which is right for one molecule.
    "grompp -f md.mdp -c box.gro -n index.ndx -o md.tpr -maxwarn 1",
    "mdrun -deffnm md -px pullx.xvg -dhdl dhdl.xvg -nt 1 -pin off -cpi",
)


class Window(NamedTuple):
    """The bias on the distance in some of the runs."""

    pull: float  # kJ/mol/nm; a constant force that stretches the chain
    wall: float  # nm
    seeds: tuple[int, int]  # of its run in each half of the reference

    def bias(self, distances: np.ndarray) -> np.ndarray:
        """Return the energy of GROMACS's four pull coordinates, in kJ/mol."""
        stretches = np.maximum([distances - BEND, distances - self.wall, FLOOR - distances], 0)
        return np.dot([SPRING, WALL_SPRING, FLOOR_SPRING], stretches**2) / 2 - self.pull * distances


# The surface is above 8 kcal/mol at the first wall, and the reference ends there.
WINDOWS = (Window(20.0, 2.15, (1, 2)), Window(0.0, 1.55, (3, 4)))


def frames(directory: Path, window: Window, seed: int) -> np.ndarray:
    """Return a row for each frame of one run.

    A row holds the distance, the number of the ensemble, the energy without the bias, and a weight.
    An ensemble is one window at one temperature. Dynamics without angular momentum favours compact
    shapes by 1 / sqrt(det I), where I is the tensor of inertia. The weight undoes that.
    """
    if not (directory / "md.gro").exists():
        seeds = "".join(f"{key}-seed = {seed}\n" for key in ("gen", "ld", "lmc"))
        pulls = f"pull-coord1-k = {-window.pull}\npull-coord2-init = {window.wall}\n"
        texts = {"start.pdb": gromacs.structure("deca-alanine"), "index.ndx": GROUPS}
        gromacs.run(directory, texts | {"md.mdp": DYNAMICS + pulls + seeds}, COMMANDS[:2])
        gromacs.run(directory, {"posre.itp": RESTRAINTS}, COMMANDS[2:])
    times, distances = np.loadtxt(directory / "pullx.xvg", comments=("#", "@"), usecols=(0, 1)).T
    states = np.loadtxt(directory / "dhdl.xvg", comments=("#", "@"), usecols=(1, 2))
    trajectory = mdtraj.load(directory / "md.xtc", top=directory / "box.gro")
    weights = np.sqrt(np.linalg.det(mdtraj.compute_inertia_tensor(trajectory)))
    rows = np.column_stack([distances, states, weights])[times > DISCARDED]
    rows[:, 2] -= window.bias(rows[:, 0])
    check_heating(rows[:, 1], rows[:, 2])
    rows[:, 1] += WINDOWS.index(window) * len(TEMPERATURES)
    return rows


def check_heating(states: np.ndarray, energies: np.ndarray) -> None:
    """Refuse a run whose energy rises less with the temperature than equipartition demands."""
    rise = energies[states == len(TEMPERATURES) - 1].mean() - energies[states == 0].mean()
    least = ATOMS * BOLTZMANN * np.ptp(TEMPERATURES)  # an atom has over two degrees of freedom
    if not rise > least:
        raise SystemExit(
            f"The energy rose by {rise:.0f} kJ/mol along the ladder, but should rise by over "
            f"{least:.0f}. This GROMACS's thermostat does not follow the ladder."
        )


def surface(rows: np.ndarray) -> openfes.Surface:
    """Return the unbiased surface at the lowest temperature, from the frames of all ensembles."""
    distances, ensembles, energies, rotations = rows.T
    betas = 1 / (BOLTZMANN * TEMPERATURES)
    exponents = -np.vstack([np.outer(betas, energies + one.bias(distances)) for one in WINDOWS])
    counts = np.bincount(ensembles.astype(int), minlength=len(exponents))
    offsets, change = np.zeros(len(exponents)), np.inf
    while change > 1e-5:
        weights = exponents - logsumexp(exponents + offsets[:, None], b=counts[:, None], axis=0)
        new = -logsumexp(weights, axis=1)
        offsets, change = new, np.ptp(new - offsets)
    kT = BOLTZMANN * TEMPERATURES[0]
    points, step = np.linspace(LOWER, UPPER, BINS, retstep=True)
    edges = np.append(points, UPPER + step) - step / 2
    logarithms = weights[0] + WINDOWS[0].bias(distances) / kT
    unbiased = rotations * np.exp(logarithms - logarithms.max())
    density, squares = (np.histogram(distances, edges, weights=unbiased**n)[0] for n in (1, 2))
    known = (edges[1:] < WINDOWS[0].wall) & (density**2 > FEWEST_FRAMES * squares)
    energy = np.interp(points, points[known], -kT * np.log(density[known]))
    axes = [openfes.Axis("ends", LOWER, UPPER, unit="nm")]
    return openfes.Surface.levelled(axes, energy, known, None, TEMPERATURES[0])


def surfaces(directory: Path) -> list[openfes.Surface]:
    """Return the surface along the distance from all runs, and then from each half of them."""
    runs = [[frames(directory / f"seed-{n}", one, n) for n in one.seeds] for one in WINDOWS]
    halves = [np.vstack(half) for half in zip(*runs, strict=True)]
    return [surface(rows) for rows in (np.vstack(halves), *halves)]
