"""A box reaches its volume wherever its solute is held, and the solute keeps its shape."""

import numpy as np
import openmm
import pytest
from helpers import KT, beads, dynamics, on_each_gpu, stream

import openfes
from openfes.molecules.phase import PhasePoint
from openfes.molecules.restraints.base import resolve_restraints
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.planning.fixed_frame import FixedFrame
from openfes.simulation.planning.unbiased_cvs import UnbiasedCVs

FAR, COUNT, SPRING = np.array([150.0, 180, 160]), 150, 20_000
# An ideal gas of so many beads has this edge at 1 bar, in nm.
EDGE = (COUNT * KT * 16.6054) ** (1 / 3)
FREE = [openfes.Distance("d", [8, 9], [0.1, 5])]


def gas(edge=1.1 * EDGE):
    """A gas far from the origin, whose first two beads are a solute, 0.5 nm apart."""
    topology, system = beads(COUNT, mass=40.0)
    system.setDefaultPeriodicBoxVectors(*edge * np.eye(3))
    system.addForce(periodic := openmm.CustomBondForce("0"))
    periodic.setUsesPeriodicBoundaryConditions(True)
    positions = FAR + np.random.default_rng(0).uniform(-edge / 2, edge / 2, (COUNT, 3))
    positions[:2], positions[9] = FAR + np.array([[0, 0, 0], [0.5, 0, 0]]), positions[8] + 1
    return topology, system, positions


def settled(directory, inputs, steps=0, cvs=FREE, pressure=None, equilibration=40, **options):
    platform = options.pop("platform", "Reference")
    settings = dynamics(
        pressure=pressure, equilibration=equilibration, timestep=0.01, platform=platform
    )
    options |= {"dynamics": settings, "method": openfes.Unbiased(), "settle_box": not pressure}
    with openfes.create_simulation(*inputs, cvs, directory=directory, **options) as simulation:
        simulation.step(steps)
        return PhasePoint.of(simulation.context)


ON_PLACES = [openfes.PositionRestraint(f"hold{atom}", atom, SPRING) for atom in (0, 1)]
ON_CENTRE = [
    openfes.Restraint(axis, openfes.Position(axis, 0, axis), SPRING, at=place)
    for axis, place in zip("xyz", FAR, strict=True)
]
HOLDS = {
    "positions": {"restraints": ON_PLACES},
    "springs on a position": {"restraints": ON_CENTRE},
    "those under a barostat": {"restraints": ON_CENTRE, "pressure": 1},
    "positions beside a position": {
        "restraints": ON_PLACES,
        "monitor": [openfes.Position("z", 1, "z")],
        "pressure": 1,
    },
    "walls": {
        "cvs": [
            openfes.Position(a, 0, a, [x - 0.1, x + 0.1]) for a, x in zip("xyz", FAR, strict=True)
        ]
    },
}


@pytest.mark.parametrize("options", HOLDS.values(), ids=HOLDS)
def test_a_box_settles_around_a_solute_that_stays_in_the_frame_of_its_file(tmp_path, options):
    point = settled(tmp_path, gas(), **options)
    assert point.box[0, 0] == pytest.approx(EDGE, rel=0.06)
    assert point.positions[0] == pytest.approx(FAR, abs=0.15)


@on_each_gpu
@pytest.mark.parametrize("pressure", [None, 1])
def test_a_box_shrinks_on_a_gpu_that_wraps_the_solute(tmp_path, gpu, pressure):
    inputs, contacts = gas(2 * EDGE), openmm.NonbondedForce()
    contacts.setNonbondedMethod(contacts.CutoffPeriodic)
    for _ in range(COUNT):
        contacts.addParticle(0, 0.1, 0)
    inputs[1].addForce(contacts)
    options = {"restraints": ON_PLACES, "pressure": pressure, "platform": gpu}
    point = settled(tmp_path, inputs, equilibration=10, **options)
    scale = point.box[0, 0] / (2 * EDGE)
    assert scale < 0.98  # fixed springs would allow a hundredth of that
    assert point.positions[0] == pytest.approx(FAR * (scale if pressure else 1), abs=0.1)


def test_a_box_settles_around_the_users_own_springs_and_barostat(tmp_path):
    topology, system, positions = inputs = gas()
    (held,) = resolve_restraints(ON_PLACES[:1], Molecules(topology, system, positions))
    system.addForce(own := held.make_force())
    own.setName("Own")
    system.addForce(openmm.MonteCarloBarostat(1, 300, 10))
    point = settled(tmp_path, inputs)
    assert point.box[0, 0] == pytest.approx(EDGE, rel=0.06)
    assert point.positions[0] == pytest.approx(FAR, abs=0.05)


def test_restrained_positions_follow_a_barostat_as_one_body(tmp_path):
    inputs, monitor = gas(), [openfes.Distance("gap", [0, 1])]
    inputs[2][1] += inputs[1].getDefaultPeriodicBoxVectors()[1]._value  # across the box's edge
    options = {"restraints": ON_PLACES, "monitor": monitor, "pressure": 1, "equilibration": 0}
    settled(tmp_path, inputs, 2000, **options)
    with openfes.resume(tmp_path) as simulation:
        simulation.step(4000)
        assert PhasePoint.of(simulation.context).box[0, 0] == pytest.approx(EDGE, rel=0.06)
    assert stream(tmp_path, "monitored")[-200:, 1].mean() == pytest.approx(0.5, abs=0.005)


def sheet():
    """A hundred restrained beads, 0.4 nm apart in a plane that reaches round the box."""
    topology, system, positions = gas(4.0)
    positions[10:110] = FAR + 0.4 * np.indices((10, 10, 1)).reshape(3, -1).T
    positions[10:110:2, 2] += 0.2
    return (
        topology,
        system,
        positions,
        [openfes.PositionRestraint("hold", list(range(10, 110)), 100)],
    )


def test_a_restrained_sheet_stretches_with_the_box_but_keeps_its_thickness():
    topology, system, positions, restraints = sheet()
    molecules, scales = Molecules(topology, system, positions), np.array([1.05, 0.97, 1.1])
    (held,) = FixedFrame([], UnbiasedCVs.of(restraints, [], molecules), molecules).restraints(True)
    system.addForce(held.make_force())
    context = openmm.Context(system, openmm.VerletIntegrator(1e-3), openmm.Platform.getPlatform(0))
    context.setPeriodicBoxVectors(*np.diag(4 * scales))
    moved = positions * scales
    moved[:, 2] = positions[:, 2] + 0.1 * positions[10:110, 2].mean()
    context.setPositions(moved)
    assert context.getState(energy=True).getPotentialEnergy()._value == pytest.approx(0, abs=1e-9)


def test_a_position_beside_a_restrained_sheet_needs_a_constant_volume(tmp_path):
    *inputs, restraints = sheet()

    def start(name, cv, **settings):
        options = {"restraints": restraints, "dynamics": dynamics(equilibration=0, **settings)}
        openfes.create_simulation(*inputs, [cv], directory=tmp_path / name, **options).close()

    height = openfes.Position("z", 0, "z", [159, 161])
    with pytest.raises(openfes.OpenFESError, match=r"restraints: .* reach round the box"):
        start("refused", height, pressure=1)
    start("fixed", height)
    start("relative", openfes.Distance("z", [10, 0], [-1, 1], "z"), pressure=1)
