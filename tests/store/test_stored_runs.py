"""Runs that released versions stored still open, whole, and go on."""

import shutil

import numpy as np
import pytest
from helpers import ROOT, snapshot, stream

import openfes
from openfes.store.reader import StoredRun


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
    assert openfes.compare(openfes.reconstruct(run, estimator=estimator, bins=12), run).rms < 0.5
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "8 ps"})
    assert stream(run)[-1, 0] == 4000
    for key, rows in before.items():
        np.testing.assert_array_equal(stream(run, key)[: len(rows)], rows)
