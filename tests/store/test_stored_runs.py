"""Runs that released versions stored still open, whole, and go on."""

import shutil
import sys

import numpy as np
import pytest
from helpers import ROOT, snapshot, stream

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.simulation.dynamics.start import start


@pytest.fixture
def stored(tmp_path):
    shutil.copytree(ROOT / "tests/data", tmp_path, dirs_exist_ok=True)
    return tmp_path / "run-format-1"


def test_format_1_gives_its_surface_and_is_not_changed(stored):
    before = snapshot(stored)
    assert stream(stored).shape == (200, 5)
    assert stream(stored, "hills-0").shape == (30, 4)
    saved = openfes.Surface.load(stored / "fes.dat")
    offsets = openfes.reconstruct(stored, bins=12).free_energy - saved.free_energy
    # The estimator may improve, so it need only stay within the error bars that were saved.
    seen = saved.visited
    assert offsets[seen].std() < saved.error[seen].mean() < saved.free_energy[seen].std()
    assert snapshot(stored) == before


def test_format_2_with_one_walker_steering_and_one_on_hills_opens_and_is_extended(stored):
    run = stored.with_name("auto-format-2")

    def streams():
        return [{k: s.read() for k, s in one.streams.items()} for one in StoredRun(run).walkers]

    before = streams()
    assert [(len(one["samples"]), len(one["refits"])) for one in before] == [(5000, 0), (5000, 2)]
    assert openfes.compare(openfes.reconstruct(run, bins=12), run).rms < 1e-3
    assert openfes.compare(openfes.reconstruct(run, estimator="histogram", bins=12), run).rms < 5
    for walker in (0, 1):
        job = load_job(run / "resolved.yaml", {}, walker=walker)
        with start(job.spec, run) as simulation:
            simulation.step(6000)
    after = streams()
    for old, new in zip(before, after, strict=True):
        assert new["samples"][-1, 0] == 56_000
        for key, rows in old.items():
            np.testing.assert_array_equal(new[key][: len(rows)], rows)
    assert len(after[1]["refits"]) > 2
    assert len(after[1]["hills-0"]) == len(before[1]["hills-0"])


def test_format_1_is_extended(stored):
    samples, hills = stream(stored), stream(stored, "hills-0")
    openfes.run(stored.with_suffix(".yaml"), {"dynamics.duration": "6 ps"})
    np.testing.assert_array_equal(stream(stored)[:, 0], np.arange(10, 3001, 10))
    np.testing.assert_array_equal(stream(stored)[:200], samples)
    np.testing.assert_array_equal(stream(stored, "hills-0")[:30], hills)
    assert len(stream(stored, "hills-0")) > 30


@pytest.mark.parametrize(
    ("name", "estimator"),
    [
        ("wtm-eabf", "czar"),
        ("umbrella", "wham"),
        ("greens-function", "hills-average"),
        ("opes", "histogram"),
    ],
)
def test_format_1_of_other_methods_opens_and_is_extended(stored, name, estimator):
    run = stored.with_name(f"{name}-format-1")
    before = {key: one.read() for key, one in StoredRun(run).walkers[0].streams.items()}
    # The saved surface has six decimals.
    assert openfes.compare(openfes.reconstruct(run, estimator=estimator, bins=12), run).rms < 1e-5
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "8 ps"})
    assert stream(run)[-1, 0] == 4000
    for key, rows in before.items():
        np.testing.assert_array_equal(stream(run, key)[: len(rows)], rows)


@pytest.mark.parametrize(("route", "replicas"), [("moves", 2), ("bias", 1)])
def test_format_3_opens_and_goes_on_turning_its_torsion(stored, route, replicas):
    run = stored.with_name(f"{route}-format-3")

    def streams():
        return [{k: s.read() for k, s in one.streams.items()} for one in StoredRun(run).walkers]

    before, saved, surface = streams(), openfes.Surface.load(run), openfes.reconstruct(run, bins=12)
    assert [len(one["samples"]) for one in before] == [500] * replicas
    assert openfes.compare(surface, saved).rms < 1e-3
    np.testing.assert_allclose(surface.error, saved.error, rtol=0.2, atol=1e-3)
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "12 ps"})
    for old, new in zip(before, streams(), strict=True):
        assert len(new["samples"]) == 600
        for key, rows in old.items():
            np.testing.assert_array_equal(new[key][: len(rows)], rows)
    if route == "moves":
        assert StoredRun(run).torsions[0].tried == 720
    else:
        assert len(stream(run, "barriers")) == 600


@pytest.mark.parametrize(("name", "growing"), [("ladder", "rungs"), ("prior", "refits")])
def test_format_3_goes_on_with_its_ladder_or_its_prior(stored, name, growing):
    run = stored.with_name(f"{name}-format-3")
    before = {key: one.read() for key, one in StoredRun(run).walkers[0].streams.items()}
    assert openfes.compare(openfes.reconstruct(run, bins=12), run).rms < 1e-3
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "24 ps"})
    for key, rows in before.items():
        np.testing.assert_array_equal(stream(run, key)[: len(rows)], rows)
    assert len(stream(run, growing)) > len(before[growing]) > 1
    assert (len(stream(run, "hills-0")) == 0) == (name == "prior")


def test_format_3_goes_on_with_its_restraints_its_monitored_cvs_and_its_model(stored):
    run = stored.with_name("restraints-format-3")
    before = {key: stream(run, key) for key in ("samples", "monitored")}
    assert [rows.shape for rows in before.values()] == [(600, 3), (120, 4)]
    assert openfes.compare(openfes.reconstruct(run, bins=12), run).rms < 1e-3
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "18 ps"})
    for key, rows in before.items():
        assert len(stream(run, key)) == 1.5 * len(rows)
        np.testing.assert_array_equal(stream(run, key)[: len(rows)], rows)
    assert openfes.reconstruct(run, cvs=["slow"], bins=6).visited.all()


def test_format_4_goes_on_measuring_by_its_positions(stored):
    run = stored.with_name("positions-format-4")
    before = {key: one.read() for key, one in StoredRun(run).walkers[0].streams.items()}
    assert before["samples"].shape == (240, 3)
    saved, surface = openfes.Surface.load(run), openfes.reconstruct(run, bins=12)
    assert openfes.compare(surface, saved).rms < 1e-3
    np.testing.assert_allclose(surface.error, saved.error, rtol=0.2, atol=1e-3)
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "30 ps"})
    for key, rows in before.items():
        np.testing.assert_array_equal(stream(run, key)[: len(rows)], rows)
    assert len(stream(run)) == len(stream(run, "barriers")) == 300


def test_a_small_molecule_goes_on_without_the_libraries_that_built_it(stored, monkeypatch):
    blocked = ("rdkit", "openff", "openmmforcefields", "pdbfixer")
    for name in {*blocked, *sys.modules}:
        if name.partition(".")[0] in blocked:
            monkeypatch.setitem(sys.modules, name, None)
    run = stored.with_name("smiles-format-3")
    before = stream(run)
    assert openfes.compare(openfes.reconstruct(run, bins=12), run).rms < 1e-3
    changes = {"dynamics.duration": "12 ps", "cvs.turn.dihedral": "smarts OCCCl"}
    openfes.run(run / "resolved.yaml", changes)
    assert len(stream(run)) == 600
    np.testing.assert_array_equal(stream(run)[:500], before)


def test_format_5_goes_on_from_its_atoms_and_its_supplements(stored):
    run = stored.with_name("atoms-format-5")
    before = {key: stream(run, key) for key in ("samples", "monitored")}
    assert [rows.shape for rows in before.values()] == [(300, 3), (60, 2)]
    assert openfes.compare(openfes.reconstruct(run, bins=12), run).rms < 1e-3
    spec = load_job(run, {}).spec
    assert spec.unbiased.monitored[0].values(spec.start) == pytest.approx(0, abs=1e-6)
    openfes.run(run, {"dynamics.duration": "9 ps"})
    for key, rows in before.items():
        assert len(stream(run, key)) == 1.5 * len(rows)
        np.testing.assert_array_equal(stream(run, key)[: len(rows)], rows)
