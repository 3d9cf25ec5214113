import io
import json

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import dipeptide_simulation, dynamics, particle_in, peptide, phi_psi, planned, stream
from openmm import app, unit
from scipy.spatial.transform import Rotation

import openfes
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.start import start
from openfes.simulation.planning.defaults import choose_platform
from openfes.simulation.settings import Purpose, openmm_seed


def simulation_of(built, directory, **options):
    options.setdefault("dynamics", dynamics())
    return openfes.create_simulation(
        built.topology, built.system, built.positions, phi_psi(), directory=directory, **options
    )


def test_it_is_an_openmm_simulation_and_leaves_the_system_alone(tmp_path):
    built = peptide()
    before, positions = openmm.XmlSerializer.serialize(built.system), built.positions.copy()
    with simulation_of(built, tmp_path, trans_peptides=True) as simulation:
        assert isinstance(simulation, app.Simulation)
        simulation.step(100)
    assert openmm.XmlSerializer.serialize(built.system) == before
    assert np.array_equal(built.positions, positions)


def test_openmm_reporters_work_beside_ours_and_change_nothing(tmp_path):
    with dipeptide_simulation(tmp_path / "plain") as simulation:
        simulation.step(700)
    text = io.StringIO()
    with dipeptide_simulation(tmp_path / "reported") as simulation:
        simulation.reporters = [app.StateDataReporter(text, 175, step=True)]
        for steps in (1, 3, 0, 696):
            simulation.step(steps)
    assert text.getvalue().split()[1:] == ["175", "350", "525", "700"]
    assert np.array_equal(stream(tmp_path / "plain"), stream(tmp_path / "reported"))


def test_run_for_clock_time_measures_too(tmp_path):
    with dipeptide_simulation(tmp_path / "run") as simulation:
        simulation.runForClockTime(0.05 * unit.second, stateFile=str(tmp_path / "state.xml"))
        assert len(stream(tmp_path / "run")) == simulation.currentStep // 10 > 0
    assert (tmp_path / "state.xml").exists()


def test_icf_is_the_slope_of_the_unbiased_energy_along_the_turn(tmp_path):
    with dipeptide_simulation(tmp_path) as simulation:
        simulation.step(3000)
        context = simulation.context
        positions = context.getState(positions=True).getPositions(asNumpy=True)._value

    axis = positions[8] - positions[6]
    energies = []
    for angle in (1e-5, -1e-5):
        turned = positions.copy()
        turn = Rotation.from_rotvec(angle * axis / np.linalg.norm(axis))
        turned[8:] = positions[8] + turn.apply(positions[8:] - positions[8])
        context.setPositions(turned)
        energies.append(context.getState(energy=True, groups={0}).getPotentialEnergy()._value)
    assert stream(tmp_path)[-1, 3] == pytest.approx((energies[1] - energies[0]) / 2e-5, abs=1e-4)


def test_seed_zero_reproduces_like_any_other(tmp_path):
    for name, seed in (("a", 0), ("b", 0), ("c", 1)):
        with dipeptide_simulation(tmp_path / name, seed=seed) as simulation:
            simulation.step(100)
    assert np.array_equal(stream(tmp_path / "a"), stream(tmp_path / "b"))
    assert not np.array_equal(stream(tmp_path / "a"), stream(tmp_path / "c"))


def test_walkers_and_neighbouring_seeds_get_different_streams():
    seeds = [
        openmm_seed(s, purpose, walker=w)
        for s in range(20)
        for w in range(20)
        for purpose in Purpose
    ]
    assert len(set(seeds)) == len(seeds)
    assert 0 < min(seeds) <= max(seeds) < 2**31


def test_a_drawn_seed_is_recorded_and_reproduces(tmp_path):
    for _ in range(2):
        with dipeptide_simulation(tmp_path / "drawn", seed=None) as simulation:
            simulation.step(50)
    manifest = json.loads((tmp_path / "drawn/run.json").read_text())
    with dipeptide_simulation(tmp_path / "given", seed=manifest["seed"]) as simulation:
        simulation.step(100)
    assert np.array_equal(stream(tmp_path / "drawn"), stream(tmp_path / "given"))
    assert manifest["versions"]["numpy"] == np.__version__


@pytest.mark.parametrize(
    ("settings", "installed", "expected"),
    [
        ({}, ["CPU", "CUDA"], "Reference"),
        ({"implicit_solvent": "obc2"}, ["CPU", "CUDA"], "Reference"),
        ({"name": "alanine-15", "implicit_solvent": "obc2"}, ["CPU"], "CPU"),
        ({"name": "alanine-15"}, ["CPU", "CUDA"], "CUDA"),
        ({"solvent": "tip3p"}, ["CPU"], "CPU"),
        ({"solvent": "tip3p"}, ["CPU", "CUDA"], "CUDA"),
    ],
)
def test_auto_takes_its_platform_by_the_size(monkeypatch, settings, installed, expected):
    monkeypatch.setattr(platforms, "available", lambda: ["Reference", *installed])
    monkeypatch.setattr(platforms.Hardware, "fault", lambda self: None)
    built, cvs = peptide(**settings), [openfes.Dihedral("phi", "phi ALA2")]
    spec = planned((built.topology, built.system), built.positions, cvs, platform="auto")
    assert choose_platform(spec).value == expected


@pytest.mark.parametrize("equilibration", [0, 1])
def test_a_blow_up_is_explained(tmp_path, equilibration):
    with (
        pytest.raises(OpenFESError, match=r"blew up.*dynamics\.timestep"),
        dipeptide_simulation(tmp_path, timestep="9 fs", equilibration=equilibration) as simulation,
    ):
        simulation.step(5000)


def test_a_blow_up_keeps_the_samples_before_it_and_stores_nothing_absurd(tmp_path):
    """The wall is far too stiff for the step, so forces grow huge long before they overflow."""
    model, cv = particle_in("step(abs(x)-2)*1e7*x^2"), openfes.Position("x", 0, "x", range=[-1, 1])
    with openfes.create_simulation(
        *model,
        [[0, 0, 0]],
        [cv],
        directory=tmp_path,
        method=openfes.Unbiased(),
        dynamics=dynamics(),
    ) as simulation:
        simulation.step(1000)
        simulation.context.setPositions([[3, 0, 0]])
        with pytest.raises(OpenFESError, match="blew up"):
            simulation.step(100)
    rows = np.fromfile(tmp_path / "walker-0/samples.bin").reshape(-1, 3)
    assert list(rows[:, 0]) == list(range(10, 1001, 10))
    assert np.abs(rows[:, 1:]).max() < 1.1


def test_a_cv_that_starts_out_of_range_is_drawn_in_or_refused(tmp_path):
    def begin(potential, directory):
        cv = openfes.Position("x", 0, "x", range=[0, 1])
        settings = dynamics(equilibration=2, friction=10)
        return openfes.create_simulation(
            *particle_in(potential), [[3, 0, 0]], [cv], directory=directory, dynamics=settings
        )

    with begin("0*x", tmp_path / "free") as simulation:
        simulation.step(1000)
    assert np.all(np.abs(stream(tmp_path / "free")[:, 1] - 0.5) < 0.56)
    with pytest.raises(InputError, match=r"cvs\.x: .*could not draw it into its range"):
        begin("1e4*(x-3)^2", tmp_path / "held")


def test_an_omega_flip_is_reported_then_and_at_every_reconstruction(tmp_path, caplog):
    built = peptide()
    pull = openmm.CustomTorsionForce("-pull*cos(theta)")
    pull.addPerTorsionParameter("pull")
    pull.addTorsion(1, 4, 6, 8, [0.0])
    built.system.addForce(pull)
    with simulation_of(built, tmp_path, dynamics=dynamics(friction=10)) as simulation:
        simulation.step(1000)
        assert not caplog.text
        pull = simulation.system.getForce(built.system.getNumForces() - 1)
        pull.setTorsionParameters(0, 1, 4, 6, 8, [200.0])
        pull.updateParametersInContext(simulation.context)
        simulation.step(5000)
    assert "ACE1:C-ALA2:N turned cis" in caplog.text
    surface = openfes.reconstruct(tmp_path, estimator="hills")
    surface.save(tmp_path / "fes.dat")
    assert "turned cis" in surface.warnings[0]
    assert "turned cis" in (tmp_path / "fes.dat").read_text()


def test_a_thermostat_at_another_temperature_is_refused(tmp_path):
    built = peptide()
    built.system.addForce(openmm.AndersenThermostat(350, 1))
    with pytest.raises(InputError, match="set to 350 K"):
        simulation_of(built, tmp_path)


@pytest.mark.parametrize("pressure", [pytest.param(None, marks=pytest.mark.physics), "1 bar"])
def test_solvated_run_resumes_and_changes_volume_only_under_pressure(config, pressure):
    overrides = {
        "system.solvent": "tip3p",
        "dynamics.platform": "CPU",
        "dynamics.pressure": pressure,
        "dynamics.equilibration": "0.1 ps",
        "output.trajectory": "0.1 ps",
    }
    for _ in range(2):
        job = load_job(config, overrides)
        with start(job.spec, job.directory) as simulation:
            simulation.step(200)
    frames = mdtraj.load(job.directory / "walker-0/trajectory.dcd", top=job.directory / "start.pdb")
    assert (np.ptp(frames.unitcell_volumes) > 1e-3) == (pressure is not None)
    samples = stream(job.directory)
    assert list(samples[:, 0]) == list(range(5, 401, 5))  # water gets steps of 4 fs
    assert samples[4::5, 1] == pytest.approx(mdtraj.compute_phi(frames)[1][:, 0], abs=1e-4)
