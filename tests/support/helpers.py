"""Small systems with exact answers, and ways to drive openfes."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import app

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.core.units import BOLTZMANN
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.device import platforms
from openfes.simulation.planning.defaults import choose_defaults
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.system import InputSystem

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT.parent / "shared/reference/alanine-dipeptide-ff99sb-vacuum.dat"
DATA = ROOT.parent / "shared/data"
needs_data = pytest.mark.skipif(not DATA.exists(), reason=f"the public files are not in {DATA}")
KT = 300 * BOLTZMANN
COMMAND = [sys.executable, "-m", "openfes"]
# A test of the GPU path runs on each GPU platform that is installed. OpenCL may run on the CPU.
GPUS = [name for name in platforms.GPUS if name in platforms.available()]
on_each_gpu = pytest.mark.parametrize("gpu", GPUS)
on_reference_and_gpus = pytest.mark.parametrize("platform", ["Reference", *GPUS])

CONFIG = """\
system:
  structure: alanine-dipeptide
dynamics:
  temperature: 300 K
  duration: 10 ps
  seed: 1
  platform: Reference
cvs:
  phi: {dihedral: [4, 6, 8, 14]}
  psi: {dihedral: [6, 8, 14, 16]}
method:
  name: metadynamics
output:
  directory: run
  bins: 24
  report: false
"""


def cli(*arguments, cwd=None, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)


def peptide(name="alanine-dipeptide", **settings):
    return build_system(SystemSettings(structure=name, **settings), Path())


def phi_psi():
    return [openfes.Dihedral("phi", [4, 6, 8, 14]), openfes.Dihedral("psi", [6, 8, 14, 16])]


def dynamics(**settings):
    return openfes.Dynamics(**{"seed": 1, "platform": "Reference", "equilibration": 0.2} | settings)


def dipeptide_simulation(directory, cvs=None, method=None, trajectory=None, **settings):
    built = peptide()
    return openfes.create_simulation(
        built.topology,
        built.system,
        built.positions,
        cvs or phi_psi(),
        directory=directory,
        method=method,
        dynamics=dynamics(**settings),
        trajectory=trajectory,
    )


def planned(model, positions, cvs, **settings):
    """The plan of a new run without a bias. `model` is a topology and a system."""
    request = Request(openfes.Unbiased(), dynamics(**settings))
    return choose_defaults(InputSystem(*model, positions, cvs=cvs), request)


def simulate(model, positions, cvs, directory, steps, method=None, **settings):
    with openfes.create_simulation(
        *model, positions, cvs, directory=directory, method=method, dynamics=dynamics(**settings)
    ) as simulation:
        simulation.step(steps)


def beads(count, bonds=(), mass=12.0):
    topology, system = app.Topology(), openmm.System()
    residue = topology.addResidue("MOD", topology.addChain())
    atoms = [topology.addAtom(f"C{index}", app.element.carbon, residue) for index in range(count)]
    for _ in atoms:
        system.addParticle(mass)
    for first, second in bonds:
        topology.addBond(atoms[first], atoms[second])
    return topology, system


def particle_in(expression, mass=12.0):
    topology, system = beads(1, mass=mass)
    force = openmm.CustomExternalForce(expression)
    force.addParticle(0)
    system.addForce(force)
    return topology, system


class Bare:
    """A CV that is the x of one particle, on any axis, so that tests can set it freely."""

    def __init__(self, axis, particle):
        self.axis, self.particle, self.measured = axis, particle, []

    def force(self):
        force = openmm.CustomExternalForce("x")
        force.addParticle(self.particle)
        return force


def setup_of(coordinates, **options):
    """Return the setup of a run at 300 K along these coordinates."""
    return Setup(coordinates, [], 300, 0.002, 10, **options)


def in_openmm(table):
    count = len(table.axes)
    cvs = [Bare(axis, index) for index, axis in enumerate(table.axes)]
    bias = BiasForce(setup_of(cvs), [table])
    _, system = beads(count)
    system.addForce(bias.force)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)

    def evaluate(point):
        bias.upload(context, [table])
        context.setPositions([(value, 0, 0) for value in point])
        state = context.getState(energy=True, forces=True)
        return state.getPotentialEnergy()._value, state.getForces(asNumpy=True)._value[:, 0]

    return evaluate


def stream(directory, name="samples"):
    return StoredRun(directory).walkers[0].streams[name].read()


def snapshot(directory):
    return {path: path.read_bytes() for path in sorted(directory.rglob("*")) if path.is_file()}


def rms(difference):
    return float(np.std(difference))


class Model:
    """A smooth surface on any axes, with its exact gradient."""

    def __init__(self, *axes):
        self.axes = axes
        self.scales = np.array([(2 if a.periodic else 1.3) * np.pi / a.span for a in axes])

    def energy(self, points):
        u = points * self.scales
        return np.sum(6 * np.cos(u + 0.5) + 3 * np.sin(2 * u), axis=-1) + 4 * np.sin(self._sum(u))

    def gradient(self, points):
        u = points * self.scales
        slopes = -6 * np.sin(u + 0.5) + 6 * np.cos(2 * u)
        slopes[..., :2] += 4 * np.cos(self._sum(u))[..., None]
        return slopes * self.scales

    def uniform(self, count, rng):
        bounds = np.array([(axis.lower, axis.upper) for axis in self.axes])
        return rng.uniform(*bounds.T, size=(count, len(self.axes)))

    def wander(self, count, rng, step=0.03):
        """A random walk that wraps round periodic axes and bounces off bounds."""
        walk = rng.uniform(size=len(self.axes)) + rng.normal(
            0, step, (count, len(self.axes))
        ).cumsum(0)
        columns = [
            axis.lower + axis.span * (column % 1 if axis.periodic else np.abs(column % 2 - 1))
            for axis, column in zip(self.axes, walk.T, strict=True)
        ]
        return np.column_stack(columns)

    def on_grid(self, surface):
        return self.energy(np.stack(np.meshgrid(*surface.grids, indexing="ij"), axis=-1))

    @staticmethod
    def _sum(u):
        return u[..., :2].sum(axis=-1)


ANGLE = openfes.Axis.angle("phi")
ANGLE2 = openfes.Axis.angle("psi")
LENGTH = openfes.Axis("d", 0.5, 2.5, unit="nm")
MODELS = {
    "periodic": Model(ANGLE),
    "bounded": Model(LENGTH),
    "torus": Model(ANGLE, ANGLE2),
    "mixed": Model(LENGTH, ANGLE),
}


def covered(surface, exact):
    """The share of visited grid points at which ±2σ holds the exact surface."""
    difference = (surface.free_energy - exact)[surface.visited]
    return np.mean(np.abs(difference - difference.mean()) <= 2 * surface.error[surface.visited])


def rotor(mass, energy):
    """Three fixed beads, and a fourth that moves in this potential and so turns their dihedral."""
    topology, system = beads(4, [(0, 1), (1, 2), (2, 3)], mass=0.0)
    system.setParticleMass(3, mass)
    force = openmm.CustomExternalForce(energy)
    force.addParticle(3)
    system.addForce(force)
    return topology, system


def is_installed(module):
    return find_spec(module.partition(".")[0]) is not None and find_spec(module) is not None


def needs(module):
    return pytest.mark.skipif(not is_installed(module), reason=f"{module} is not installed")


def built_from(base=ROOT, **settings):
    return build_system(SystemSettings(**settings), base)


def net_charge(system):
    (force,) = (one for one in system.getForces() if one.getName() == "NonbondedForce")
    count = force.getNumParticles()
    return round(sum(force.getParticleParameters(atom)[0]._value for atom in range(count)))


def energy_of(system, positions):
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(1e-3), platform)
    context.setPositions(positions)
    return context.getState(energy=True).getPotentialEnergy()._value
