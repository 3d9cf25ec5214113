import numpy as np
import pytest

from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.grid import cardinal_spline, interpolant


@pytest.mark.parametrize("shape", [(100_000, 8), (60, 5000)])
def test_a_fine_grid_is_interpolated_without_a_square_matrix(shape):
    axes = [Axis.angle("phi"), Axis("x", 0, 2)]

    def exact(points):
        return np.cos(points[..., 0]) * points[..., 1] ** 3

    grid = mesh([axis.points(count) for axis, count in zip(axes, shape, strict=True)])
    points = np.random.default_rng(1).uniform([-np.pi, 0], [np.pi, 2], (50, 2))
    assert interpolant(axes, exact(grid))(points) == pytest.approx(exact(points), abs=1e-5)


def test_weights_that_would_not_fit_are_refused():
    with pytest.raises(InputError, match="the limit for this is 10,000"):
        cardinal_spline(Axis.angle("phi"), 100_000)
