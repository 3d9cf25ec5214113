import json
import shutil

import numpy as np
import pytest
from helpers import (
    ANGLE,
    KT,
    ROOT,
    covered,
    dipeptide_simulation,
    dynamics,
    particle_in,
    rms,
    stream,
)

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.core.correlation import effective_sample_size
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start
from openfes.store.goal import Goal
from openfes.store.refits import load_refit

# The coupling to y makes the ICF noisy, and takes x² off the free energy.
WELLS = "30*((x/0.3)^2-1)^2+100*(y^2+z^2)+20*x*y"
CV = openfes.Position("x", 0, "x", [-0.45, 0.45])
LIGHT = 0.5  # Da; so light a particle mixes between two checks of the handover


def exact(x):
    return 30 * ((x / 0.3) ** 2 - 1) ** 2 - x**2


def advance(directory, until, method=None, potential=WELLS, cvs=(CV,), mass=2.0, **options):
    with openfes.create_simulation(
        *particle_in(potential, mass=mass),
        [[-0.3, 0, 0]],
        list(cvs),
        directory=directory,
        method=method,
        dynamics=dynamics(friction=4, exchange_interval=2),
        **options,
    ) as simulation:
        simulation.step(until - simulation.currentStep)
    return simulation


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    directory = tmp_path_factory.mktemp("auto")
    advance(directory, 300_000, mass=LIGHT)
    return directory


def test_it_is_the_default_and_hands_over_from_the_hills(run):
    assert json.loads((run / "run.json").read_text())["settings"]["method"]["name"] == "auto"
    refits, hills = stream(run, "refits"), stream(run, "hills-0")
    assert 0 < hills[-1, 0] <= refits[0, 0] < 30_000
    assert 15 < len(refits) < 30
    late = stream(run)[3000:, 1]
    counts = np.histogram(late, 9, (-0.45, 0.45))[0]
    assert counts.min() > 0.3 * counts.mean()  # where the surface spans 19 kT


@pytest.mark.parametrize(("estimator", "bound"), [("gpr", 0.1), ("hills", 0.2), ("histogram", 0.6)])
def test_every_estimator_of_the_hills_still_gives_the_surface(run, estimator, bound):
    surface = openfes.reconstruct(run, estimator=estimator, bins=31)
    assert rms((surface.free_energy - exact(surface.grids[0]))[1:-1]) < bound
    assert ["no independent check" in text for text in surface.warnings] == [True] * (
        estimator == "hills"
    )


def test_it_resumes_exactly_before_at_and_after_the_handover(run, tmp_path):
    handover = int(stream(run, "refits")[0, 0])
    for stop in (handover - 1, handover, handover + 1777, 45_000):
        advance(tmp_path, stop, mass=LIGHT)
    assert len(stream(tmp_path, "refits")) > 2
    assert np.array_equal(stream(tmp_path), stream(run)[:4500])


def test_one_pass_is_worth_a_few_places_and_noise_all_of_its_own():
    rng, axes = np.random.default_rng(0), [CV.axis, ANGLE]
    noise = rng.uniform(-np.pi, np.pi, (2, 2000))
    assert effective_sample_size(axes, noise.T) > 1500
    for slow in (np.linspace(-3, 3, 2000), np.zeros(2000)):
        assert effective_sample_size(axes, np.column_stack([slow, noise[0]])) < 4
        assert effective_sample_size(axes, np.column_stack([noise[0], slow])) < 4


@pytest.mark.parametrize(
    ("potential", "mass", "friction", "timestep"),
    [(WELLS, 20_000, 0.1, 0.002), ("100*(y^2+z^2)+sin(900*x)", 2, 1, 0.0005)],
    ids=["few passes", "noisy forces"],
)
def test_the_hills_go_on_while_a_fit_would_be_poor(tmp_path, potential, mass, friction, timestep):
    settings = dynamics(friction=friction, timestep=timestep)
    with openfes.create_simulation(
        *particle_in(potential, mass), [[-0.3, 0, 0]], [CV], directory=tmp_path, dynamics=settings
    ) as simulation:
        simulation.step(round(150 / timestep))
    assert np.ptp(stream(tmp_path)[:, 1]) > 0.85
    assert not len(stream(tmp_path, "refits"))


def test_it_samples_no_higher_than_the_ceiling(tmp_path):
    advance(tmp_path, 140_000, openfes.Auto(ceiling=25), "200*(x+0.3)^2+100*(y^2+z^2)+20*x*y")
    steps, x = stream(tmp_path)[:, :2].T
    heights = 200 * (x[steps > stream(tmp_path, "refits")[0, 0]] + 0.3) ** 2
    assert np.quantile(heights, 0.95) > 15
    assert np.quantile(heights, 0.99) < 25 + 4 * KT  # of 112 at the far end


def test_ground_behind_a_barrier_above_the_ceiling_is_warned_of(tmp_path):
    """The surface there is extrapolated far out of the region of interest."""
    advance(tmp_path, 30_000, openfes.Auto(ceiling=8, height=0.5), f"{WELLS}+30*((x/0.3)^2-1)^2")
    Goal(steps=(30_000,), timestep=0.002, below=8).save(tmp_path)
    assert stream(tmp_path)[:, 1].max() < 0
    (check,) = (one for one in openfes.diagnose(tmp_path) if one.name == "Regions never visited")
    assert check.verdict == "warning"
    assert "basin" in check.message


def test_it_steers_to_where_the_forces_are_noisy(tmp_path):
    """The coupling is a shear, so the surface is flat, but its ICF is noisy where x > 0."""
    sheared = "500*((y-max(0,x))^2+z^2)"
    advance(tmp_path, 100_000, potential=sheared)
    last = int(stream(tmp_path, "refits")[-1, 0])
    bias, surface = (load_refit(tmp_path / "walker-0", last, part) for part in ("bias", "surface"))
    steering = bias + surface
    assert steering[120:180].mean() < steering[20:80].mean() - 0.5 * KT
    assert np.mean(stream(tmp_path)[3000:, 1] > 0) > 0.6


def test_walkers_pool_their_samples(tmp_path):
    for until in (20_000, 40_000):
        for number in (0, 1):
            advance(tmp_path, until, walker=number, walkers=2)
    first, second = (one.streams["refits"].read() for one in StoredRun(tmp_path).walkers)
    assert second[-1, 1] > 6000  # it has only 4000 of its own
    assert len(first)
    surface = openfes.reconstruct(tmp_path)
    assert rms(surface.free_energy - exact(surface.grids[0])) < 0.2


def test_three_cvs_share_the_bias_among_their_tables(tmp_path):
    cvs = [openfes.Position(name, 0, name, [-0.2, 0.2]) for name in "xyz"]
    method = openfes.Auto(groups=[["z", "x"], ["y", "z", "x"]])
    potential = "150*x^2+60*y^2+30*z+100*x*z+400*x*y*z"
    # The path is chaotic, so the step of the first fit depends on the processor's rounding.
    for until in range(24_000, 48_000, 4000):
        bias = advance(tmp_path, until, method, potential, cvs).walker.parts.bias
        if len(stream(tmp_path, "refits")):
            break
    last = int(stream(tmp_path, "refits")[-1, 0])
    stored = load_refit(tmp_path / "walker-0", last, "bias")
    pair, whole = bias.tasks[0].tables
    grid = np.linspace(-0.2, 0.2, 24)
    for i, j, k in np.random.default_rng(0).integers(0, 24, (20, 3)):
        x, y, z = grid[[i, j, k]]
        held = pair.value([z, x]) + whole.value([y, z, x])
        assert held - stored[i, j, k] == pytest.approx(-stored.mean(), abs=0.02)
    x, y, z = np.meshgrid(grid, grid, grid, indexing="ij")
    energy = 150 * x**2 + 60 * y**2 + 30 * z + 100 * x * z + 400 * x * y * z
    assert rms(load_refit(tmp_path / "walker-0", last, "surface") - energy) < 0.1 * rms(energy)


def test_the_dipeptide_in_300_ps(tmp_path, reference):
    with dipeptide_simulation(tmp_path, method=openfes.Auto(), equilibration=5) as simulation:
        simulation.step(150_000)
    surface = openfes.reconstruct(tmp_path)
    assert openfes.compare(surface, reference).rms < 0.13 * KCAL
    assert covered(surface, reference.free_energy) > 0.88


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"method": None}, "auto"),
        ({"method": {"ceiling": "9 kcal/mol", "height": "1 kJ/mol"}}, "auto"),
        ({"method": {"height": "1 kJ/mol"}}, "metadynamics"),
        ({"method": None, "output.estimator": "hills"}, "metadynamics"),
        ({"method": {"name": "auto", "groups": [["phi"], ["psi"]]}}, "metadynamics"),
        (
            {
                "method": "auto",
                "cvs": {
                    "c": {
                        "function": "cos(a)",
                        "of": {"a": {"dihedral": "phi ALA2"}},
                        "range": [-1, 1],
                    }
                },
            },
            "metadynamics",
        ),
    ],
)
def test_what_a_config_means(config, changes, name):
    assert load_job(config, changes).spec.method.name == name


HOT_FUNCTION = {
    "dynamics.temperature": "500 K",
    "cvs": {"c": {"function": "cos(a)", "of": {"a": {"dihedral": "phi ALA2"}}, "range": [-1, 1]}},
}


@pytest.mark.parametrize(
    ("first", "second"), [(HOT_FUNCTION, HOT_FUNCTION), ({}, {"output.estimator": "hills"})]
)
def test_a_config_that_names_no_method_resumes_its_own_run(config, first, second):
    job = load_job(config, first | {"method": None})
    start(job.spec, job.directory).close()
    again = load_job(config, second | {"method": None})
    assert again.stored
    assert (again.spec.method, again.goal) == (job.spec.method, job.goal)


def test_a_run_that_named_no_method_goes_on_as_metadynamics(config, tmp_path):
    with dipeptide_simulation(tmp_path / "api", method=openfes.Metadynamics()):
        pass
    with dipeptide_simulation(tmp_path / "api") as simulation:
        assert simulation.walker.spec.method.name == "metadynamics"
    shutil.copytree(ROOT / "tests/data", tmp_path, dirs_exist_ok=True)
    assert (
        load_job(tmp_path / "run-format-1.yaml", {"method": None}).spec.method.name
        == "metadynamics"
    )
