import resource
import signal
import subprocess
import time

import mdtraj
import numpy as np
import pytest
from helpers import (
    COMMAND,
    ROOT,
    cli,
    dipeptide_simulation,
    dynamics,
    peptide,
    phi_psi,
    snapshot,
    stream,
)

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.simulation.dynamics.start import start
from openfes.simulation.methods import METHODS
from openfes.store.checkpoint import Checkpoint

STEPS = 1500


def advance(directory, until):
    with dipeptide_simulation(directory, trajectory="0.2 ps") as simulation:
        simulation.step(until - simulation.currentStep)


def assert_same_run(first, second):
    for name in ("samples", "hills-0"):
        assert np.array_equal(stream(first, name), stream(second, name))
    frames = [
        mdtraj.load(run / "walker-0/trajectory.dcd", top=run / "start.pdb")
        for run in (first, second)
    ]
    assert np.array_equal(frames[0].xyz, frames[1].xyz)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    directory = tmp_path_factory.mktemp("unbroken")
    advance(directory, STEPS)
    assert len(stream(directory)) == STEPS // 10
    return directory


@pytest.fixture
def stopped(tmp_path):
    """A run whose two checkpoints are at steps 700 and 1000."""
    advance(tmp_path, 700)
    advance(tmp_path, 1000)
    return tmp_path


@pytest.mark.parametrize("stop", [0, 7, 799, 800, 801])
def test_stopping_before_on_or_after_a_deposit(tmp_path, unbroken, stop):
    advance(tmp_path, stop)
    advance(tmp_path, STEPS)
    assert_same_run(tmp_path, unbroken)


@pytest.mark.parametrize("platform", ["Reference", "CPU"])
def test_the_bias_acts_at_once_after_resuming_on_any_platform(tmp_path, platform):
    def bias_forces(simulation):
        return simulation.context.getState(forces=True, groups={31}).getForces(asNumpy=True)._value

    with dipeptide_simulation(tmp_path) as simulation:
        simulation.step(1020)
        before = bias_forces(simulation)
    assert np.abs(before).max() > 10
    with dipeptide_simulation(tmp_path, platform=platform) as simulation:
        assert bias_forces(simulation) == pytest.approx(before, abs=1e-2 * (platform == "CPU"))
        simulation.step(80)
    assert list(stream(tmp_path)[:, 0]) == list(range(10, 1101, 10))


def truncate(path, by=100):
    path.write_bytes(path.read_bytes()[:-by])


def flip_a_byte(path, at=2000):
    content = bytearray(path.read_bytes())
    content[at] ^= 0xFF
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("checkpoint.npz", lambda path: path.unlink()),
        ("checkpoint.npz", lambda path: path.write_bytes(b"")),
        ("checkpoint.npz", truncate),
        ("checkpoint.npz", flip_a_byte),
        ("samples.bin", truncate),
    ],
)
def test_the_last_good_state_is_used_and_named(stopped, unbroken, caplog, name, damage):
    damage(stopped / "walker-0" / name)
    advance(stopped, STEPS)
    assert name in caplog.text
    assert "checkpoint-previous.npz, at step 700" in caplog.text
    assert_same_run(stopped, unbroken)


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("checkpoint*", lambda path: path.unlink()),
        ("checkpoint*", truncate),
        ("hills-0.bin", lambda path: path.unlink()),
        ("samples.bin", flip_a_byte),
        ("trajectory.dcd", truncate),
    ],
)
def test_without_a_good_state_the_run_is_refused_untouched(stopped, pattern, damage):
    for path in stopped.glob(f"walker-0/{pattern}"):
        damage(path)
    before = snapshot(stopped)
    with pytest.raises(OpenFESError, match="start again in another"):
        advance(stopped, STEPS)
    assert snapshot(stopped) == before


@pytest.mark.parametrize("tail", [b"\x01" * 13, bytes(4096)])
def test_what_a_crash_leaves_after_the_checkpoint_is_dropped(stopped, unbroken, tail):
    for name in ("samples.bin", "hills-0.bin", "trajectory.dcd"):
        with (stopped / "walker-0" / name).open("ab") as file:
            file.write(tail)
    assert len(stream(stopped)) == 100
    advance(stopped, STEPS)
    assert_same_run(stopped, unbroken)


def test_changed_samples_are_not_reconstructed(stopped):
    flip_a_byte(stopped / "walker-0/samples.bin")
    with pytest.raises(OpenFESError, match=r"samples\.bin is shorter .* or was changed"):
        openfes.reconstruct(stopped)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"temperature": 310}, r"dynamics\.temperature: this is 310 K, but .* has 300 K"),
        ({"seed": 2}, r"dynamics\.seed"),
        ({"method": openfes.Auto(bias_factor=None)}, r"method\.bias_factor"),
        ({"method": openfes.Unbiased()}, r"method\.name"),
        ({"cvs": phi_psi()[::-1]}, "cvs: "),
        ({"cvs": [phi_psi()[0], openfes.Dihedral("psi", [6, 8, 14, 15])]}, r"cvs\.psi\.dihedral"),
    ],
)
def test_contradicting_settings_are_refused_untouched(stopped, changes, message):
    before = snapshot(stopped)
    with pytest.raises(InputError, match=message):
        dipeptide_simulation(stopped, trajectory="0.2 ps", **changes)
    assert snapshot(stopped) == before


def test_another_force_field_is_refused(stopped):
    built = peptide(forcefield="amber96.xml")
    with pytest.raises(InputError, match="the atoms or the force field differ"):
        openfes.create_simulation(
            built.topology,
            built.system,
            built.positions,
            phi_psi(),
            directory=stopped,
            dynamics=dynamics(),
            trajectory="0.2 ps",
        )


def test_two_simulations_cannot_share_a_directory(tmp_path):
    with dipeptide_simulation(tmp_path) as first:
        with pytest.raises(OpenFESError, match="another simulation is writing"):
            dipeptide_simulation(tmp_path)
        first.step(10)
    with pytest.raises(OpenFESError, match="closed"):
        first.step(10)


LONG = {"dynamics.duration": "150 ps", "output.trajectory": "1 ps", "output.estimator": "hills"}
SET_LONG = [f"--set={key}={value}" for key, value in LONG.items()]


def finish_and_compare(config):
    result = cli("run", config, *SET_LONG)
    assert result.returncode == 0, result.stderr
    job = load_job(config, LONG | {"output.directory": "unbroken"})
    with start(job.spec, job.directory) as simulation:
        simulation.step(job.spec.steps)
    assert_same_run(config.parent / "run", job.directory)


def test_signals_then_the_same_command(config):
    walker = config.parent / "run/walker-0"
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGKILL):
        samples = walker / "samples.bin"
        size = samples.stat().st_size if samples.exists() else 0
        frames = walker / "trajectory.dcd"
        length = frames.stat().st_size if frames.exists() else 0
        command = [*COMMAND, "run", config, *SET_LONG, "--set=dynamics.duration=1 us"]
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
        while process.poll() is None and not (
            frames.exists() and frames.stat().st_size > length + 900
        ):
            time.sleep(0.002)
        process.send_signal(number)
        message = process.communicate()[1]
        if number != signal.SIGKILL:
            assert process.returncode == 128 + number
            assert message == f"Stopped by {number.name}. The same command goes on from here.\n"
            saved = Checkpoint.load(walker / "checkpoint.npz")
            assert saved.marks["samples"].length == samples.stat().st_size > size
    finish_and_compare(config)


def test_a_full_disk_then_the_same_command(config):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_013, 100_013))

    result = cli("run", config, *SET_LONG, preexec_fn=limit_file_size)
    assert result.returncode == 1
    assert "Free some space" in result.stderr
    assert "Traceback" not in result.stderr
    finish_and_compare(config)


TOUR = {"equilibration": 0.1, "visit": 0.2}
EAGER = {
    "umbrella": TOUR | {"centres": [[-2.5, 2.6], [-2.2, 2.6], [-2.5, 3.0]]},
    "blue-moon": TOUR | {"centres": [[-2.7, 2.6], [-2.5, 2.6], [-2.2, 2.6], [-2.5, 3.0]]},
    "single-sweep": TOUR | {"sweep": 0.8, "spacing": 0.05},
    "flat": {"surface": ROOT / "systems/alanine-dipeptide-reference.dat"},
    "abf": {"full_samples": 2, "bins": 12},
    "abf-gpr": {"update_interval": 0.3},
    "eabf": {"full_samples": 2, "bins": 12, "extended": {"width": "1 deg"}},  # with inner steps
    "semi-eabf": {"full_samples": 2, "bins": 12},
    "wtm-eabf": {"full_samples": 2, "bins": 12},
}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_resumes_exactly(tmp_path, name):
    """Also from other starting positions, which would give other default masses."""
    built, method = peptide(), METHODS[name](**EAGER.get(name, {}))
    for directory, stops in (("whole", [STEPS]), ("broken", [0, 333, 749, 750, 1001, STEPS])):
        positions = built.positions
        for stop in stops:
            with openfes.create_simulation(
                built.topology,
                built.system,
                positions,
                phi_psi(),
                directory=tmp_path / directory,
                method=method,
                dynamics=dynamics(),
            ) as simulation:
                simulation.step(stop - simulation.currentStep)
            positions = 1.2 * built.positions
    streams = StoredRun(tmp_path / "whole").walkers[0].streams
    assert streams["samples"].rows > STEPS // 20
    for key, whole in streams.items():
        assert np.array_equal(stream(tmp_path / "broken", key), whole.read())


def test_extended_variables_survive_a_checkpoint_that_does_not_load(tmp_path):
    method = openfes.WTMEABF(full_samples=2)
    with dipeptide_simulation(tmp_path, method=method) as simulation:
        simulation.step(1020)
        before = simulation.integrator.variables(simulation.context)
    with dipeptide_simulation(tmp_path, method=method, platform="CPU") as simulation:
        assert simulation.integrator.variables(simulation.context) == before
        simulation.step(80)
    assert list(stream(tmp_path, "extended")[:, 0]) == list(range(10, 1101, 10))
