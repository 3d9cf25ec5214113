import numpy as np
import pytest
from helpers import ANGLE, LENGTH, dipeptide_simulation, in_openmm, phi_psi, stream
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError
from openfes.simulation.biases.force_table import ForceTable, ramp


def test_the_ramp_rises_from_half_of_full_samples_to_all():
    assert ramp(np.array([0, 50, 60, 75, 100, 900]), 100) == pytest.approx([0, 0, 0.2, 0.5, 1, 1])


@pytest.fixture(scope="module")
def table():
    table = ForceTable([ANGLE, LENGTH], [7, 5], continuous=1)
    table.set_slopes(np.random.default_rng(0).normal(0, 10, (35, 2)))
    return table, in_openmm(table)


@given(st.integers(0, 6), st.integers(0, 4), st.floats(0.01, 0.99), st.floats(0.01, 0.99))
def test_openmm_applies_the_force_of_the_bin(table, first, second, across, along):
    table, evaluate = table
    point = [-np.pi + (first + across) * 2 * np.pi / 7, 0.5 + (second + along) * 0.4]
    assert evaluate(point)[1] == pytest.approx(-table.coefficients[first, second, :2])
    assert table.forces_at(np.array([point]))[0] == pytest.approx(evaluate(point)[1])


def test_the_energy_has_no_jump_along_the_axis_that_a_barostat_scales(table):
    _, evaluate = table
    for edge in (0.5, 0.9, 1.3, 2.1, 2.5):
        assert evaluate([0, edge - 1e-9])[0] == pytest.approx(
            evaluate([0, edge + 1e-9])[0], abs=1e-6
        )


def test_the_bias_is_the_ramped_mean_of_the_samples_so_far(tmp_path):
    """Semi-eABF records it for its direct CV."""
    method = openfes.SemiEABF(bins=8, full_samples=40, update_interval="0.2 ps")
    with dipeptide_simulation(tmp_path, method=method) as simulation:
        simulation.step(3000)
    samples, extended = stream(tmp_path), stream(tmp_path, "extended")
    bins = (np.column_stack([extended[:, 1], samples[:, 2]]) + np.pi) // (np.pi / 4) @ [8, 1]
    expected = []
    for row, own in enumerate(bins):
        forces = samples[: row // 10 * 10, 4][bins[: row // 10 * 10] == own]
        expected.append(-np.clip(len(forces) / 20 - 1, 0, 1) * forces.sum() / max(len(forces), 1))
    assert np.abs(expected).max() > 1
    assert extended[:, 4] == pytest.approx(expected)


@pytest.mark.parametrize(
    "method", [openfes.ABF(bins=36, full_samples=20), openfes.ABFGPR()], ids=["abf", "abf-gpr"]
)
def test_it_carries_the_dipeptide_over_its_barrier(tmp_path, method):
    with dipeptide_simulation(tmp_path, phi_psi()[:1], method) as simulation:
        simulation.step(100_000)
    assert np.histogram(stream(tmp_path)[:, 1], 12, (-np.pi, np.pi))[0].min() > 0


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (openfes.ABF(bins=[8, 8, 8]), "one for each of the 2 CVs"),
        (openfes.ABF(bins=2000), "the limit is 1,000,000"),
        (openfes.SemiEABF(direct="chi"), "there is no CV 'chi'"),
        (openfes.SemiEABF(direct=["phi", "psi"]), "one direct CV and one extended one"),
        (openfes.ABFGPR(length="1 nm"), r"method\.length: '1 nm' is a length"),
    ],
)
def test_bad_settings(tmp_path, method, message):
    with pytest.raises(InputError, match=message):
        dipeptide_simulation(tmp_path, method=method)
