"""Whole simulations, against exact answers and independent results."""

from itertools import pairwise

import numpy as np
import openmm
import pytest
from helpers import (
    KT,
    ROOT,
    beads,
    covered,
    dipeptide_simulation,
    particle_in,
    rms,
    simulate,
    stream,
)

import openfes
from openfes.app.running.loading import load_job
from openfes.app.running.simulating import simulate as run_to_goal
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start

DIPEPTIDE = ROOT / "systems/alanine-dipeptide.yaml"
BUNDLED_REFERENCE = ROOT / "systems/alanine-dipeptide-reference.dat"
TRIPEPTIDE = ROOT / "systems/alanine-tripeptide.yaml"


@pytest.mark.physics
def test_mones_oscillator(tmp_path):
    wide, narrow, c, s = 1.0, 0.04, np.cos(np.pi / 6), np.sin(np.pi / 6)
    potential = f"({c}*x+{s}*y)^2/{2 * wide} + ({c}*y-{s}*x)^2/{2 * narrow}"
    cv = openfes.Position("x", 0, "x", range=[-4, 4])
    method = openfes.Metadynamics(height=0.5, bias_factor=6)
    model = particle_in(potential, mass=0.1)
    simulate(model, [[0, 0, 0]], [cv], tmp_path, 400_000, method, friction=5, timestep=0.005)
    variance = wide * c**2 + narrow * s**2

    surface = openfes.reconstruct(tmp_path)
    exact = surface.grids[0] ** 2 / (2 * variance)
    assert np.ptp(exact) > 10
    assert rms(surface.free_energy - exact) < 0.1
    assert covered(surface, exact) > 0.8
    assert rms(openfes.reconstruct(tmp_path, estimator="hills").free_energy - exact) < 0.4

    _, x, force = stream(tmp_path).T
    icf_variance = KT * (1 / wide - 1 / narrow) ** 2 * c**2 * s**2 * wide * narrow / variance
    assert np.var(force + x / variance) == pytest.approx(icf_variance, rel=0.05)


def test_a_flat_potential_between_walls_gives_a_flat_surface(tmp_path):
    cv = openfes.Position("x", 0, "x", range=[0, 1])
    method = openfes.Metadynamics(height=0.1, bias_factor=3, delay=0)
    # The particle is light, so that it crosses the range often and the hills' noise is low.
    simulate(particle_in("0*x", 0.2), [[0.5, 0, 0]], [cv], tmp_path, 400_000, method, friction=5)
    assert np.ptp(openfes.reconstruct(tmp_path).free_energy) < 1e-6
    assert np.ptp(openfes.reconstruct(tmp_path, estimator="hills").free_energy) < KT / 3


@pytest.mark.physics
def test_a_distance_with_a_dihedral(tmp_path):
    """A chain with a torsion potential, and a free bead on a spring to its first one."""
    topology, system = beads(5, [(0, 1), (1, 2), (2, 3)])
    angles, torsion, spring = (
        openmm.HarmonicAngleForce(),
        openmm.PeriodicTorsionForce(),
        openmm.HarmonicBondForce(),
    )
    for first in range(3):
        system.addConstraint(first, first + 1, 0.15)
    for first in range(2):
        angles.addAngle(first, first + 1, first + 2, np.pi / 2, 400)
    torsion.addTorsion(0, 1, 2, 3, 2, 0.7, 12.0)
    spring.addBond(0, 4, 0.5, 300)
    for force in (angles, torsion, spring):
        system.addForce(force)
    positions = 0.15 * np.array([[1, 0, 0], [0, 0, 0], [0, 0, 1], [0, 1, 1], [4, 0, 0]])
    cvs = [openfes.Distance("d", [0, 4], range=[0.3, 0.8]), openfes.Dihedral("phi", [0, 1, 2, 3])]
    simulate((topology, system), positions, cvs, tmp_path, 300_000, friction=5)
    surface = openfes.reconstruct(tmp_path, bins=[15, 24])
    d, phi = np.meshgrid(*surface.grids, indexing="ij")
    exact = 150 * (d - 0.5) ** 2 - 2 * KT * np.log(d) + 12 * np.cos(2 * phi - 0.7)
    assert rms(surface.free_energy - exact) < 0.05
    hills = openfes.reconstruct(tmp_path, estimator="hills", bins=[15, 24])
    assert rms(hills.free_energy - exact) < 0.25 * rms(exact)


@pytest.mark.physics
def test_icfs_agree_with_an_unbiased_histogram(tmp_path):
    """An end-to-end distance and ψ, whose fields must be mixed, on a molecule with constraints."""
    cvs = [
        openfes.Dihedral("psi", [6, 8, 14, 16]),
        openfes.Distance("d", [1, 18], range=[0.5, 0.78]),
    ]
    with dipeptide_simulation(tmp_path, cvs, openfes.Unbiased(), friction=2) as simulation:
        simulation.step(400_000)
    surface = openfes.reconstruct(tmp_path, bins=[72, 57])
    _, psi, d, _, _ = stream(tmp_path).T
    upper = {"psi": ("110 deg", "-120 deg")}
    in_upper = (psi > np.radians(110)) | (psi < np.radians(-120))
    for region, rest, inside in [
        (upper, {"psi": upper["psi"][::-1]}, in_upper),
        ({"d": (0.66, 0.78)}, {"d": (0.5, 0.66)}, d > 0.66),
    ]:
        found = surface.difference(region, rest)
        counted = -KT * np.log(inside.mean() / (1 - inside.mean()))
        assert found.error < 1.5
        assert found.value == pytest.approx(counted, abs=3 * np.hypot(found.error, 0.25))


@pytest.fixture(scope="module")
def dipeptide_surface(tmp_path_factory):
    directory = str(tmp_path_factory.mktemp("dipeptide"))
    return openfes.run(DIPEPTIDE, {"dynamics.duration": "300 ps", "output.directory": directory})


def test_dipeptide_has_its_published_basins(dipeptide_surface):
    # PLUMED's masterclass 22.03 gives 9.04 kJ/mol.
    found = dipeptide_surface.difference({"phi": (0, np.pi)}, {"phi": (-np.pi, 0)})
    assert found.value == pytest.approx(9.04, abs=3 * found.error)
    assert found.error < 0.8
    places = [np.degrees(list(m.position.values())) for m in dipeptide_surface.minima(below=10)]
    for basin in ([-78, 55], [-147, 158], [61, -42]):
        assert min(np.abs(place - basin).max() for place in places) < 15


def test_dipeptide_against_the_reference(dipeptide_surface, reference):
    assert openfes.compare(dipeptide_surface, reference).rms / KCAL < 0.2


def test_dipeptide_against_the_bundled_reference(dipeptide_surface):
    assert openfes.compare(dipeptide_surface, BUNDLED_REFERENCE).rms / KCAL < 0.2


def test_the_bundled_reference_agrees_with_the_independent_one(reference):
    assert openfes.compare(BUNDLED_REFERENCE, reference).rms / KCAL < 0.025


def errors_over_seeds(config, reference, directory, seeds, duration):
    overrides = [
        {
            "dynamics.seed": seed,
            "dynamics.duration": duration,
            "output.directory": f"{directory}/{seed}",
        }
        for seed in seeds
    ]
    return [openfes.compare(openfes.run(config, changes), reference) for changes in overrides]


@pytest.mark.physics
def test_dipeptide_error_bars_cover_the_bundled_reference(tmp_path):
    results = errors_over_seeds(DIPEPTIDE, BUNDLED_REFERENCE, tmp_path, range(1, 11), "300 ps")
    assert np.mean([result.rms for result in results]) / KCAL <= 0.20
    assert 0.90 <= np.mean([result.coverage for result in results]) <= 0.99


@pytest.mark.slow
def test_dipeptide_accuracy_and_coverage(tmp_path, reference):
    for duration, target in (("300 ps", 0.20), ("1 ns", 0.10)):
        results = errors_over_seeds(DIPEPTIDE, reference, tmp_path, range(1, 21), duration)
        assert np.mean([result.rms for result in results[:5]]) / KCAL <= target
        assert 0.90 <= np.mean([result.coverage for result in results]) <= 0.99


@pytest.mark.slow
def test_tripeptide_accuracy(tmp_path):
    reference = ROOT / "systems/alanine-tripeptide-reference.dat"
    for duration, target in (("500 ps", 1.0), ("3 ns", 0.5)):
        results = errors_over_seeds(TRIPEPTIDE, reference, tmp_path, (1, 2, 3), duration)
        assert np.mean([result.rms for result in results]) / KCAL <= target


@pytest.mark.slow
def test_tripeptide_agrees_with_an_unbiased_histogram(tmp_path):
    """The 4-D reference comes from ICFs too, so this is the check that uses no forces."""
    surface = openfes.run(TRIPEPTIDE, {"output.directory": str(tmp_path / "biased")})
    plain = {"method": "none", "dynamics.duration": "6 ns", "dynamics.seed": 2}
    job = load_job(TRIPEPTIDE, plain | {"output.directory": str(tmp_path / "plain")})
    with start(job.spec, job.directory) as simulation:
        run_to_goal(job, simulation)
    angles = stream(job.directory)[:, 1:5]
    # Plain dynamics seldom cross to φ > 0, so both sides keep to φ < 0.
    angles, left = angles[np.all(angles[:, ::2] < 0, axis=1)], (-np.pi, 0)
    edges = np.radians([-180, -112.5, 0])
    for column, name in ((0, "phi1"), (2, "phi2")):
        extended, turned = ({"phi1": left, "phi2": left, name: part} for part in pairwise(edges))
        found = surface.difference(extended, turned)
        shares = [np.mean(block < edges[1]) for block in np.array_split(angles[:, column], 20)]
        share = np.mean(shares)
        counted = -KT * np.log(share / (1 - share))
        noise = KT * np.std(shares, ddof=1) / np.sqrt(20) / (share * (1 - share))
        print(f"{name}: {found} by GPR, {counted:.2f} ± {noise:.2f} by counting")
        assert np.hypot(found.error, noise) < 0.6
        assert found.value == pytest.approx(counted, abs=3 * np.hypot(found.error, noise))


def test_the_reference_in_water_agrees_with_gromacs_and_plumed():
    """Along ψ, each of the two surfaces has a noise of about 0.08 kcal/mol."""
    theirs = openfes.Surface.load(
        ROOT / "scripts/references/hard_set/data/dipeptide-psi-water-reference.dat"
    )
    points = theirs.axes[0].points(len(theirs.free_energy))[:, None]

    def gap(name):
        own = openfes.Surface.load(ROOT / f"systems/{name}-reference.dat").marginalise("psi")
        return np.std(own.evaluate(points) - theirs.free_energy) / KCAL

    assert gap("alanine-dipeptide-water") < 0.15
    assert gap("alanine-dipeptide") > 0.5  # the surface in vacuum would not pass
