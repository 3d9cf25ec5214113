"""The estimators' settings: which estimator they reach, their limits, and their notices."""

import numpy as np
import pytest

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements
from openfes.gpr.exact import MAX_NUMBERS

ANGLES = [openfes.Axis.angle(name) for name in ("a", "b", "c")]


def test_settings_without_a_name_go_to_the_default_estimator_of_the_input(tmp_path):
    rng = np.random.default_rng(0)
    for centre in range(3):
        rows = np.column_stack([np.arange(400), rng.normal(0.4 + centre / 10, 0.05, 400)])
        np.savetxt(tmp_path / f"{centre}.dat", rows)
    (tmp_path / "meta.dat").write_text("0.dat 0.4 1000\n1.dat 0.5 1000\n2.dat 0.6 1000\n")
    rows = np.column_stack([np.arange(2000), rng.normal(size=2000), np.zeros(2000)])
    np.savetxt(tmp_path / "COLVAR", rows, header="#! FIELDS time x metad.bias", comments="")
    for file, name, options in (
        ("meta.dat", "wham", {"units": ["kJ/mol", "nm"]}),
        ("COLVAR", "histogram", {"bias": ["metad.bias"]}),
    ):
        unnamed, named = (
            openfes.reconstruct(tmp_path / file, estimator=settings, temperature=300, **options)
            for settings in ({"cells": 12}, {"name": name, "cells": 12})
        )
        assert np.array_equal(unnamed.free_energy, named.free_energy)
        with pytest.raises(InputError, match=rf"estimator\.solver.*'{name}', the default"):
            openfes.reconstruct(
                tmp_path / file, estimator={"solver": "exact"}, temperature=300, **options
            )


@pytest.mark.parametrize(
    ("name", "settings", "count", "message"),
    [
        ("mean-force", {"cells": 10_001}, 1, "10,000 cells along a CV"),
        ("czar", {"cells": 10**6}, 2, "10,000 cells along a CV"),
        ("wham", {"cells": 500}, 2, "200,000 cells"),
        ("gpr", {"basis_size": 10**400}, 1, "basis_size.*12,000"),
        ("gpr", {"inducing_grid": 30}, 3, "inducing_grid.*12,000"),
    ],
)
def test_a_size_past_its_limit_is_refused(name, settings, count, message):
    with pytest.raises(InputError, match=message):
        ESTIMATORS[name](**settings).check(ANGLES[:count])


@pytest.mark.parametrize("name", ["wham", "mbar"])
def test_too_many_windows_are_refused_without_any_samples(name):
    ESTIMATORS[name]().check_windows(2000, ANGLES[:2])
    with pytest.raises(InputError, match="2,500 windows are too many"):
        ESTIMATORS[name]().check_windows(50 * 50)
    with pytest.raises(InputError, match="windows times cells"):
        ESTIMATORS[name](cells=400).check_windows(400, ANGLES[:2])


def test_the_exact_solver_refuses_too_many_numbers_before_it_fits():
    exact, points = openfes.GPR(solver="exact"), np.zeros((MAX_NUMBERS + 1, 1))
    exact.check_samples(MAX_NUMBERS, ANGLES[:1])
    openfes.GPR().check_samples(10**9, ANGLES)
    with pytest.raises(InputError, match="5,000 samples give 15,000"):
        exact.check_samples(5000, ANGLES)
    with pytest.raises(InputError, match="5,000 windows give 15,000"):
        openfes.GPR(solver="exact", forces="windows").check_windows(5000, ANGLES)
    with pytest.raises(InputError, match="12,001 samples"):
        openfes.reconstruct_from_forces(ANGLES[:1], points, points, estimator=exact)


def test_fixed_hyperparameters_say_that_they_drop_the_pair_terms():
    def notices(count, **settings):
        return list(openfes.GPR(**settings).warnings(Measurements(tuple(ANGLES[:count]), 300)))

    fixed = {"length": "60 deg", "amplitude": "10 kJ/mol"}
    assert "orders: [2, 3]" in notices(3, **fixed)[0]
    assert not notices(3) + notices(2, **fixed) + notices(3, orders=[3], **fixed)
