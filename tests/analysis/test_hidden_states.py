"""What the error bars, the target error and the report make of torsions outside the CVs."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from helpers import ANGLE, LENGTH, stream
from html_page import Page

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.report.traces import crossings
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.rotamers import States
from openfes.gpr.regression import _widening

PSI = {"cvs": {"psi": {"dihedral": "psi ALA2"}}, "method": "auto"}


def telegraph(rng, count, dwell):
    """Return ±1, which changes sign after `dwell` rows on average. So many rows are worth one."""
    return 1 - 2.0 * (np.cumsum(rng.random(count) < 1 / dwell) % 2)


def test_the_memory_of_two_states_is_their_dwell_time_and_one_state_has_none():
    rng = np.random.default_rng(0)
    wobble = 0.2 * rng.standard_normal(100_000)
    assert States.of([telegraph(rng, 100_000, 50) + wobble]).memory() == pytest.approx(50, rel=0.2)
    assert States.of([wobble]).memory() == 0


def test_the_error_bars_hold_the_slow_noise_of_a_hidden_state():
    """The hidden state adds ±3 cos z to the surface, so the exact error is 3 cos z · √(g/n)."""
    count, dwell, bars = 8000, 400, {0: [], 1: []}
    for seed in range(6):
        rng = np.random.default_rng(seed)
        z = rng.uniform(-np.pi, np.pi, (count, 1))
        slopes = 10 + 3 * telegraph(rng, count, dwell)[:, None]
        series = ForceSeries.in_memory(z, slopes * np.sin(z) + rng.standard_normal(z.shape))
        for known in bars:
            data = Measurements((ANGLE,), 300, (replace(series, memory=known * dwell),))
            bars[known].append(estimated(data, openfes.GPR(), 24, "cpu").deviations.var(1).mean())
    exact = 3**2 / 2 * dwell / count
    assert np.sqrt(np.mean(bars[0]) / exact) < 0.6
    assert np.sqrt(np.mean(bars[1]) / exact) == pytest.approx(1, abs=0.25)


def test_two_error_bars_from_few_blocks_cover_as_often_as_those_from_many():
    rng, coverages = np.random.default_rng(0), []
    for count in (8, 16, 64):
        blocks = rng.standard_normal((50_000, count))
        bars = _widening(count) * blocks.std(axis=1, ddof=1) / np.sqrt(count)
        coverages.append(np.mean(np.abs(blocks.mean(axis=1)) < 2 * bars))
    assert coverages == pytest.approx([0.95] * 3, abs=0.005)


def test_a_target_is_not_reached_while_a_torsion_has_changed_too_seldom(config, caplog):
    """The replicas start on both sides of the barrier of φ, and stay there."""
    caplog.set_level(logging.INFO)
    changes = PSI | {"dynamics.duration": "150 ps", "dynamics.target_error": "5 kcal/mol"}
    changes |= {"replicas": 3, "dynamics.turn_torsions": False}
    surface = openfes.run(config, changes)
    assert len(stream(config.parent / "run")) == 7500
    assert "cannot be trusted, because these torsions" in surface.warnings[-1]
    assert "phi ALA2" in surface.warnings[-1]


def test_crossings_count_whole_passes_also_across_chunks():
    places = np.array([0.1, 0.5, 0.15, 0.7, 0.9, 0.5, 0.95, 0.3, 0.05, 0.85])
    values = LENGTH.lower + LENGTH.span * places
    assert crossings(LENGTH, 0.0, iter(np.array_split(values, 4))) == 3
    assert crossings(ANGLE, 3.0, iter([np.array([3.1, -3.1, 1.5, 0.1, -1.5, -3.0])])) == 2


@pytest.mark.parametrize(("route", "words"), [("moves", " of 3,000"), ("bias", "by a bias")])
def test_the_report_shows_the_cv_and_the_hidden_torsion(config, route, words):
    changes = {"dynamics.duration": "100 ps", "dynamics.turn_by": route, "output.report": True}
    openfes.run(config, PSI | changes)
    page = Page((config.parent / "run" / "report.html").read_text())
    assert "The CVs against time" in page.text
    row = page.text.partition("Torsions outside the CVs")[2].partition("phi ALA2")[2].split("\n")[0]
    assert words in row
    assert " %)" in row
    assert page.tags.count("img") == 5
