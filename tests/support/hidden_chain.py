"""Five beads with two torsions, of which the second has barriers that dynamics never cross.

The CV is φ, the torsion of the beads 0 to 3. The hidden torsion χ is that of the beads 1 to 4. The
bonds and the angles do not depend on the torsions, which leaves the torsions' energy as the exact
answer. The first bond is a spring, and the others are constrained.
"""

import numpy as np
import openmm
from helpers import GPUS, KT, beads, dynamics
from scipy.special import logsumexp

import openfes

BOND, BEND, BOND_STIFFNESS, ANGLE_STIFFNESS = 0.15, np.pi / 2, 50_000.0, 400.0
GAS = 8  # free beads in the box, without which a barostat would let the volume collapse
PHI = openfes.Dihedral("phi", [0, 1, 2, 3])
ENDS = openfes.Distance("ends", [0, 4], range=[0.2, 0.38])
POSITIONS = BOND * np.array([[1, 0, 0], [0, 0, 0], [0, 0, 1], [0, 1, 1], [0, 1, 2]], float)
BARRIER = 80.0  # kJ/mol
LOW_BARRIER = 38.0  # kJ/mol; a bias can open it, and dynamics would take some 100 ns
# The last term makes the barriers depend on φ, so samples on them must get their small weights.
ENERGY = "5*cos(phi-chi)+2*sin(chi)+3*cos(2*phi)+4*sin(phi)*(1+cos(3*chi))"
CIRCLE = np.linspace(-np.pi, np.pi, 720, endpoint=False)


def energy(phi, chi, barrier=BARRIER):
    smooth = 5 * np.cos(phi - chi) + 2 * np.sin(chi) + 3 * np.cos(2 * phi)
    return smooth + (barrier / 2 + 4 * np.sin(phi)) * (1 + np.cos(3 * chi))


def exact_along_phi(phi, barrier=BARRIER):
    return -KT * logsumexp(-energy(phi[:, None], CIRCLE, barrier) / KT, axis=1)


def exact_populations(barrier=BARRIER):
    """Return the populations of the states of χ at −60°, 60° and 180°."""
    density = np.exp(-energy(CIRCLE[:, None], CIRCLE, barrier) / KT).sum(axis=0)
    states = np.digitize(CIRCLE, np.radians([-120, 0, 120])) - 1
    return np.bincount(states % 3, density) / density.sum()


def exact_ends(count, rng):
    """Return independent samples of the distance between the ends, drawn without any dynamics."""
    bends = np.linspace(0.8, np.pi - 0.8, 2000)
    odds = np.sin(bends) * np.exp(-ANGLE_STIFFNESS / 2 * (bends - BEND) ** 2 / KT)
    a, b, c = rng.choice(bends, (3, count), p=odds / odds.sum())
    odds = np.exp(-energy(CIRCLE[:, None], CIRCLE) / KT).ravel()
    rows, columns = np.divmod(rng.choice(odds.size, count, p=odds / odds.sum()), len(CIRCLE))
    phi, chi = CIRCLE[rows], CIRCLE[columns]

    lengths = np.linspace(0.1, 0.2, 2000)
    odds = lengths**2 * np.exp(-BOND_STIFFNESS / 2 * (lengths - BOND) ** 2 / KT)
    first = rng.choice(lengths, count, p=odds / odds.sum()) / BOND

    def outer_bead(length, bend, torsion):
        """Return the distance from the middle bead along the bond, within its plane, and above."""
        sideways = length * np.sin(bend)
        return 1 - length * np.cos(bend), sideways * np.cos(torsion), sideways * np.sin(torsion)

    (x0, y0, z0), (x4, y4, z4) = outer_bead(first, a, phi), outer_bead(1, c, chi)
    # The first arm lies along x. The second is turned by the middle angle, and faces the first.
    last = x4 * np.cos(b) + y4 * np.sin(b), x4 * np.sin(b) - y4 * np.cos(b), -z4
    return BOND * np.linalg.norm(np.subtract((x0, y0, z0), last), axis=0)


def model(site=False, box=False, barrier=BARRIER, cutoff=True):
    """Return the topology, the system and the positions.

    With `site`, the coupling of the torsions acts through a virtual site on the last bond. The
    beads have no nonbonded forces, so without a `cutoff` the box needs no neighbour list.
    """
    topology, system = beads(5 + site + GAS * box, [(n, n + 1) for n in range(4)], mass=4.6)
    angles, threefold = openmm.HarmonicAngleForce(), openmm.PeriodicTorsionForce()
    spring = openmm.HarmonicBondForce()
    spring.addBond(0, 1, BOND, BOND_STIFFNESS)
    for first in range(1, 4):
        system.addConstraint(first, first + 1, BOND)
    for first in range(3):
        angles.addAngle(first, first + 1, first + 2, BEND, ANGLE_STIFFNESS)
    threefold.addTorsion(1, 2, 3, 4, 3, 0.0, barrier / 2)
    definitions = "phi=dihedral(p1,p2,p3,p4); chi=dihedral(p2,p3,p4,p5)"
    coupling = openmm.CustomCompoundBondForce(5, f"{ENERGY}; {definitions}")
    coupling.addBond([0, 1, 2, 3, 5 if site else 4])
    for force in (spring, angles, threefold, coupling, openmm.CMMotionRemover()):
        system.addForce(force)
    positions = POSITIONS
    if site:
        system.setParticleMass(5, 0.0)
        system.setVirtualSite(5, openmm.TwoParticleAverageSite(3, 4, 0.3, 0.7))
        positions = np.vstack([POSITIONS, [0.3, 0.7] @ POSITIONS[3:]])
    if box:
        positions = np.vstack([positions, np.random.default_rng(0).uniform(1, 3, (GAS, 3))])
        system.setDefaultPeriodicBoxVectors(*(4.0 * np.eye(3)))
        nonbonded = openmm.NonbondedForce()
        nonbonded.setNonbondedMethod(nonbonded.CutoffPeriodic if cutoff else nonbonded.NoCutoff)
        system.addForce(periodic := openmm.CustomBondForce("0"))
        periodic.setUsesPeriodicBoundaryConditions(True)
        nonbonded.setCutoffDistance(0.05)
        for _ in positions:
            nonbonded.addParticle(0.0, 0.1, 0.0)
        system.addForce(nonbonded)
    return topology, system, positions


def opened(
    directory, cv=PHI, method=None, site=False, box=False, team=None, barrier=BARRIER, **settings
):
    return openfes.create_simulation(
        *model(site, box, barrier, cutoff=settings.get("platform") in GPUS),
        [cv],
        directory=directory,
        method=method,
        dynamics=dynamics(**{"friction": 5} | settings),
        **(team or {}),
    )


def run(directory, steps, **options):
    with opened(directory, **options) as simulation:
        simulation.step(steps)
    return directory
