"""The estimators of correlation, against AR(1) series, whose inefficiency is known exactly."""

import subprocess
import sys

import numpy as np
import pytest
import torch
from scipy.signal import lfilter

from openfes.core.axis import Axis
from openfes.core.correlation import (
    batch_mean_square,
    effective_sample_size,
    mean_and_error,
    statistical_inefficiency,
)

SAMPLES = 40_000
COLUMNS = 40  # independent series, over which the estimates are averaged


def autoregressive(memory):
    """Return series xₜ = memory·xₜ₋₁ + noise, with a variance of 1."""
    noise = np.random.default_rng(0).normal(size=(SAMPLES, COLUMNS))
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0)


def exact_inefficiency(memory):
    return (1 + memory) / (1 - memory)


@pytest.mark.parametrize("convert", [np.array, torch.tensor], ids=["numpy", "torch"])
def test_batches_overlap_and_stay_within_their_piece(convert):
    pieces = [convert(np.array(piece)[:, None]) for piece in ([1.0, 2, 4], [100.0], [-3.0, 1])]
    found = batch_mean_square(pieces, 2)
    assert type(found) is type(pieces[0])
    assert found.tolist() == pytest.approx([(3**2 + 6**2 + 2**2) / 3])


@pytest.mark.parametrize("convert", [np.array, torch.tensor], ids=["numpy", "torch"])
@pytest.mark.parametrize("memory", [-0.6, 0.0, 0.8])
def test_the_inefficiency_of_an_autoregressive_series(memory, convert):
    pieces = [convert(piece) for piece in np.split(autoregressive(memory), 4)]
    found = float(statistical_inefficiency(pieces).mean())
    assert found == pytest.approx(exact_inefficiency(memory), rel=0.06)


@pytest.mark.parametrize("memory", [-0.6, 0.0, 0.8])
def test_the_error_of_the_mean_of_an_autoregressive_series(memory):
    means, errors = mean_and_error(5 + autoregressive(memory))
    assert means == pytest.approx(5, abs=0.06)
    assert SAMPLES * np.mean(errors**2) == pytest.approx(exact_inefficiency(memory), rel=0.1)


@pytest.mark.parametrize("memory", [0.0, 0.8])
def test_the_effective_size_of_an_autoregressive_series(memory):
    axes = [Axis("x", -5, 5)]
    sizes = [effective_sample_size(axes, column[:, None]) for column in autoregressive(memory).T]
    assert SAMPLES / np.mean(sizes) == pytest.approx(exact_inefficiency(memory), rel=0.06)


def test_only_the_autocorrelation_sees_that_one_drift_is_worth_few_samples():
    drift = np.linspace(-1, 1, 10_000)[:, None]
    assert effective_sample_size([Axis("x", -1, 1)], drift) == pytest.approx(3, abs=0.3)
    assert len(drift) / statistical_inefficiency([drift])[0] > 90


def test_a_short_series_has_no_error_bar():
    assert mean_and_error(np.ones((9, 1))) is None
    assert mean_and_error(np.ones((10, 1))) is not None


def test_arrays_need_no_torch():
    code = (
        "import sys, numpy; from openfes.core.correlation import statistical_inefficiency; "
        "statistical_inefficiency([numpy.ones((9, 1))]); assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
