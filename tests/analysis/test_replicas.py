"""Independent replicas start apart, share no bias, and put their scatter into the error bars."""

from dataclasses import replace

import hidden_chain
import numpy as np
import pytest
from helpers import ANGLE, rms, stream

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.accuracy import visited_error_bar

COUNT = 6


@pytest.fixture(scope="module")
def trapped(tmp_path_factory):
    """Return a run whose replicas each stay in their first state of the hidden torsion."""
    directory = tmp_path_factory.mktemp("replicas")
    for walker in range(COUNT):
        team = {"walker": walker, "replicas": COUNT}
        hidden_chain.run(directory, 20_000, method=openfes.Metadynamics(height=1), team=team)
    return directory


def test_replicas_start_in_different_states_and_that_is_a_warning(trapped):
    (torsion,) = StoredRun(trapped).torsions
    assert len(torsion.angles) > 1
    assert torsion.states.changes == 0
    assert "never, but differs between walkers" in " ".join(openfes.reconstruct(trapped).warnings)


def test_a_replica_is_what_it_would_be_without_the_others(trapped, tmp_path):
    team = {"walker": 3, "replicas": COUNT}
    hidden_chain.run(tmp_path, 20_000, method=openfes.Metadynamics(height=1), team=team)
    beside_others = StoredRun(trapped).walkers[3].streams["samples"].read()
    assert np.array_equal(stream(tmp_path), beside_others)


@pytest.mark.parametrize("estimator", ["gpr", "histogram"])
def test_the_error_bars_take_in_the_scatter_of_trapped_replicas(trapped, estimator):
    data, estimator = StoredRun(trapped).measurements(), ESTIMATORS[estimator]()
    # As if the slow motion were no watched torsion, whose long blocks would hold the scatter too.
    data = replace(data, forces=tuple(replace(series, memory=0.0) for series in data.forces))
    surface = estimated(data, estimator, 36, "cpu")
    as_walkers = estimated(replace(data, independent=False), estimator, 36, "cpu")
    exact = hidden_chain.exact_along_phi(surface.grids[0])
    assert np.array_equal(surface.free_energy, as_walkers.free_energy)
    error = rms(surface.free_energy - exact)
    assert visited_error_bar(as_walkers) < visited_error_bar(surface)
    assert error < 3 * visited_error_bar(surface)
    if estimator.name == "histogram":  # GPR sees much of the scatter in the noise of the forces
        assert error > 3 * visited_error_bar(as_walkers)


@pytest.mark.parametrize("count", [2, 5, 16])
def test_the_error_bar_is_the_standard_error_of_the_replicas_mean(count):
    rng = np.random.default_rng(count)
    amplitudes = 10 + 2 * rng.standard_normal(count)
    series = []
    for amplitude in amplitudes:
        phi = rng.uniform(-np.pi, np.pi, (2000, 1))
        series.append(ForceSeries.in_memory(phi, rng.normal(amplitude * np.sin(phi), 0.5)))
    data = Measurements((ANGLE,), 300.0, tuple(series), independent=True)
    groups = [amplitudes[first::8].mean() for first in range(min(8, count))]
    expected = np.std(groups, ddof=1) / np.sqrt(len(groups)) / np.sqrt(2)  # the RMS of a cosine
    found = visited_error_bar(estimated(data, openfes.GPR(), 36, "cpu"))
    assert found == pytest.approx(expected, rel=0.15)


def test_the_hills_of_replicas_are_averaged_and_not_exported(trapped, tmp_path):
    hills = openfes.reconstruct(trapped, estimator="hills", bins=36)
    assert np.ptp(hills.free_energy) < 1.5 * np.ptp(openfes.reconstruct(trapped).free_energy)
    with pytest.raises(InputError, match="each replica"):
        openfes.export(trapped, tmp_path / "HILLS")


def test_replicas_are_one_setting_and_a_run_can_gain_more(config):
    run, short = config.parent / "run", {"dynamics.duration": "2 ps"}
    openfes.run(config, short)
    assert "Replicas: 2, for 4 ps in all" in openfes.check(config, short | {"replicas": 2})
    openfes.run(config, short | {"replicas": 2})
    assert StoredRun(run).manifest.independent
    assert "exchanges" not in StoredRun(run).manifest.streams
    assert load_job(run / "resolved.yaml", {}).spec.setup.independent
    with pytest.raises(OpenFESError, match=r"3 walkers with one bias.*has 2 replicas"):
        openfes.run(config, short | {"walkers": 3})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"replicas": 2, "walkers": 2}, "remove either walkers or replicas"),
        ({"replicas": 2, "method": "umbrella"}, "has no replicas"),
        ({"replicas": 0}, "does not fit"),
        ({"replicas": 1001}, "at most 1,000"),
    ],
)
def test_bad_replicas_are_refused(config, changes, message):
    with pytest.raises(OpenFESError, match=f"replicas.*{message}"):
        openfes.check(config, changes)
