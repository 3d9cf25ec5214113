"""Every kind of CV is right across the edge of the box, or is refused."""

import numpy as np
import openmm
import pytest
from helpers import beads, particle_in, planned, rms, simulate
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError
from openfes.molecules.cvs.kinds.from_cvpack import Cvpack
from openfes.molecules.frames import Frames
from openfes.molecules.topology.images import gathered
from openfes.molecules.topology.molecules import Molecules

BOX = np.array([[3.0, 0, 0], [1, 3, 0], [0, 0, 3]])
# Two rods side by side, and a lone bead.
WHOLE = np.array([[0.1, 1, 1], [0.3, 1, 1], [-0.3, 1.1, 1.2], [-0.5, 1, 1.3], [1, 2, 2]])
RODS = [0, 1, 2, 3]
LENGTHS = ["0.1 nm", "1.4 nm"]


def model():
    topology, system = beads(5, [(0, 1), (2, 3)])
    system.setDefaultPeriodicBoxVectors(*BOX)
    contacts = openmm.NonbondedForce()
    contacts.setNonbondedMethod(contacts.CutoffPeriodic)
    for _ in range(5):
        contacts.addParticle(0, 0.1, 0.1)
    system.addForce(contacts)
    return topology, system


def moved(atoms, edge=0):
    positions = WHOLE.copy()
    positions[atoms] += BOX[edge]
    return positions


def spec_of(cv, positions, **settings):
    return planned(model(), positions, [cv], **settings)


def start_of(cv, positions):
    spec = spec_of(cv, positions)
    return spec.setup.coordinates[0].values(spec.start)[0]


def cvpack(kind, bounds=LENGTHS, **arguments):
    return Cvpack("s", kind, arguments, bounds)


def height_between(periodic):
    force = openmm.CustomCompoundBondForce(2, "z2-z1")
    force.addBond([0, 2])
    force.setUsesPeriodicBoundaryConditions(periodic)
    return openfes.Custom("s", force, LENGTHS)


GYRATION = np.sqrt(WHOLE[RODS].var(axis=0).sum())
GAP = np.linalg.norm(WHOLE[2] - WHOLE[0])
RADIUS = {"cvpack": "RadiusOfGyration", "arguments": {"group": RODS}}
SENSITIVE = {
    "gyration": (cvpack("RadiusOfGyration", group=RODS), GYRATION),
    "distance": (cvpack("Distance", atom1=0, atom2=2), GAP),
    "meta": (
        cvpack("MetaCollectiveVariable", function="2*v0", unit="nm", variables=[RADIUS]),
        2 * GYRATION,
    ),
    "custom": (openfes.Custom("s", openmm.RGForce(RODS), LENGTHS), GYRATION),
    "bare positions in a periodic force": (height_between(periodic=True), 0.2),
    "function": (
        openfes.Function("f", "2*s", [cvpack("RadiusOfGyration", group=RODS)], [0, 2]),
        2 * GYRATION,
    ),
}


@pytest.mark.parametrize(("cv", "exact"), SENSITIVE.values(), ids=SENSITIVE)
def test_a_cv_that_the_edge_splits_is_refused(cv, exact):
    assert start_of(cv, WHOLE) == pytest.approx(exact)
    assert start_of(cv, moved([4], 2)) == pytest.approx(exact)
    with pytest.raises(InputError, match=r"system.structure: the edge of the box .* the CV s"):
        spec_of(cv, moved([2, 3], 2))


def test_a_split_that_does_not_change_the_cv_is_accepted():
    assert start_of(height_between(periodic=False), moved([2, 3], 1)) == pytest.approx(0.2)
    imaged = cvpack("Distance", atom1=0, atom2=2, pbc=True)
    assert start_of(imaged, moved([2, 3], 1)) == pytest.approx(GAP)


def test_a_molecule_that_the_edge_splits_is_refused():
    with pytest.raises(InputError, match=r"starts at 1.6 and not at 0.1"):
        spec_of(cvpack("RadiusOfGyration", group=[0, 1]), moved([1]))


@pytest.mark.parametrize("pbc", [False, True])
def test_an_angle_between_molecules_without_images_gets_a_warning(pbc):
    angle = cvpack("Angle", ["10 deg", "170 deg"], atom1=1, atom2=0, atom3=2, pbc=pbc)
    assert any("drift half a box" in text for text in spec_of(angle, WHOLE).warnings) != pbc


@given(st.lists(st.integers(-3, 3), min_size=12, max_size=12))
def test_gathering_undoes_any_choice_of_images(cells):
    positions = WHOLE.copy()
    positions[RODS] += np.reshape(cells, (4, 3)) @ BOX
    found = gathered(RODS, Molecules(*model(), positions), positions)[RODS]
    assert found - found[0] == pytest.approx(WHOLE[RODS] - WHOLE[0])


def test_a_position_on_a_gpu_takes_the_image_of_its_range():
    spec = spec_of(openfes.Position("z", 4, "z", [-2, 0.5]), moved([4], 2) - 2 * BOX[2])
    assert spec.on_platform("CPU") is spec
    on_gpu = spec.on_platform("CUDA")
    assert on_gpu.icf.values(Frames.single(WHOLE, BOX))[0] == pytest.approx([-1])
    assert on_gpu.wrapping.fault(spec.molecules.positions, BOX) is None


@pytest.mark.parametrize(
    ("component", "bounds", "settings"),
    [("x", [-1, 1], {}), ("z", [-2, 2], {}), ("z", [-1, 1], {"pressure": 1})],
    ids=["leaning box", "long range", "barostat"],
)
def test_a_position_whose_image_is_unknown_must_stay_in_the_box(component, bounds, settings):
    spec = spec_of(openfes.Position("p", 4, component, bounds), WHOLE, **settings)
    wrapping = spec.on_platform("CUDA").wrapping
    assert wrapping.fault(WHOLE, BOX) is None
    assert "depends on absolute positions" in str(wrapping.fault(WHOLE - 2.5, BOX))


def test_a_fused_dihedral_takes_no_images_within_a_molecule():
    topology, system = beads(5, [(0, 4), (4, 1), (1, 2), (2, 3)])
    system.setDefaultPeriodicBoxVectors(*BOX)
    positions = np.array([[0, 0, 0], [2, 0.1, 0], [2.2, 0.5, 0.3], [2, 0.7, 0.9], [1, 0, 0]])
    cv = openfes.Dihedral("t", RODS).resolve(Molecules(topology, system, positions))
    force = openmm.CustomCompoundBondForce(4, cv.formula_in(lambda _, n: n + 1, periodic=True))
    force.addBond(RODS)
    force.setUsesPeriodicBoundaryConditions(True)
    system.addForce(force)
    fused = openfes.Custom("s", force, [-4, 4]).resolve(Molecules(topology, system, positions))
    frames = Frames.single(positions, BOX)
    assert fused.values(frames) == pytest.approx(cv.values(frames))


def periodic_height(bounds):
    arguments = {"function": "z1", "unit": "nm", "groups": [[4]]}
    return cvpack("CentroidFunction", bounds, periodicBounds=["-1.5 nm", "1.5 nm"], **arguments)


@pytest.mark.parametrize("bounds", [None, ["-15 angstrom", "15 angstrom"]])
def test_periodic_bounds_give_a_periodic_cv(bounds):
    spec = spec_of(periodic_height(bounds), WHOLE)
    assert spec.setup.axes == [openfes.Axis("s", -1.5, 1.5, periodic=True, unit="nm")]
    assert spec.icf.values(spec.start)[0] == pytest.approx([-1])
    assert spec.on_platform("CUDA").wrapping.fault(WHOLE - 5, BOX) is None
    assert "fixed period" in spec_of(periodic_height(bounds), WHOLE, pressure=1).warnings[0]


def test_a_range_within_the_period_has_walls_and_a_longer_one_is_refused():
    assert not periodic_height(["-1.2 nm", "1 nm"]).axis.periodic
    assert start_of(periodic_height(["-1.2 nm", "1 nm"]), WHOLE) == pytest.approx(-1)
    with pytest.raises(InputError, match="longer than the period of 3 nm"):
        periodic_height(["-2 nm", "2 nm"])


@pytest.mark.physics
def test_the_surface_along_a_periodic_height_is_exact(tmp_path):
    """The particle passes through the periodic bounds many times."""
    arguments = {"function": "z1", "unit": "nm", "groups": [[0]]}
    cv = cvpack("CentroidFunction", None, periodicBounds=["0 nm", "2 nm"], **arguments)
    particle = particle_in(f"4*cos({np.pi}*z)", mass=0.5)
    method = openfes.EABF(extended={"width": 0.06}, full_samples=30)
    simulate(particle, [[0, 0, 5]], [cv], tmp_path, 60_000, method, timestep=0.004, friction=2)
    surface = openfes.reconstruct(tmp_path)
    assert surface.axes[0].periodic
    assert rms(surface.free_energy - 4 * np.cos(np.pi * surface.grids[0])) < 0.4
