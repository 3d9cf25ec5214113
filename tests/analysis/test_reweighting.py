"""Weights for frames, and the Jacobian term, on a dimer whose distribution is exact."""

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import KT, beads, cli, covered, dynamics, particle_in, rms, simulate

import openfes
from openfes.core.axis import mesh
from openfes.core.errors import InputError

WELL = "6*cos(10*r)"
FINE = np.linspace(0.2, 1.0, 801)
DENSITY = FINE**2 * np.exp(-6 * np.cos(10 * FINE) / KT)


def dimer_run(directory, method, steps, seed=1, trajectory=0.2):
    topology, system = beads(2, [(0, 1)], mass=2.0)
    bond = openmm.CustomBondForce(WELL)
    bond.addBond(0, 1)
    system.addForce(bond)
    with openfes.create_simulation(
        topology,
        system,
        [[0, 0, 0], [0.3, 0, 0]],
        [openfes.Distance("r", [0, 1], [0.2, 1.0])],
        directory=directory,
        method=method,
        dynamics=dynamics(timestep=0.004, friction=5, sample_interval=0.04, seed=seed),
        trajectory=trajectory,
    ) as simulation:
        simulation.step(steps)
    return directory


@pytest.fixture(
    scope="module",
    params=[(openfes.Metadynamics(height=0.5), 150_000), (openfes.EABF(), 300_000)],
    ids=["hills", "eabf"],
)
def run(request, tmp_path_factory):
    """The run with eABF is the longer one, because its averages are noisier."""
    return dimer_run(tmp_path_factory.mktemp("dimer"), *request.param)


def bonds_in(run):
    frames = mdtraj.load(run / "walker-0/trajectory.dcd", top=run / "start.pdb")
    return frames.xyz[:, 1] - frames.xyz[:, 0]


def test_weights_give_the_unbiased_mean_of_another_observable(run):
    weights, bonds = openfes.weights(run), bonds_in(run)
    assert weights.cvs[:, 0] == pytest.approx(np.linalg.norm(bonds, axis=1), abs=1e-4)
    expected = np.average(np.cos(10 * FINE), weights=DENSITY)
    observed = np.cos(10 * np.linalg.norm(bonds, axis=1))
    found = weights.average(observed)
    assert abs(observed.mean() - expected) > 0.2
    assert abs(found.value - expected) < 3 * found.error < 0.05
    with pytest.raises(InputError, match=f"for each of the {len(bonds)} frames"):
        weights.average(observed[1:])


def test_weights_project_on_a_cv_that_was_not_biased(run):
    """The bond points anywhere, so its x component is even on [−r, r]."""
    axis = openfes.Axis("x", -0.9, 0.9, unit="nm")
    surface = openfes.weights(run).project([axis], bonds_in(run)[:, 0], bins=10)
    exact = [-KT * np.log(np.sum((DENSITY / FINE)[abs(x) <= FINE])) for x in surface.grids[0]]
    inner = slice(1, -1)
    assert rms((surface.free_energy - exact)[inner]) < 0.5
    assert covered(surface, exact) >= 0.7


def test_the_jacobian_term_is_kept_or_removed(run, tmp_path):
    kept, removed = (openfes.reconstruct(run, jacobian=choice) for choice in ("keep", "remove"))
    r = kept.grids[0]
    assert rms(removed.free_energy - 6 * np.cos(10 * r)) < 0.02
    assert rms(kept.free_energy - 6 * np.cos(10 * r) + 2 * KT * np.log(r)) < 0.02
    removed.save(tmp_path / "fes.dat")
    loaded, regions = openfes.Surface.load(tmp_path / "fes.dat"), ({"r": (0.6, 1)}, {"r": (0, 0.6)})
    assert loaded.difference(*regions).value == pytest.approx(
        kept.difference(*regions).value, abs=1e-4
    )
    assert openfes.weights(run, loaded).weights == pytest.approx(
        openfes.weights(run).weights, rel=0.01
    )
    with pytest.raises(InputError, match="removed from only one"):
        openfes.compare(kept, loaded)


def test_the_command_writes_weights_and_spares_other_files(tmp_path):
    dimer_run(tmp_path / "run", openfes.Unbiased(), 5000)
    (tmp_path / "notes.txt").write_text("mine")
    assert "holds no weights" in cli("weights", "run", "-o", "notes.txt", cwd=tmp_path).stderr
    assert cli("weights", "run", "-o", "weights.dat", cwd=tmp_path).returncode == 0
    frames, times, _, weights = np.loadtxt(tmp_path / "weights.dat").T
    assert list(frames) == list(range(100))
    assert times == pytest.approx(0.2 * (frames + 1))
    assert weights.sum() == pytest.approx(1)


def test_frames_between_samples_are_refused(tmp_path):
    dimer_run(tmp_path, openfes.Unbiased(), 2000, trajectory=0.1)
    with pytest.raises(InputError, match="not all fall on a sample"):
        openfes.weights(tmp_path)
    assert len(openfes.weights(tmp_path, samples=True).weights) == 200


def test_runs_with_other_springs_merge_only_where_that_is_valid(tmp_path):
    runs = [
        dimer_run(
            tmp_path / str(seed), openfes.DAFED(extended={"width": width, "mass": 5}), 4000, seed
        )
        for seed, width in enumerate([0.02, 0.04])
    ]
    with pytest.raises(InputError, match=r"These would work: gpr, lsrbf, mean-force, czar\."):
        openfes.reconstruct(runs, estimator="histogram")
    first, second = (openfes.reconstruct(both, estimator="czar") for both in (runs, runs[::-1]))
    assert np.array_equal(first.free_energy, second.free_energy)


def test_weights_leave_an_unbiased_well_alone_however_narrow(tmp_path):
    cvs = [openfes.Position(name, 0, name, [-1, 1]) for name in "xyz"]
    model = particle_in(f"{KT / 2}*(x^2+y^2+z^2)/0.04^2", mass=2)
    simulate(model, [[0, 0, 0]], cvs, tmp_path, 60_000, openfes.Unbiased(), friction=20)
    axes = [cv.axis for cv in cvs]
    energy = KT / 2 * np.sum(mesh([axis.points(21) for axis in axes]) ** 2, axis=-1) / 0.04**2
    weights = openfes.weights(tmp_path, openfes.Surface.levelled(axes, energy, energy >= 0))
    assert weights.average((weights.cvs[:, 0] / 0.04) ** 2).value == pytest.approx(1, abs=0.06)


def test_umbrella_frames_are_weighted_and_those_of_equilibration_are_not(tmp_path):
    weights = openfes.weights(dimer_run(tmp_path, openfes.Umbrella(windows=12, width=0.03), 50_000))
    lengths = np.linalg.norm(bonds_in(tmp_path), axis=1)
    assert not weights.weights[:10].any()
    expected = np.average(np.cos(10 * FINE), weights=DENSITY)
    assert weights.average(np.cos(10 * lengths)).value == pytest.approx(expected, abs=0.04)


def test_histograms_of_runs_that_never_meet_are_refused(tmp_path):
    cv, model = openfes.Position("x", 0, "x", [-0.5, 0.5]), particle_in("60*((x/0.3)^2-1)^2")
    for seed, x in enumerate((-0.3, 0.3)):
        simulate(
            model, [[x, 0, 0]], [cv], tmp_path / str(seed), 2000, openfes.Unbiased(), seed=seed
        )
    with pytest.raises(InputError, match="share no cell"):
        openfes.reconstruct([tmp_path / "0", tmp_path / "1"], estimator="histogram")
    assert "too few" in openfes.reconstruct(tmp_path / "0", estimator="histogram").warnings[0]
