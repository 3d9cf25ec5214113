"""The soft ICF, which gives a mean force along any CV with a gradient, and the fallback from it."""

import numpy as np
import openmm
import pytest
from helpers import (
    KT,
    beads,
    dipeptide_simulation,
    on_each_gpu,
    particle_in,
    peptide,
    rms,
    simulate,
    stream,
)

import openfes
from openfes.molecules.cvs.resolving import resolve_all
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf import general, soft
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.icf.motions import Motions
from openfes.simulation.icf.soft import SoftForces
from openfes.store.manifest import Manifest

HEAVY = "not element H"
RADIUS = openfes.Gyration("rg", HEAVY, [0.2, 0.26])
PHI = openfes.Dihedral("phi", "phi ALA2")


@pytest.fixture(scope="module")
def molecules():
    built = peptide()
    return Molecules(built.topology, built.system, built.positions)


def custom(expression, bounds):
    force = openmm.CustomExternalForce(expression)
    force.addParticle(0)
    return openfes.Custom("s", force, bounds)


def test_the_motions_keep_the_constraints_and_have_no_divergence(molecules):
    motions = Motions(molecules, range(22))
    positions, count = molecules.positions[None], len(motions.softness)
    assert motions.description.startswith("4 torsions")
    fields = motions.velocities(positions.repeat(count, 0), np.eye(count))
    for first, others in enumerate(molecules.constraints.neighbours):
        for second in others:
            bond = positions[0, first] - positions[0, second]
            assert (fields[:, first] - fields[:, second]) @ bond == pytest.approx(0, abs=1e-12)
    steps = 1e-6 * np.eye(66).reshape(66, 22, 3)
    for amounts, field in zip(np.eye(count), fields, strict=True):
        moved = motions.velocities(positions + steps, np.tile(amounts, (66, 1))) - field
        assert np.sum(moved * steps) / 1e-12 == pytest.approx(0, abs=1e-3)
    forces = np.random.default_rng(0).normal(size=(1, 22, 3))
    assert motions.rates(positions, forces)[0] == pytest.approx(np.sum(fields * forces, (1, 2)))


def test_the_icf_is_the_work_plus_the_divergence_of_a_field_that_changes_one_cv(
    molecules, monkeypatch
):
    cvs = resolve_all([RADIUS, PHI], molecules)
    start = jittered(Frames.single(molecules.positions)).part(slice(1))
    icf = SoftForces(cvs, molecules, start, KT)

    def fields(positions):
        frames = Frames(start.atoms, positions)
        shares = icf._shares(frames).swapaxes(0, 1)
        return np.array([icf._motions.velocities(positions, one) for one in shares])

    field, steps = fields(start.positions)[:, 0], 1e-6 * np.eye(66).reshape(66, 22, 3)
    rates = [[np.sum(one * cv.slopes(start)[0]) for cv in cvs] for one in field]
    assert np.array(rates) == pytest.approx(np.eye(2), abs=1e-6)
    changes = fields(start.positions + steps) - fields(start.positions - steps)
    divergence = np.sum(changes * steps, axis=(1, 2, 3)) / 2e-12
    rng, count = np.random.default_rng(0), 4000
    forces = rng.normal(size=(1, 22, 3))
    monkeypatch.setattr(soft, "_signs", lambda x, n: rng.choice([-1.0, 1.0], (len(x), n)))
    found = icf.measure(
        Frames(start.atoms, start.positions.repeat(count, 0)), forces.repeat(count, 0)
    )
    expected = np.sum(field * forces, axis=(1, 2)) + KT * divergence
    errors = found.std(axis=0) / np.sqrt(count)
    assert (errors < 0.1 * np.abs(KT * divergence)).all()
    assert (np.abs(found.mean(axis=0) - expected) < 4 * errors).all()


def test_the_radius_of_gyration_of_beads_in_a_trap(tmp_path):
    """N Rg² is a sum of 3N − 3 squared normal numbers, so A = NκRg²/2 − (3N − 4) kT ln Rg."""
    topology, system = beads(4)
    trap = openmm.CustomExternalForce("50*(x^2+y^2+z^2)")
    for atom in range(4):
        trap.addParticle(atom)
    system.addForce(trap)
    positions = np.random.default_rng(0).normal(0, 0.15, (4, 3))
    cvs = [openfes.Gyration("rg", [0, 1, 2, 3], [0.1, 0.5])]
    simulate((topology, system), positions, cvs, tmp_path, 20_000, timestep=0.005)
    surface = openfes.reconstruct(tmp_path)
    (rg,) = surface.grids
    assert rms(surface.free_energy - (200 * rg**2 - 8 * KT * np.log(rg))) < 0.1
    assert not surface.warnings


def test_a_singular_force_gives_way_to_the_density(tmp_path):
    """cos 4x has no slope at its limits, where its density 1/√(1 − s²) is infinite."""
    model = particle_in("3*cos(4*x) + 50*(y^2+z^2)", mass=2)
    cvs, settings = [custom("cos(4*x)", [-1, 1])], {"timestep": 0.005, "sample_interval": 0.05}
    simulate(model, [[0.3, 0, 0]], cvs, tmp_path, 250_000, **settings)
    surface = openfes.reconstruct(tmp_path)
    assert "singular, so the Gaussian process was fitted to the reweighted" in surface.warnings[0]
    s, inner = surface.grids[0][5:-5], slice(5, -5)
    error = rms(surface.free_energy[inner] - 3 * s - KT / 2 * np.log(1 - s**2))
    assert error < min(0.5, 2 * np.sqrt(np.mean(surface.error[inner] ** 2)))
    assert np.array_equal(
        surface.free_energy, openfes.reconstruct(tmp_path, estimator="density").free_energy
    )
    assert not openfes.reconstruct(tmp_path, estimator={"fallback": False}).warnings


@pytest.mark.physics
def test_the_forces_along_a_radius_of_gyration_agree_with_an_unbiased_histogram(tmp_path):
    radius = openfes.Gyration("rg", HEAVY, [0.221, 0.247])
    with dipeptide_simulation(tmp_path, [radius], openfes.Unbiased(), turn_torsions=True) as run:
        run.step(200_000)
    surface = openfes.reconstruct(tmp_path, estimator={"fallback": False}, bins=27)
    edges = np.linspace(0.2205, 0.2475, 28)
    counted = -KT * np.log(np.histogram(stream(tmp_path)[:, 1], edges)[0])
    assert np.ptp(counted) > 3
    assert rms(surface.free_energy - counted) < min(0.6, 2 * np.sqrt(np.mean(surface.error**2)))


def test_an_opaque_cv_leaves_the_others_their_icfs_and_the_run_resumes_exactly(config):
    radius = {"cvpack": "RadiusOfGyration", "arguments": {"group": HEAVY}, "range": [0, "0.3 nm"]}
    settings = {"cvs": {"rg": radius, "phi": {"dihedral": "phi ALA2"}}, "method": "auto"}
    settings |= {"dynamics.equilibration": "0.1 ps", "dynamics.duration": "2 ps"}
    openfes.run(config, settings | {"output.directory": "whole"})
    openfes.run(config, settings | {"dynamics.duration": "0.7 ps"})
    run = config.parent / "run"
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "2 ps"})
    assert Manifest.load(run).streams["samples"] == ["step", "rg", "phi", "icf rg", "icf phi"]
    assert np.array_equal(stream(run), stream(config.parent / "whole"))

    # An estimator of springs still gets them, and such a run goes on without ICFs.
    settings |= {"output.directory": "springs"}
    openfes.run(config, settings | {"output.estimator": "naive", "dynamics.duration": "1 ps"})
    openfes.run(config, settings)
    stored = Manifest.load(config.parent / "springs")
    assert (stored.method_name, stored.icfs) == ("extended-metadynamics", False)


@on_each_gpu
def test_a_cv_takes_no_second_context_on_the_gpu_of_the_run(tmp_path, gpu):
    cvs = [openfes.Custom("rg", openmm.RGForce([1, 8, 18]), [0.1, 0.4])]
    with dipeptide_simulation(tmp_path, cvs, platform=gpu) as simulation:
        simulation.step(20)
        (cv,) = simulation.walker.spec.icf.coordinates
    assert cv._context.getPlatform().getName() == "Reference"
    assert len(stream(tmp_path)) == 2


@pytest.mark.parametrize(
    ("cvs", "method", "settings", "message"),
    [
        ([RADIUS], None, {"icf": "general"}, "general ICF does not suit"),
        ([RADIUS], openfes.BlueMoon(), {}, "Use umbrella"),
        ([openfes.Gyration("rg", [0, 1], [0, 1])], None, {}, "no mean force of its own"),
        ([RADIUS, openfes.Gyration("again", HEAVY, [0, 1])], None, {}, "no mean force of its own"),
    ],
)
def test_refusals(tmp_path, cvs, method, settings, message):
    with pytest.raises(openfes.OpenFESError, match=message):
        dipeptide_simulation(tmp_path, cvs, method, **settings)


def test_the_soft_icf_takes_over_where_the_general_one_has_too_many_constraints(
    molecules, monkeypatch
):
    monkeypatch.setattr(general, "_MAX_CONSTRAINTS", 2)
    cvs = resolve_all([openfes.Projection("s", [4, 8], [[0, 1, 8], [8, 18]], [-1, 1])], molecules)
    start = Frames.single(molecules.positions)
    assert isinstance(choose_icf("auto", cvs, molecules, start, KT), SoftForces)
    with pytest.raises(openfes.OpenFESError, match="takes at most 2"):
        choose_icf("general", cvs, molecules, start, KT)
