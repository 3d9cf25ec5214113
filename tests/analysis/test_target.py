"""A run stops when its error bar reaches the target, and says why it stopped."""

import logging

import pytest
from helpers import cli, stream

import openfes
from openfes.analysis.target import describe_stop
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError
from openfes.core.units import KCAL
from openfes.store.goal import Goal, Verdict
from openfes.surface.accuracy import error_bar

# Changes to the config that leave one CV, and more time than the targets need.
PHI = {"cvs": {"phi": {"dihedral": "phi ALA2"}}, "method": "auto", "dynamics.duration": "1 ns"}


def test_a_run_stops_at_the_target_or_the_duration_and_says_which(config, caplog):
    caplog.set_level(logging.INFO)
    run = config.parent / "run"
    loose = PHI | {"dynamics.target_error": "0.5 kcal/mol"}
    surface = openfes.run(config, loose)
    rows = len(stream(run))
    assert 5000 <= rows < 15_000
    assert error_bar(surface, None) < 0.5 * KCAL
    assert f"Stopped at the target error, after {rows / 50:g} ps" in caplog.text
    status = cli("status", run).stdout
    assert "finished" in status
    assert "The target error is reached" in status
    openfes.run(run / "resolved.yaml")
    assert len(stream(run)) == rows

    longer = {"dynamics.target_error": "0.01 kcal/mol", "dynamics.duration": f"{rows / 50 + 10} ps"}
    openfes.run(config, PHI | longer)
    assert len(stream(run)) == rows + 500
    assert "by the duration, before the target error" in openfes.Surface.load(run).warnings[-1]


def test_only_the_region_of_interest_counts(config):
    changes = {"method": "none", "dynamics.duration": "110 ps", "dynamics.target_error": "3 kJ/mol"}
    cvs = {"cvs": {"psi": {"dihedral": "psi ALA2", "range": ["-20 deg", "200 deg"]}}}
    surface = openfes.run(config, changes | cvs | {"dynamics.target_below": "4 kJ/mol"})
    assert error_bar(surface, 4) < error_bar(surface, None)
    assert len(stream(config.parent / "run")) == 5000


def test_a_histogram_does_not_meet_a_target_in_one_basin_and_a_stale_verdict_is_ignored(config):
    run, plain = config.parent / "run", PHI | {"method": "none", "dynamics.duration": "110 ps"}
    changes = plain | {"output.estimator": "histogram", "dynamics.target_error": "20 kJ/mol"}
    assert "is unvisited, and has no error bar" in openfes.run(config, changes).warnings[-1]
    assert len(stream(run)) == 5500

    goal = Goal.read(run)
    Verdict(target=goal.target, next_look=0, reached_at=55_000).save(run)
    assert goal.reached(run)
    assert not load_job(config, changes | {"output.estimator": "gpr"}).goal.reached(run)
    Verdict(target=goal.target, next_look=0, reached_at=55_001).save(run)
    assert not goal.reached(run)

    longer = load_job(config, changes | {"dynamics.duration": "1 ns"}).goal
    assert (
        "is unfinished, at 110 ps" in describe_stop(run, longer, openfes.Surface.load(run)).message
    )


def test_walkers_stop_together(config):
    changes = {"walkers": 2, "dynamics.target_error": "1 kcal/mol", "dynamics.duration": "5 ns"}
    openfes.run(config, PHI | changes)
    status = cli("status", config.parent / "run").stdout
    assert status.count("finished") == 2
    assert float(status.split()[1].replace(",", "")) < 2000


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dynamics.target_error": "1 kJ/mol", "output.estimator": "hills"}, "has no error bars"),
        ({"dynamics.target_error": 0.1}, "unit"),
        ({"target_error": "1 kJ/mol"}, "Move it to dynamics.target_error"),
        ({"method.target_error": "1 kJ/mol"}, "Move it to dynamics.target_error"),
    ],
)
def test_a_target_that_cannot_work_is_refused(config, changes, message):
    with pytest.raises(OpenFESError, match=f"target_error.*{message}"):
        openfes.run(config, changes)
