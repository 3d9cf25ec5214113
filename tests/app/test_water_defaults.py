"""What a config in water gets unasked: heavy hydrogens, long steps, less friction and a prior."""

import resource
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT, cli, stream

import openfes
from openfes.analysis.inputs import read_inputs
from openfes.app.running import prior_run
from openfes.app.running.loading import load_job
from openfes.app.running.simulating import open_simulation
from openfes.core.axis import mesh
from openfes.molecules.systems.peptide_solvent import Tuning
from openfes.simulation.planning import cheap_model as prior
from openfes.surface.formats.options import TableOptions

WATER = {"system.solvent": "tip3p", "method": "auto", "dynamics.platform": "CPU"}
BRIEF = WATER | {"dynamics.equilibration": "0.1 ps", "dynamics.duration": "0.4 ps"}
NATURAL, LONG = (1.008, 2, 20), (3, 4, 28)


def distance(first, second):
    return {"cvs": {"d": {"distance": [first, second], "range": ["0.2 nm", "1 nm"]}}}


def choices(config, changes):
    """Return the mass of a hydrogen in Da, and the time step and the sample interval in fs."""
    spec = load_job(config, changes).spec
    times = 1000 * np.array([spec.dynamics.timestep, spec.dynamics.sample_interval])
    return pytest.approx((spec.molecules.masses[0], *times), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, LONG),
        ({"method": "metadynamics"} | distance(4, 14), LONG),
        ({"system.solvent": None}, NATURAL),
        ({"dynamics.timestep": "2 fs"}, NATURAL),
        ({"dynamics.timestep": "4 fs"}, (3, 4, 20)),
        ({"system.hydrogen_mass": "4 Da"}, (4, 4, 28)),
        ({"system.hydrogen_mass": "1.5 Da"}, (1.5, 2, 20)),
        ({"system.flexible": True}, (1.008, 0.5, 20)),
        ({"dynamics.sample_interval": "20 fs"}, (3, 4, 20)),
        ({"dynamics.sample_interval": "10 fs"}, (1.008, 2, 10)),
        ({"output.trajectory": "0.1 ps"}, (3, 4, 20)),
        ({"dynamics.temperature": 400}, NATURAL),
        ({"method": "eabf"}, NATURAL),
        ({"method": {"width": "2 deg"}}, NATURAL),
        ({"cvs.phi.range": ["-100 deg", "-60 deg"]}, NATURAL),  # 4 fs blow this one up
        # The centre of mass of two carbons would shift towards the one without hydrogens.
        (distance([1, 4], 18), NATURAL),
    ],
)
def test_long_steps_are_chosen_only_where_they_are_safe(config, changes, expected):
    assert choices(config, WATER | changes) == expected


def test_the_choice_is_logged_and_a_run_resumes_with_its_own(config):
    chosen = ("system.hydrogen_mass is 3 Da. Heavier", "dynamics.timestep is 4 fs. The heavy")
    assert all(text in openfes.check(config, WATER) for text in chosen)
    openfes.run(config, BRIEF)
    log = (config.parent / "run/run.log").read_text()
    assert all(text in log for text in chosen)
    assert "no prior from implicit solvent, because it would add over 10 % to the wall time" in log
    longer = BRIEF | {"dynamics.duration": "1 ns"}
    assert choices(config, longer) == choices(config.parent / "run/resolved.yaml", {}).expected
    assert choices(config, longer) == (3, 4, 20)

    earlier = {"output.directory": "earlier", "dynamics.seed": 2}
    openfes.run(config, BRIEF | earlier | {"dynamics.timestep": "2 fs"})
    assert choices(config, longer | earlier) == NATURAL
    both = read_inputs([config.parent / "run", config.parent / "earlier"], TableOptions())
    assert [series.count for series in both.forces] == [20, 20]


def test_a_run_resumes_with_the_interval_that_was_chosen_for_it(config):
    job = load_job(config, BRIEF | {"dynamics.duration": "1 ns", "method": {"prior": False}})
    open_simulation(job).close()
    assert choices(config, BRIEF) == LONG


def friction(config, changes):
    return load_job(config, changes).spec.dynamics.friction


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 0.2),
        ({"dynamics.timestep": "2 fs"}, 0.2),
        ({"dynamics.friction": "1 /ps"}, 1),
        ({"method": "metadynamics"}, 1),
        ({"system.solvent": None}, 1),
        ({"system.solvent": None, "system.implicit_solvent": "obc2"}, 1),
    ],
)
def test_only_auto_in_water_gets_the_weaker_thermostat(config, changes, expected):
    assert friction(config, WATER | changes) == expected


def test_a_run_resumes_with_its_own_friction(config):
    earlier = {"output.directory": "earlier", "dynamics.seed": 2}
    openfes.run(config, BRIEF)
    openfes.run(config, BRIEF | earlier | {"dynamics.friction": "1 /ps"})
    assert "dynamics.friction is 0.2 /ps" in (config.parent / "run/run.log").read_text()
    assert "dynamics.friction" not in (config.parent / "earlier/run.log").read_text()
    longer = BRIEF | {"dynamics.duration": "1 ns"}
    assert friction(config, longer) == friction(config.parent / "run/resolved.yaml", {}) == 0.2
    assert friction(config, longer | earlier) == 1
    both = read_inputs([config.parent / "run", config.parent / "earlier"], TableOptions())
    assert [series.count for series in both.forces] == [20, 20]


def test_the_prior_is_the_surface_in_implicit_solvent(config, monkeypatch):
    monkeypatch.setitem(prior._DURATIONS, 1, 200.0)
    along_psi = {"cvs": {"psi": {"dihedral": "psi ALA2"}}}
    openfes.run(config, BRIEF | along_psi | {"method": {"prior": True}})
    run = config.parent / "run"
    assert len(stream(run, "hills-0")) == 0
    assert "method.prior is true. The surface in implicit solvent" in (run / "run.log").read_text()
    direct = {"method": "auto", "dynamics.duration": "200 ps", "dynamics.seed": 2} | along_psi
    implicit, vacuum = (
        openfes.run(
            config, direct | {"system.implicit_solvent": name, "output.directory": str(name)}
        )
        for name in ("obc2", None)
    )
    assert openfes.compare(run / "prior.dat", implicit).rms < 1
    assert openfes.compare(run / "prior.dat", vacuum).rms > 2


def test_a_long_run_can_afford_the_prior_and_a_stored_run_computes_none(config, monkeypatch):
    def prior_of(changes, warnings=()):
        def computed(spec, directory, walker):
            return SimpleNamespace(warnings=warnings, steps=spec.steps)

        monkeypatch.setattr(prior_run, "_surface", computed)
        job = load_job(config, BRIEF | {"dynamics.duration": "1000 ns"} | changes)
        return prior_run.with_prior(job.spec, job.directory).method.prior

    assert prior_of({}).steps == 125_000
    assert prior_of({}, warnings=["A torsion changed state only twice."]) == "auto"
    assert prior_of({"output.estimator": "hills"}) == "auto"
    openfes.run(config, BRIEF)
    assert prior_of({}) == "auto"


def test_the_recorded_seed_gives_the_same_prior_again(config, monkeypatch):
    def prior_of(seed):
        job = load_job(config, BRIEF | {"dynamics.seed": seed, "method": {"prior": True}})
        return job.spec.seed, prior_run.with_prior(job.spec, job.directory).method.prior

    monkeypatch.setitem(prior._DURATIONS, 2, 4.0)
    drawn, first = prior_of(None)
    assert np.array_equal(prior_of(drawn)[1].free_energy, first.free_energy)
    assert not list((config.parent / "run").iterdir())


def test_a_full_disk_stops_the_prior_and_the_run(config):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    changes = [f"--set={key}={value}" for key, value in BRIEF.items()]
    result = cli("run", config, *changes, "--set=dynamics.duration=1ns", preexec_fn=limit_file_size)
    assert result.returncode == 1
    assert "Free some space" in result.stderr
    assert "no prior" not in result.stdout
    assert not list((config.parent / "run").iterdir())


def test_there_is_no_prior_if_a_cv_involves_the_solvent(config):
    changes = WATER | distance(5, 22)
    assert "because the CVs involve the solvent" in openfes.check(config, changes)
    with pytest.raises(openfes.OpenFESError, match=r"method\.prior.*involve the solvent.*remove"):
        openfes.run(config, changes | {"method": {"prior": True}})
    assert not (config.parent / "run").exists()


@pytest.mark.physics
def test_the_prior_of_a_peptide_is_nearer_to_water_than_obc2_is(config, monkeypatch):
    """The reference is of explicit water, and was no part of the fit of the prior's solvent."""
    reference = openfes.Surface.load(ROOT / "systems/alanine-dipeptide-water-reference.dat")

    def error():
        job = load_job(config, BRIEF | {"method": {"prior": True}})
        surface = prior_run.with_prior(job.spec, job.directory).method.prior
        return np.std(surface.evaluate(mesh(reference.grids)) - reference.free_energy)

    own = error()
    monkeypatch.setattr(prior, "add_backbone_map", lambda topology, system: None)
    without_map = error()
    monkeypatch.setattr(prior, "tuning_for", lambda topology: Tuning())
    assert own < 0.8 * without_map
    assert without_map < 0.8 * error()
