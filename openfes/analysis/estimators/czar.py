"""The estimators of Lesage et al. that undo the blur of the springs: CZAR, and Zheng and Yang's.

Here z is a CV, λ is its extended variable, and κ is the stiffness of the spring between them.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import CellEstimator
from openfes.analysis.estimators.mean_force import integrate_forces, integrate_positions
from openfes.core.arrays import Floats
from openfes.core.cells import Cells
from openfes.core.measurements.data import ForceSeries, Measurements, SpringSeries, Supply
from openfes.core.papers import LESAGE

# A cell with few samples has no sound covariance of z − λ. Each cell therefore starts with this
# many imagined samples, which have the variance kT/κ that the spring alone would allow.
_PRIOR_SAMPLES = 10.0


class CZAR(CellEstimator):
    """The corrected z-averaged restraint estimator, for runs with extended variables.

    It integrates A′(z) = −kT d ln ρ(z)/dz + κ(⟨λ | z⟩ − z). Here ρ is the sampled density of the CV
    z, λ is the extended variable, and κ is the stiffness of the spring between them. For a CV that
    is not extended, the second term is the mean force of the bias on the CV. The springs do not
    blur the surface, and it has error bars.
    """

    name: ClassVar[str] = "czar"
    papers: ClassVar[tuple[str, ...]] = (LESAGE,)
    needs: ClassVar[Supply] = Supply.SPRINGS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        positions = [series.on_cvs(data.kT) for series in data.springs]
        return integrate_positions(Cells.over(data.axes, self.cells), positions, grids)


class ZhengYang(CellEstimator):
    """The estimator of Zheng and Yang, for runs with an extended variable λ for every CV z.

    It is umbrella integration, with each cell of λ as a window. It takes z to be Gaussian in each
    window, which holds for stiff springs. It gives no error bars, because its main error comes from
    that assumption.
    """

    name: ClassVar[str] = "zheng-yang"
    papers: ClassVar[tuple[str, ...]] = (LESAGE,)
    has_errors: ClassVar[bool] = False
    needs: ClassVar[Supply] = Supply.ALL_SPRINGS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        cells = Cells.over(data.axes, self.cells)
        stiffness = np.array(data.springs[0].stiffness)
        means, covariances = _stretch_moments(cells, data.springs, data.kT / stiffness)
        curvatures = data.kT * np.linalg.inv(covariances)

        def as_forces(series: SpringSeries) -> ForceSeries:
            """Return the mean force at each sample's z, as the Gaussian of its window has it."""

            def read(start: int, stop: int) -> tuple[Floats, Floats]:
                values, lambdas, spring_forces = series.read(start, stop)
                windows, inside = cells.locate(lambdas)
                spring_forces = spring_forces[inside]
                offsets = -spring_forces / stiffness - means[windows]
                slopes = np.einsum("nij,nj->ni", curvatures[windows], offsets) + spring_forces
                return values[inside], -slopes

            return ForceSeries(series.count, read)

        forces = [as_forces(series) for series in data.springs]
        return integrate_forces(cells, forces, grids, error_bars=False)


def _stretch_moments(
    cells: Cells, springs: Sequence[SpringSeries], free_variances: Floats
) -> tuple[Floats, Floats]:
    """Return the mean and the covariance of the stretch z − λ in each cell of λ.

    The stretch is used because the covariance of z itself would include the cell's own width.
    `free_variances` are kT/κ for each CV.
    """
    cv_count = len(cells.axes)
    totals = np.zeros((1 + cv_count + cv_count**2, cells.size))
    for series in springs:
        for lambdas, on_lambdas in series.on_lambda().chunks():
            stretches = on_lambdas / np.array(series.stiffness)
            products = (stretches[:, :, None] * stretches[:, None, :]).reshape(len(stretches), -1)
            totals += cells.totals(lambdas, np.hstack([stretches, products]))
    counts, sums, squares = np.hsplit(totals.T, [1, 1 + cv_count])
    means = sums / np.maximum(counts, 1)
    scatter = squares.reshape(-1, cv_count, cv_count) - sums[:, :, None] * means[:, None, :]
    scatter += _PRIOR_SAMPLES * np.diag(free_variances)
    return means, scatter / (counts[:, :, None] + _PRIOR_SAMPLES)
