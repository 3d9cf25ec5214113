"""CVs take the nearest image in a box of any shape, whether biased, restrained or monitored."""

import itertools
import json

import numpy as np
import openmm
import pytest
from cv_frames import PLATFORMS, in_context
from helpers import KT, beads, dynamics, planned, rms, stream
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.molecules.cvs.base import input_coordinate
from openfes.molecules.cvs.kinds.from_cvpack import Cvpack
from openfes.molecules.frames import Frames, dihedral_angle, shortest_image
from openfes.molecules.restraints.base import resolve_restraints
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.planning import system as planning

ROOT2, ROOT3 = np.sqrt([2, 3])
CUBE = 3.2 * np.eye(3)
DODECAHEDRON = 3.2 * np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, ROOT2 / 2]])
OCTAHEDRON = 3.2 / 3 * np.array([[3, 0, 0], [1, 2 * ROOT2, 0], [-1, ROOT2, ROOT2 * ROOT3]])
PRISM = 3.2 * np.array([[1, 0, 0], [0.5, ROOT3 / 2, 0], [0, 0, 1.2]])
BOXES = {"cube": CUBE, "dodecahedron": DODECAHEDRON, "octahedron": OCTAHEDRON, "prism": PRISM}
in_each_box = pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
CELLS = np.array(list(itertools.product(range(-4, 5), repeat=3)))
RODS = [(0, 1), (2, 3)]
SIDE_BY_SIDE = np.array([[0, 0.2, 0], [0, 0, 0], [0.1, 0, 0.4], [0.3, 0.1, 0.4]])


def by_search(vector, box):
    images = vector + CELLS @ box
    return images[np.linalg.norm(images, axis=1).argmin()]


def model(box, bonds=RODS, count=4, mass=12.0):
    """Beads that do not feel each other, but for springs of 0.2 nm along the `bonds`."""
    topology, system = beads(count, bonds, mass)
    system.setDefaultPeriodicBoxVectors(*box)
    system.addForce(springs := openmm.HarmonicBondForce())
    for bond in bonds:
        springs.addBond(*bond, 0.2, 5000)
    system.addForce(contacts := openmm.NonbondedForce())
    contacts.setNonbondedMethod(contacts.CutoffPeriodic)
    for _ in range(count):
        contacts.addParticle(0, 0.1, 0)
    return topology, system


def anywhere(box, reach=4.0, count=12):
    """Frames in which the second rod is moved at random, in boxes that a barostat has scaled."""
    rng = np.random.default_rng(0)
    positions = np.tile(SIDE_BY_SIDE, (count, 1, 1)) + 15
    boxes = box * rng.uniform(0.95, 1.05, (count, 1, 3))
    cells = np.einsum("ni,nij->nj", rng.integers(-1, 2, (count, 3)), boxes)
    positions[:, 2:] += (rng.uniform(-reach, reach, (count, 3)) / 2 + cells)[:, None]
    return Frames(np.arange(4), positions, boxes)


def gaps(frames, first=1, second=2):
    vectors = frames.positions[:, second] - frames.positions[:, first]
    return np.array(list(map(by_search, vectors, frames.boxes)))


@in_each_box
@given(st.lists(st.floats(-4, 4), min_size=3, max_size=3))
def test_no_image_is_shorter_than_the_shortest(box, vector):
    found, best = (image(np.array(vector), box) for image in (shortest_image, by_search))
    assert np.linalg.norm(found) == pytest.approx(np.linalg.norm(best))


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("box", [DODECAHEDRON, OCTAHEDRON], ids=["dodecahedron", "octahedron"])
def test_a_spring_acts_on_the_nearest_image(box, platform):
    molecules, frames = Molecules(*model(box), SIDE_BY_SIDE), anywhere(box)
    spring = openfes.Restraint("r", openfes.Distance("d", [1, 2]), 10, at=1.25)
    (held,) = resolve_restraints([spring], molecules)
    energies, slopes = in_context(held.make_force(), frames, platform)
    lengths = np.linalg.norm(gaps(frames), axis=1)
    assert energies == pytest.approx(5 * (lengths - 1.25) ** 2, abs=1e-4)
    pulls = (10 * (lengths - 1.25) / lengths)[:, None] * gaps(frames)
    assert slopes[:, 2] == pytest.approx(pulls, abs=1e-3)


D12, D03 = openfes.Distance("a", [1, 2]), openfes.Distance("b", [0, 3])
OF_DISTANCES = {
    "a long range": (openfes.Distance("d", [1, 2], [0.2, 1.6]), lambda a, b: a),
    "a function": (openfes.Function("f", "a-2*b", [D12, D03], [-5, 5]), lambda a, b: a - 2 * b),
    "a count": (
        openfes.Coordination("n", [1, 2], r0=1, range=[0, 1], cutoff=100),
        lambda a, b: 1 / (1 + a**6),
    ),
}


@in_each_box
@pytest.mark.parametrize(("cv", "exact"), OF_DISTANCES.values(), ids=OF_DISTANCES)
def test_a_cv_of_distances_is_right_anywhere_in_the_box(box, cv, exact):
    cv, frames = cv.resolve(Molecules(*model(box), SIDE_BY_SIDE)), anywhere(box)
    expected = exact(*(np.linalg.norm(gaps(frames, *ends), axis=1) for ends in ((1, 2), (0, 3))))
    energies, slopes = in_context(cv.force(), frames)
    assert cv.values(frames) == pytest.approx(expected)
    assert energies == pytest.approx(expected)
    assert slopes == pytest.approx(cv.slopes(frames), abs=1e-6)


def angle_of(p):
    first, last = p[0] - p[1], p[2] - p[1]
    return np.arccos(first @ last / np.linalg.norm(first) / np.linalg.norm(last))


OF_VECTORS = {
    "angle": (openfes.Angle("s", [0, 1, 2]), angle_of),
    "dihedral": (openfes.Dihedral("s", [0, 1, 2, 3]), dihedral_angle),
    "projection": (openfes.Projection("s", 2, [1, 0], [-1, 1]), lambda p: (p[2] - p[1])[1]),
    "axis distance": (
        openfes.AxisDistance("s", 2, [1, 0], [0, 1]),
        lambda p: np.linalg.norm((p[2] - p[1])[::2]),
    ),
    "component": (openfes.Distance("s", [1, 2], [-1, 1], "x"), lambda p: (p[2] - p[1])[0]),
}


def joined(frames):
    points = frames.positions.copy()
    points[:, 2:] += (points[:, 1] + gaps(frames) - points[:, 2])[:, None]
    return points


@in_each_box
@pytest.mark.parametrize(("cv", "exact"), OF_VECTORS.values(), ids=OF_VECTORS)
def test_a_cv_of_vectors_takes_the_nearest_image(box, cv, exact):
    cv = input_coordinate(cv, Molecules(*model(box), SIDE_BY_SIDE))
    far, near = anywhere(box), anywhere(box, reach=1)
    assert cv.values(far) == pytest.approx(list(map(exact, joined(far))))
    assert in_context(cv.force(), near)[0] == pytest.approx(list(map(exact, joined(near))))
    step = 1e-6 * (field := next(cv.fields())).vectors(far)
    ahead, behind = (cv.values(far.displaced(field.atoms, move)) for move in (step, -step))
    assert (ahead - behind) / 2e-6 == pytest.approx(1, abs=1e-4)


def started(directory, inputs, positions, cvs, settings=None, **options):
    settings = dynamics(**{"minimize": False, "equilibration": 0} | (settings or {}))
    options = {"method": openfes.Unbiased()} | options
    return openfes.create_simulation(
        *inputs, positions, cvs, directory=directory, dynamics=settings, **options
    )


BOND = openfes.Distance("bond", [0, 1], [0.1, 0.3])
ANGLE = openfes.Angle("bend", [0, 1, 2])


def test_a_force_that_would_take_a_wrong_image_is_refused_until_the_box_is_larger(tmp_path):
    far = SIDE_BY_SIDE + np.outer([0, 0, 1, 1], [0, 0, 0.85])
    spring = openfes.Restraint("r", ANGLE, 10, at=1.5)
    with pytest.raises(openfes.OpenFESError, match=r"restraints\.r: .* beyond 1\.13 nm OpenMM"):
        started(tmp_path, model(DODECAHEDRON), far, [BOND], restraints=[spring])
    started(tmp_path, model(1.2 * DODECAHEDRON), far, [BOND], restraints=[spring]).close()


def test_a_cv_of_cvpack_is_refused_only_where_its_image_is_wrong(tmp_path):
    def start(name, shift):
        far = SIDE_BY_SIDE + np.outer([0, 0, 1, 1], shift)
        monitor = [Cvpack("s", "Distance", {"atom1": 1, "atom2": 2, "pbc": True})]
        started(tmp_path / name, model(DODECAHEDRON), far, [BOND], monitor=monitor).close()

    start("along", [1.3, 0, 0])
    with pytest.raises(openfes.OpenFESError, match=r"monitor\.s: .* beyond 1\.13 nm OpenMM"):
        start("above", [0, 0, 0.85])


def test_a_run_stops_at_a_wrong_image_unless_a_wall_keeps_the_molecules_close(tmp_path):
    inputs = (model(DODECAHEDRON), SIDE_BY_SIDE, [ANGLE])
    with (
        started(tmp_path / "free", *inputs) as simulation,
        pytest.raises(openfes.OpenFESError, match=r"cvs\.bend: .* a wall on their distance"),
    ):
        simulation.step(20_000)
    wall = openfes.Restraint("r", D12, 1000, upper=0.9)
    with started(tmp_path / "held", *inputs, restraints=[wall]) as simulation:
        simulation.step(20_000)


def test_a_projection_that_jumps_across_the_box_stops_the_run(tmp_path):
    def run(name, upper):
        inputs = model(CUBE, [(0, 1)], 3)
        for fixed in (0, 1):
            inputs[1].setParticleMass(fixed, 1e9)
        cvs = [openfes.Projection("height", 2, [1, 0], [0, upper])]
        with started(tmp_path / name, inputs, SIDE_BY_SIDE[:3], cvs) as simulation:
            simulation.step(30_000)

    with pytest.raises(openfes.OpenFESError, match=r"cvs\.height: .* End its range sooner"):
        run("half", 1.6)
    run("less", 1.4)


def test_a_spring_beyond_half_the_box_is_refused(tmp_path):
    def start(place):
        springs = [openfes.Restraint("r", D12, 1, at=place)]
        started(tmp_path, model(DODECAHEDRON), SIDE_BY_SIDE, [BOND], restraints=springs).close()

    with pytest.raises(openfes.OpenFESError, match=r"restraints\.r: .* the box \(1\.600 nm\)"):
        start(1.7)
    start(1.6)


def test_a_range_that_the_box_has_shrunk_past_is_refused(tmp_path):
    positions = np.random.default_rng(0).uniform(0, 3.2, (60, 3))
    positions[1] = positions[0] + 0.3
    settings = {"pressure": 105, "equilibration": 40, "timestep": 0.01}

    def start(upper):
        cvs = [openfes.Distance("d", [0, 1], [0.2, upper])]
        started(tmp_path, model(CUBE, [], 60), positions, cvs, settings).close()

    with pytest.raises(openfes.OpenFESError, match=r"cvs\.d: .* now that it has settled"):
        start(1.6)
    start(1.2)


def test_a_bound_at_half_the_box_may_be_rounded():
    cv = openfes.Distance("d", [1, 2], [0.2, "12 angstrom"])
    assert planned(model(2.39995 * np.eye(3)), SIDE_BY_SIDE, [cv]).setup.axes[0].upper > 1.19999


def test_a_component_is_exact_up_to_a_bound_at_half_the_box(tmp_path):
    """The bead feels 2·cos(2πz/L) from a fixed bead, and must not cross over at z = L/2."""
    topology, system = model(2.4 * np.eye(3), [], 2, mass=2.0)
    system.setParticleMass(0, 1e9)
    system.addForce(wave := openmm.CustomExternalForce(f"2*cos({2 * np.pi / 2.4}*z)"))
    wave.addParticle(1)
    cvs = [openfes.Distance("z", [0, 1], [0, "12 angstrom"], "z")]
    settings = {"timestep": 0.004, "friction": 5, "sample_interval": 0.04}
    with started(tmp_path, (topology, system), [[0, 0, 0], [0, 0, 1]], cvs, settings) as simulation:
        simulation.step(100_000)
    heights = stream(tmp_path)[:, 1]
    assert -0.1 < heights.min() < 1.2 < heights.max() < 1.3
    counts, edges = np.histogram(heights, 6, (0, 1.2))
    assert rms(-KT * np.log(counts) - 2 * np.cos(np.pi * (edges[1:] - 0.1) / 1.2)) < 0.25


def test_a_spring_on_a_component_goes_the_short_way_round_the_box():
    spring = openfes.Restraint("r", openfes.Distance("z", [1, 2], component="z"), 10, at=1.5)
    (held,) = resolve_restraints([spring], Molecules(*model(CUBE), SIDE_BY_SIDE))
    frames = anywhere(CUBE)
    ways = gaps(frames.displaced([2], np.array([0, 0, -1.5])))[:, 2]
    assert in_context(held.make_force(), frames)[0] == pytest.approx(5 * ways**2)


def test_monitored_molecules_that_meet_in_another_image_are_side_by_side(tmp_path):
    everything = [0, 1, 2, 3]
    monitor = [
        openfes.Gyration("size", everything),
        Cvpack("packed", "RadiusOfGyration", {"group": everything}),
        openfes.Function("twice", "2*g", [openfes.Gyration("g", everything)]),
        openfes.RMSD("fit", everything),
    ]
    values = []
    for name, shift in (("near", 0), ("far", DODECAHEDRON[2])):
        inputs = (tmp_path / name, model(DODECAHEDRON), SIDE_BY_SIDE, [BOND])
        with started(*inputs, monitor=monitor) as simulation:
            simulation.context.setPositions(SIDE_BY_SIDE + np.outer([0, 0, 1, 1], shift))
            simulation.step(100)
        values.append(stream(tmp_path / name, "monitored"))
    assert values[0][:, 1:].max() < 1
    assert values[1] == pytest.approx(values[0])


def test_an_earlier_run_goes_on_with_the_restraints_that_it_began_with(tmp_path, monkeypatch):
    restraints = [
        openfes.Restraint("gap", D12, 10, upper=1.7),
        openfes.Restraint("turn", openfes.Dihedral("t", [0, 1, 2, 3]), 10, at=1),
        openfes.Restraint("rise", openfes.Distance("z", [1, 2], component="z"), 10, at=0.4),
        openfes.PositionRestraint("hold", [0], 10),
    ]

    def step(name, steps):
        inputs = (tmp_path / name, model(DODECAHEDRON), SIDE_BY_SIDE, [BOND], {"pressure": 8})
        with started(*inputs, restraints=restraints) as simulation:
            simulation.step(steps)

    with monkeypatch.context() as earlier:
        earlier.setattr(planning, "Molecules", lambda *given: Molecules(*given[:-1], 1))
        step("parts", 20)
    assert json.loads((tmp_path / "parts/run.json").read_text())["physics_version"] == 1
    step("parts", 20)
    with openfes.resume(tmp_path / "parts") as simulation:
        simulation.step(20)
    assert len(stream(tmp_path / "parts")) == 6
