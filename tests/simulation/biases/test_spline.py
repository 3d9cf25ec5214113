from unittest.mock import patch

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, KT, LENGTH, in_openmm
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.simulation.biases import spline
from openfes.simulation.biases.force import wall_thickness
from openfes.simulation.biases.spline import SplineTable


def gaussian(axes, point, centre, widths, height):
    offsets = np.array([a.difference(x, c) for a, x, c in zip(axes, point, centre, strict=True)])
    energy = height * np.exp(-0.5 * np.sum((offsets / widths) ** 2))
    return energy, energy * offsets / np.square(widths)


@pytest.mark.parametrize("first", [np.pi - 0.3, np.pi - 1e-9, np.pi, -np.pi, -np.pi + 0.2])
def test_hill_at_the_seam_of_a_non_square_grid(first):
    table = SplineTable([ANGLE, ANGLE2], [44, 31])
    evaluate = in_openmm(table)
    centre, widths = [np.pi - 0.01, -3.0], [0.3, 0.45]
    table.add_gaussian(centre, widths, 5.0)
    for second in (-2.8, 3.0):
        energy, force = evaluate([first, second])
        exact_energy, exact_force = gaussian(table.axes, [first, second], centre, widths, 5.0)
        assert energy == pytest.approx(exact_energy, abs=5e-3)
        assert force == pytest.approx(exact_force, abs=0.05)


@pytest.mark.parametrize(
    ("axes", "degree"),
    [
        ([LENGTH], 3),
        ([LENGTH, ANGLE], 3),
        ([ANGLE, LENGTH, ANGLE2], 2),
        ([ANGLE, LENGTH, ANGLE2, openfes.Axis("x", -1, 0)], 2),
    ],
)
def test_mixed_axes_in_one_to_four_dimensions(axes, degree):
    rng = np.random.default_rng(0)
    table = SplineTable(axes, [24 + index for index in range(len(axes))])
    assert table.degree == degree
    evaluate = in_openmm(table)
    widths = np.array([axis.span / 12 for axis in axes])
    centre = [axis.lower + 0.52 * axis.span for axis in axes]
    table.add_gaussian(centre, widths, 3.0)
    for point in centre + widths * rng.uniform(-1.5, 1.5, (10, len(axes))):
        energy, force = evaluate(point)
        exact_energy, exact_force = gaussian(axes, point, centre, widths, 3.0)
        assert energy == pytest.approx(table.value(point), abs=1e-10)
        assert energy == pytest.approx(exact_energy, abs=0.02)
        assert force * widths == pytest.approx(exact_force * widths, abs=0.06)


def test_bias_keeps_its_edge_value_inside_a_wall():
    table = SplineTable([LENGTH], [40])
    evaluate = in_openmm(table)
    table.add_gaussian([LENGTH.upper - 0.05], [0.1], 3.0)
    at_edge, force_at_edge = evaluate([LENGTH.upper - 1e-9])
    assert at_edge > 3.0
    assert force_at_edge[0] == pytest.approx(0, abs=1e-4)
    thickness = wall_thickness(LENGTH)
    assert evaluate([LENGTH.upper + thickness])[0] == pytest.approx(at_edge + KT / 2)
    assert evaluate([50.0])[1][0] == pytest.approx(evaluate([5.0])[1][0])
    assert evaluate([50.0])[1][0] < 0 < evaluate([-50.0])[1][0]


@given(st.sampled_from([ANGLE, LENGTH]), st.floats(0, 1), st.sampled_from([2, 3]))
def test_evenly_spread_hills_are_flat_up_to_the_edges(axis, fraction, degree):
    with patch.dict(spline._DEGREES, {1: degree}):
        table = SplineTable([axis], [40])
    for centre in axis.lower + axis.span * (np.arange(50) + 0.5) / 50:
        table.add_gaussian([centre], [axis.span / 20], 1.0)
    exact = 50 / 20 * np.sqrt(2 * np.pi)
    assert table.value([axis.lower + fraction * axis.span]) == pytest.approx(exact, rel=1e-6)
