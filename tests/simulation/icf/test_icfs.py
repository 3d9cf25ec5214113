"""Every kind of ICF, against identities of the Boltzmann distribution and against histograms."""

import logging

import numpy as np
import openmm
import pytest
from helpers import (
    KT,
    beads,
    dipeptide_simulation,
    peptide,
    phi_psi,
    rms,
    setup_of,
    simulate,
    stream,
)

import openfes
from openfes.core.errors import InputError
from openfes.molecules.cvs.resolving import resolve_all
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.icf.choice import choose_icf

KINDS = ["rigid", "general", "darve"]


def icf_of(kind, cvs, topology, system, positions, kT=KT):
    molecules = Molecules(topology, system, positions)
    start = Frames.single(positions, molecules.box)
    return choose_icf(kind, resolve_all(cvs, molecules), molecules, start, kT)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ring", [False, True], ids=["chain", "ring"])
@pytest.mark.parametrize("second", ["distance", "angle"])
def test_icfs_obey_the_boltzmann_identity(kind, ring, second):
    """⟨fᵢ g(z)⟩ = −kT⟨∂ᵢg⟩ for any g, here on exact samples of beads joined by springs."""
    bonds = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)] + [(5, 0)] * ring
    topology, system = beads(6, bonds)
    masses = np.array([3.0, 12, 5, 8, 2, 20])
    for atom, mass in enumerate(masses):
        system.setParticleMass(atom, mass)
    incidence = np.array([np.eye(6)[a] - np.eye(6)[b] for a, b in bonds])
    stiffness = 4 * KT * incidence.T @ incidence
    rng = np.random.default_rng(0)
    covariance = KT * np.linalg.pinv(stiffness)
    positions = rng.multivariate_normal(np.zeros(6), covariance, (40_000, 3)).transpose(0, 2, 1)
    velocities = rng.normal(size=positions.shape) * np.sqrt(KT / masses)[:, None]
    other = openfes.Distance("d", [1, [5, 0]], [0, 9])
    if second == "angle":
        other = openfes.Angle("d", [2, 4, [5, 0]])
    cvs = [openfes.Dihedral("phi", [1, 2, 3, 4]), other]
    icf = icf_of(kind, cvs, topology, system, positions[0])
    frames = Frames(np.arange(6), positions, velocities=velocities)
    phi, d = icf.values(frames).T
    forces = icf.measure(frames, -stiffness @ positions)
    bump, slope = d**2 * np.exp(-d), (2 * d - d**2) * np.exp(-d)
    if second == "angle":
        bump, slope = d * np.sin(d) ** 2, np.sin(d) ** 2 + d * np.sin(2 * d)
    checks = [
        (forces[:, 0] * np.sin(phi) * bump, np.cos(phi) * bump),
        (forces[:, 0] * np.sin(2 * phi) * bump, 2 * np.cos(2 * phi) * bump),
        (forces[:, 1] * np.cos(phi) * bump, np.cos(phi) * slope),
        (forces[:, 1] * bump, slope),
    ]
    for weighted, derivative in checks:
        total = weighted + KT * derivative
        assert abs(total.mean()) < 4 * total.std() / np.sqrt(len(total))
    assert abs(KT * slope.mean()) > 10 * total.std() / np.sqrt(len(total))  # it could have failed


@pytest.mark.parametrize("kind", ["rigid", "general"])
def test_a_turn_that_changes_a_distance_is_corrected_for(kind):
    """With a force from a potential in the distance alone, the dihedral feels nothing."""
    built = peptide()
    cvs = [openfes.Dihedral("phi", [4, 6, 8, 14]), openfes.Distance("d", [1, 18], range=[0.3, 1])]
    icf = icf_of(kind, cvs, built.topology, built.system, built.positions, kT=0.0)
    along = built.positions[18] - built.positions[1]
    forces = np.zeros((1, 22, 3))
    forces[0, [1, 18]] = np.outer([7.0, -7.0], along / np.linalg.norm(along))
    assert icf.measure(Frames.single(built.positions), forces)[0] == pytest.approx(
        [0, -7], abs=1e-6
    )


def test_a_valid_icf_is_picked_and_named(tmp_path, caplog):
    """No rigid motion changes a dihedral without its 1-4 distance, nor the other way round."""
    cvs = [phi_psi()[0], openfes.Distance("d", [4, 14], range=[0.2, 0.4])]
    with caplog.at_level(logging.INFO, "openfes"):
        dipeptide_simulation(tmp_path / "coupled", cvs).close()
        dipeptide_simulation(tmp_path / "plain").close()
    assert "The force on d is measured by the general ICF" in caplog.text
    assert "The force on psi is measured by rotation of 7 atoms" in caplog.text
    with pytest.raises(InputError, match=r"dynamics\.icf: no rigid motions"):
        dipeptide_simulation(tmp_path / "rigid", cvs, icf="rigid")


@pytest.mark.parametrize(
    "other", [openfes.Dihedral("again", [14, 8, 6, 4]), openfes.Distance("d", [8, 9], [0, 1])]
)
def test_a_cv_without_freedom_of_its_own_is_refused(tmp_path, other):
    with pytest.raises(InputError, match=r"is fixed by the others|a constraint joins them"):
        dipeptide_simulation(tmp_path, [phi_psi()[0], other])


def from_histogram(values, axis, bins):
    counts, edges = np.histogram(values, bins, (axis.lower, axis.upper))
    return (edges[1:] + edges[:-1]) / 2, -KT * np.log(counts)


@pytest.mark.parametrize(
    "kind", ["auto", "general", pytest.param("darve", marks=pytest.mark.physics)]
)
def test_a_light_vertex_between_constraints_has_its_fixman_term(tmp_path, kind):
    """The angle of a rigid, free trimer has p(θ) ∝ sin θ·√(1 − (cos θ·m/(m + m₀))²), exactly."""
    topology, system = beads(3, [(0, 1), (1, 2)], mass=19.0)
    system.setParticleMass(1, 1.0)
    for pair in ((0, 1), (1, 2)):
        system.addConstraint(*pair, 0.15)
    positions = [[0.15, 0, 0], [0, 0, 0], [0, 0.15, 0]]
    cvs = [openfes.Angle("theta", [0, 1, 2], ["20 deg", "160 deg"])]
    settings = {"icf": kind, "friction": 10, "sample_interval": 0.01}
    simulate((topology, system), positions, cvs, tmp_path, 100_000, openfes.Unbiased(), **settings)
    surface = openfes.reconstruct(tmp_path, jacobian="remove")
    fixman = -KT / 2 * np.log(1 - (0.95 * np.cos(surface.grids[0])) ** 2)
    assert rms(fixman) > 0.5
    assert rms(surface.free_energy - fixman) < {"auto": 0.01, "general": 0.06, "darve": 0.2}[kind]


@pytest.mark.parametrize("kind", KINDS)
def test_a_cv_with_a_constrained_hydrogen_matches_an_unbiased_histogram(tmp_path, kind):
    """The distance from a carbonyl oxygen to the hydrogen on the next Cα."""
    cv = openfes.Distance("d", [5, 9], range=[0.225, 0.29])
    method = openfes.Unbiased()
    with dipeptide_simulation(tmp_path, [cv], method, icf=kind, sample_interval=0.01) as simulation:
        simulation.step(100_000)
    centres, expected = from_histogram(stream(tmp_path)[:, 1], cv.axis, 10)
    assert np.ptp(expected) > 2
    assert rms(openfes.reconstruct(tmp_path).evaluate(centres) - expected) < 0.2


@pytest.mark.physics
def test_a_dihedral_in_a_rigidly_bonded_ring_matches_an_unbiased_histogram(tmp_path):
    bonds = [(n, (n + 1) % 6) for n in range(6)]
    topology, system = beads(6, bonds)
    angles = openmm.HarmonicAngleForce()
    for n in range(6):
        system.addConstraint(*bonds[n], 0.15)
        angles.addAngle(n, (n + 1) % 6, (n + 2) % 6, 1.95, 40)
    system.addForce(angles)
    turns = np.arange(6) * np.pi / 3
    positions = np.column_stack([0.144 * np.cos(turns), 0.144 * np.sin(turns), [0.02, -0.02] * 3])
    cv = openfes.Dihedral("pucker", [0, 1, 2, 3], ["-100 deg", "100 deg"])
    model, settings = (topology, system), {"friction": 5, "timestep": 0.004}
    assert "general" in icf_of("auto", [cv], *model, positions).descriptions[0]
    simulate(model, positions, [cv], tmp_path, 150_000, openfes.Unbiased(), **settings)
    centres, expected = from_histogram(stream(tmp_path)[:, 1], cv.axis, 20)
    assert np.ptp(expected) > 3
    assert rms(openfes.reconstruct(tmp_path).evaluate(centres) - expected) < 0.25


@pytest.mark.parametrize("kind", KINDS)
def test_moving_a_molecule_by_a_box_vector_changes_no_cv_bias_or_icf(kind):
    topology, system = beads(7, [(0, 1), (2, 3), (3, 4), (5, 6)])
    box = np.array([[3.0, 0, 0], [1.0, 3.0, 0], [-1.0, 1.2, 3.0]])
    system.setDefaultPeriodicBoxVectors(*box)
    periodic = openmm.HarmonicBondForce()
    periodic.setUsesPeriodicBoundaryConditions(True)
    system.addForce(periodic)
    positions, forces, velocities = np.random.default_rng(0).normal(0, 0.2, (3, 7, 3))
    cvs = [
        openfes.Distance("d", [[0, 1], [2, 3, 4]], [0, 1.4]),
        openfes.Angle("a", [[0, 1], [2, 3, 4], [5, 6]]),
    ]
    icf = icf_of(kind, cvs, topology, system, positions)
    system.addForce(BiasForce(setup_of(icf.coordinates), [], (50, 20)).force)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)

    def seen(positions):
        context.setPositions(positions)
        state = context.getState(energy=True, forces=True)
        frames = Frames(np.arange(7), positions[None], box[None], velocities[None])
        values = icf.values(frames)[0]
        assert state.getPotentialEnergy()._value == pytest.approx(values**2 @ [25, 10])
        bias = state.getForces(asNumpy=True)._value.ravel()
        return np.concatenate([values, icf.measure(frames, forces[None])[0], bias])

    for atoms, shift in (([0, 1], box[2]), ([2, 3, 4], box[1] - 2 * box[0]), ([5, 6], -box[2])):
        moved = positions.copy()
        moved[atoms] += shift
        assert seen(moved) == pytest.approx(seen(positions), abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sample_does_not_depend_on_its_batch_to_the_last_bit(kind):
    built, rng = peptide(), np.random.default_rng(0)
    cvs = [
        openfes.Dihedral("phi", [4, 6, 8, 14]),
        openfes.Angle("a", [8, 14, 16]),
        openfes.Distance("d", [[0, 1, 2, 3], "resname NME"], range=[0.3, 1]),
    ]
    icf = icf_of(kind, cvs, built.topology, built.system, built.positions)
    jitter, forces, velocities = rng.normal(0, 0.01, (3, 37, 22, 3))
    frames = Frames(np.arange(22), built.positions + jitter, velocities=velocities)
    together = np.hstack([icf.values(frames), icf.measure(frames, forces)])
    for rows in (slice(0, 1), slice(5, 7), slice(20, 37)):
        part = frames.part(rows)
        alone = np.hstack([icf.values(part), icf.measure(part, forces[rows])])
        assert np.array_equal(alone, together[rows])
