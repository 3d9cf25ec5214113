import json
import shutil

import numpy as np
import pytest
from helpers import KT, ROOT, cli, dynamics, particle_in, rms

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.core.axis import widened, within
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.hills import Hills
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.dynamics.start import start
from openfes.simulation.methods import METHODS
from openfes.store import progress
from openfes.store.checkpoint import Checkpoint

WELLS = "12*((x/0.3)^2-1)^2+100*(y^2+z^2)+20*x*y"
CV = openfes.Position("x", 0, "x", [-0.45, 0.45])


def exact(x):
    return 12 * ((x / 0.3) ** 2 - 1) ** 2 - x**2


def walker(directory, number, walkers=3, method=None, cvs=(CV,), trajectory=None, **settings):
    return openfes.create_simulation(
        *particle_in(WELLS),
        [[-0.3, 0, 0]],
        list(cvs),
        directory=directory,
        method=method or openfes.Metadynamics(height=0.5, bias_factor=8),
        dynamics=dynamics(**{"exchange_interval": 1.0, "friction": 4} | settings),
        trajectory=trajectory,
        walker=number,
        walkers=walkers,
    )


def take_turns(directory, turns, **options):
    """Each turn opens a walker anew, so each is also a restart."""
    for number, steps in turns:
        with walker(directory, number, **options) as simulation:
            simulation.step(steps)


def learnt(directory, number, task):
    return Checkpoint.load(directory / f"walker-{number}/checkpoint.npz").states[task]


def rows_of(directory, name):
    return [one.streams[name].read() for one in StoredRun(directory).walkers]


TURNS = [(0, 1730), (1, 2000), (0, 1270), (2, 777), (1, 1000), (2, 2223), (0, 0), (1, 0)]


def test_each_hill_counts_once_after_exchanges_and_restarts(tmp_path):
    with walker(tmp_path, 0) as first, walker(tmp_path, 1) as second:
        for _ in range(10):
            first.step(500)
            second.step(500)
    take_turns(tmp_path, TURNS)
    hills = np.concatenate(rows_of(tmp_path, "hills-0"))
    assert len(hills) > 300
    points = np.linspace(-0.44, 0.44, 23)
    expected = Hills(hills[:, 1:2], hills[:, 2], (0.045,), 8).summed([CV.axis], [points])
    for number in range(3):
        with walker(tmp_path, number) as simulation:
            before = simulation.context.getState(positions=True).getPositions()
            for point, energy in zip(points, expected, strict=True):
                simulation.context.setPositions([[point, 0, 0]])
                state = simulation.context.getState(energy=True, groups={31})
                assert state.getPotentialEnergy()._value == pytest.approx(energy, abs=2e-3)
            simulation.context.setPositions(before)


def test_one_of_eight_starts_alone_and_a_late_one_is_tempered_by_its_hills(tmp_path, caplog):
    take_turns(tmp_path, [(5, 5000), (2, 600)], walkers=8)
    late, early = rows_of(tmp_path, "hills-0")
    felt = Hills(early[:, 1:2], early[:, 2], (0.045,), 8).summed([CV.axis], [late[:1, 1]])[0]
    assert felt > 2
    assert late[0, 2] == pytest.approx(0.5 * np.exp(-felt / (7 * KT)), rel=1e-3)
    assert "have no samples: 0, 1, 3, 4, 6, 7" in openfes.reconstruct(tmp_path).warnings[0]


SECOND = openfes.Position("y", 0, "y", [-0.4, 0.4])


@pytest.mark.parametrize(
    ("name", "task", "key"),
    [
        ("abf", "abf", "sums"),
        ("eabf", "abf", "sums"),
        ("semi-eabf", "abf", "sums"),
        ("wtm-eabf", "bias", "table0"),
        ("ufed", "bias", "table0"),
        ("greens-function", "bias", "table0"),
        ("opes", "bias", "table0"),
    ],
)
def test_all_walkers_end_with_the_same_bias(tmp_path, name, task, key):
    options = {
        "method": METHODS[name](),
        "cvs": (CV, SECOND)[: 1 + (name in ("semi-eabf", "greens-function"))],
    }
    take_turns(tmp_path / "all", TURNS, **options)
    take_turns(tmp_path / "alone", [(0, 3000)], **options)
    first, *others = (learnt(tmp_path / "all", number, task)[key] for number in range(3))
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-9, atol=1e-9 * np.abs(first).max())
    assert rms(first - learnt(tmp_path / "alone", 0, task)[key]) > 0.1 * rms(first) > 0


@pytest.mark.parametrize("name", ["abf", "abf-gpr"])
def test_each_sample_counts_once(tmp_path, name):
    take_turns(tmp_path, TURNS, method=METHODS[name]())
    samples = np.concatenate(rows_of(tmp_path, "samples"))
    assert len(samples) == 900
    inside = within([CV.axis] if name == "abf" else widened([CV.axis]), samples[:, 1:2]).sum()
    for number in range(3):
        state = learnt(tmp_path, number, name)
        count = state["counts"].sum() if name == "abf" else state["fitted"] + len(state["waiting"])
        assert count == inside > 800


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    """The last walker starts after the others have ended, on a bias that is full already."""
    directory = tmp_path_factory.mktemp("walkers")
    with walker(directory, 0, trajectory=1) as first, walker(directory, 1, trajectory=1) as second:
        for _ in range(20):
            first.step(2500)
            second.step(2500)
    take_turns(directory, [(2, 40_000)], trajectory=1)
    return directory


@pytest.mark.parametrize(
    ("estimator", "bound"),
    [("gpr", 0.1), ("hills", 1.3), ("hills-average", 0.8), ("histogram", 0.8)],
)
def test_the_walkers_merge_into_the_exact_surface(long_run, estimator, bound):
    surface = openfes.reconstruct(long_run, estimator=estimator, bins=31)
    # Hills are too wide for the steep ends.
    assert rms((surface.free_energy - exact(surface.grids[0]))[2:-2]) < bound
    assert not surface.warnings


def test_the_stored_run_knows_the_bias_that_each_walker_had(tmp_path):
    take_turns(tmp_path, TURNS[:4])
    shared, points = StoredRun(tmp_path).hills(), np.linspace(-0.45, 0.45, 19)
    table = SplineTable([CV.axis], [80])
    for number in range(3):
        table.coefficients[...] = learnt(tmp_path, number, "bias")["table0"]
        felt = shared.in_arrival_order(number, 0).summed([CV.axis], [points])
        assert felt == pytest.approx([table.value([x]) for x in points], abs=2e-3)
    assert len(shared.in_arrival_order(1, 0).heights) < len(shared.merged()[0,].heights)


def test_a_deleted_walker_is_missed_by_those_that_felt_its_hills(tmp_path):
    take_turns(tmp_path, TURNS[:3], walkers=2)
    assert not list(StoredRun(tmp_path).warnings())
    shutil.rmtree(tmp_path / "walker-1")
    (tmp_path / "checksums/walker-1.json").unlink()
    assert "felt hills that these no longer have: 1" in list(StoredRun(tmp_path).warnings())[-1]


def test_weights_and_exports_hold_every_walker(long_run, tmp_path):
    weights = openfes.weights(long_run)
    assert np.bincount(weights.walkers).tolist() == [100, 100, 80]
    assert weights.average(np.abs(weights.cvs[:, 0])).value == pytest.approx(0.28, abs=0.02)
    weights.save(tmp_path / "weights.dat")
    assert np.loadtxt(tmp_path / "weights.dat")[100, [0, 1, -1]].tolist() == [0, 1, 1]
    openfes.export(long_run, tmp_path / "COLVAR")
    assert len(np.loadtxt(tmp_path / "COLVAR")) == 14_000
    openfes.export(long_run, tmp_path / "HILLS")
    ours = openfes.reconstruct(long_run, estimator="hills")
    theirs = openfes.reconstruct(tmp_path / "HILLS", ranges={"x": (-0.45, 0.45)}, units="kJ/mol,nm")
    assert rms(ours.free_energy - theirs.free_energy) < 0.01


def test_the_order_of_runs_changes_nothing(long_run, tmp_path):
    take_turns(tmp_path, TURNS, seed=2, trajectory=1)
    for estimator in ("gpr", "hills"):
        first, second = (
            openfes.reconstruct(runs, estimator=estimator).free_energy
            for runs in ([long_run, tmp_path], [tmp_path, long_run])
        )
        assert np.array_equal(first, second)


def test_walkers_share_a_drawn_seed_and_not_their_noise(tmp_path):
    take_turns(tmp_path / "drawn", [(1, 100), (0, 100)], seed=None)
    seed = json.loads((tmp_path / "drawn/run.json").read_text())["seed"]
    take_turns(tmp_path / "given", [(1, 100), (0, 100)], seed=seed)
    drawn, given = (rows_of(tmp_path / name, "samples") for name in ("drawn", "given"))
    assert np.array_equal(drawn, given)
    assert not np.isin(drawn[0][:, 1], drawn[1][:, 1]).any()


def test_an_exchange_reads_only_what_is_new(tmp_path, monkeypatch):
    take_turns(tmp_path, [(0, 5000), (1, 500), (0, 500)])
    sizes, read = [], progress.zlib.crc32
    with walker(tmp_path, 1) as second, walker(tmp_path, 0) as first:
        first.step(500)
        monkeypatch.setattr(
            progress.zlib, "crc32", lambda d, *c: sizes.append(len(d)) or read(d, *c)
        )
        second.walker.parts.exchange.run(second.context, 500)
        monkeypatch.undo()
    assert sizes == [10 * 3 * 8]


def test_a_large_or_late_checkpoint_is_not_written_at_each_exchange(tmp_path, monkeypatch):
    def checkpoints(name):
        with walker(tmp_path / name, 0) as simulation:
            store, steps = simulation.walker.store, []
            commit = store.commit
            store.commit = lambda step, states: (steps.append(step), commit(step, states))
            simulation.step(2200)
        return steps

    monkeypatch.setattr("openfes.simulation.dynamics.walker._CHECKPOINT_SECONDS", (300, 300))
    assert checkpoints("small") == [500, 1000, 1500, 2000, 2200]
    monkeypatch.setattr("openfes.simulation.dynamics.walker._EAGER_EXCHANGES", 2)
    with monkeypatch.context() as patch:
        patch.setattr("openfes.simulation.dynamics.walker._CHECKPOINT_SHARE", 1e-12)
        assert checkpoints("late and dear") == [500, 1000, 2200]
        patch.setattr("openfes.simulation.dynamics.walker._CHECKPOINT_SHARE", 1e12)
        assert checkpoints("late and cheap") == [500, 1000, 1500, 2000, 2200]
    monkeypatch.setattr("openfes.simulation.dynamics.walker._MAX_EXCHANGED_CHECKPOINT", 100)
    assert checkpoints("large") == [2200]


@pytest.mark.parametrize("turn", [1000, 730])
def test_walkers_that_take_turns_do_not_depend_on_the_clock(tmp_path, monkeypatch, turn):
    module = "openfes.simulation.dynamics.walker"
    monkeypatch.setattr(f"{module}._EAGER_EXCHANGES", 1)
    for name, share in [("slow disk", 1e-12), ("fast disk", 1e12)]:
        monkeypatch.setattr(f"{module}._CHECKPOINT_SHARE", share)
        monkeypatch.setattr(f"{module}._FINAL_CHECKPOINT_SHARE", share)
        with walker(tmp_path / name, 0) as first, walker(tmp_path / name, 1) as second:
            for _ in range(4):
                first.step(turn)
                second.step(turn)
    slow, fast = (rows_of(tmp_path / name, "samples") for name in ("slow disk", "fast disk"))
    assert np.array_equal(slow, fast)


def test_rows_that_have_not_arrived_are_left_for_later(tmp_path):
    take_turns(tmp_path, [(0, 3000)])
    path = tmp_path / "walker-0/hills-0.bin"
    whole = path.read_bytes()
    for stale in (whole[:-30], whole[:-48] + bytes(48)):
        path.write_bytes(stale)
        take_turns(tmp_path, [(1, 0)])
        assert not learnt(tmp_path, 1, "bias")["table0"].any()
    path.write_bytes(whole)
    take_turns(tmp_path, [(1, 0)])
    tables = [learnt(tmp_path, number, "bias")["table0"] for number in (0, 1)]
    np.testing.assert_allclose(*tables, atol=1e-12)


def test_a_walker_that_falls_back_is_noticed_and_followed(tmp_path, caplog):
    take_turns(tmp_path, [(0, 1000), (0, 400), (1, 1000)])
    (tmp_path / "walker-0/checkpoint.npz").write_bytes(b"damaged")
    take_turns(tmp_path, [(0, 1000), (1, 0), (0, 500), (1, 0)])
    assert "Walker 0 went back to an earlier checkpoint" in caplog.text
    assert rows_of(tmp_path, "exchanges")[1][-1, 2] == len(rows_of(tmp_path, "hills-0")[0])


@pytest.mark.parametrize(
    "method",
    [
        openfes.Umbrella(windows=13, equilibration=0.4, visit=1, width=0.03),
        openfes.BlueMoon(windows=13, equilibration=0.4, visit=1),
    ],
    ids=lambda method: method.name,
)
def test_windows_are_shared_out(tmp_path, method):
    with walker(tmp_path, 0, method=method) as simulation:
        steps = simulation.walker.spec.method.walker_steps(simulation.walker.spec.setup, 13 * 2200)
    take_turns(tmp_path, list(enumerate(steps))[:2], method=method)
    assert "lacks their windows: 2" in openfes.reconstruct(tmp_path).warnings[0]
    take_turns(tmp_path, [(2, steps[2])], method=method)
    visits = [one.visits() for one in StoredRun(tmp_path).walkers]
    centres = np.concatenate([centres[:, 0] for centres, _ in visits])
    np.testing.assert_allclose(np.sort(centres), np.linspace(-0.45, 0.45, 13), atol=1e-12)
    assert {sum(b - a for a, b in rows) for _, own in visits for rows in own.values()} == {200}
    surface = openfes.reconstruct(tmp_path, bins=31)
    assert rms(surface.free_energy - exact(surface.grids[0])) < 0.5
    with pytest.raises(InputError, match="walkers: this is 4, but the run stored"):
        walker(tmp_path, 0, walkers=4, method=method)
    with pytest.raises(InputError, match="only 13 windows"):
        walker(tmp_path / "new", 0, walkers=14, method=method)


def test_each_walker_of_a_single_sweep_finds_its_own_windows(tmp_path):
    method = openfes.SingleSweep(sweep=10, equilibration=0.2, visit=0.4)
    take_turns(tmp_path, [(0, 12_000), (1, 12_000)], walkers=2, method=method)
    for centres, _ in (one.visits() for one in StoredRun(tmp_path).walkers):
        assert np.diff(np.sort(centres[:, 0])).min() > 2 * 0.9 / 30
    surface = openfes.reconstruct(tmp_path, bins=31)
    assert rms((surface.free_energy - exact(surface.grids[0]))[surface.visited]) < 0.5


def test_a_run_of_format_1_takes_on_walkers(tmp_path):
    shutil.copytree(ROOT / "tests/data", tmp_path, dirs_exist_ok=True)
    run = tmp_path / "run-format-1"
    (before,) = rows_of(run, "samples")
    changes = {"dynamics.duration": "6 ps", "walkers": 2, "output.estimator": "hills"}
    openfes.run(run.with_suffix(".yaml"), changes)
    assert json.loads((run / "run.json").read_text())["format_version"] == 5
    first, second = rows_of(run, "samples")
    assert len(first) == len(second) == 300
    assert np.array_equal(first[:200], before)
    job = load_job(run.with_suffix(".yaml"), changes, walker=1)
    start(job.spec, run).close()
    assert learnt(run, 1, "exchanges")["walkers"].tolist() == [0]


def test_bad_walkers_are_refused(tmp_path, config):
    with pytest.raises(InputError, match="no walker 3 among 3"):
        walker(tmp_path, 3)
    with pytest.raises(OpenFESError, match="walkers"):
        openfes.run(config, {"walkers": 0})


TWO = ["--set=walkers=2", "--set=output.estimator=hills"]


def test_walkers_alone_and_the_last_writes_the_surface(config):
    run = config.parent / "run"
    assert "still to end: 0" in cli("run", config, *TWO, "--walker=1").stdout
    assert not (run / "fes.dat").exists()
    lines = cli("status", run).stdout.splitlines()
    assert "10 of 20 ps" in lines[0]
    assert lines[2].split()[:3] == ["0", "not", "started"]
    assert lines[3].split()[:6] == ["1", "finished", "10", "ps,", "100", "%"]
    assert float(lines[3].split()[6].replace(",", "")) > 0
    assert "Wrote" in cli("run", config, *TWO, "--walker=0").stdout


def test_a_last_walker_that_fails_leaves_the_surface_of_the_others(config, monkeypatch):
    def fail(*arguments):
        raise OpenFESError("no device")

    run, changes = config.parent / "run", {"walkers": 2, "output.estimator": "hills"}
    openfes.run_walker(config, 0, changes)
    monkeypatch.setattr("openfes.app.running.simulating.start", fail)
    with pytest.raises(OpenFESError, match="no device"):
        openfes.run_walker(config, 1, changes)
    assert "have no samples: 1" in openfes.Surface.load(run).warnings[0]
    monkeypatch.undo()
    assert not openfes.run(config, changes | {"walkers": 1}).warnings
