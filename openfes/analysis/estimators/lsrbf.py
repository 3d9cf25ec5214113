"""The free energy from forces, by a least-squares fit of radial basis functions."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from openfes.analysis.estimators.base import GradientFit, GridEstimate
from openfes.analysis.estimators.gradients import GradientSeries
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, widened
from openfes.core.measurements.data import Measurements
from openfes.core.papers import STECHER
from openfes.core.quantities import PerCV, per_cv

_CENTRES = {1: 30, 2: 250}  # by dimension, when there are too many points to centre one on each
_MOST_CENTRES = 800
_CLUSTERED = 20_000  # samples that place the centres
_CUTOFF = 1e-7  # singular values below this share of the largest are dropped
_ROWS = 4000  # samples added to the factorisation at a time


class LSRBF(GradientFit):
    """A(z) = Σ aₖ exp(−|z − zₖ|²/2l²), with the a whose gradient fits the forces best.

    This is LSRBF as Stecher et al. give it, solved by SVD, with the chord as the
    distance along a periodic axis. A few points, such as the mean forces of windows,
    each carry a centre zₖ; many samples share `centres` of them, placed by k-means. `length`
    defaults to a sixth of each range. There is no prior, so there is no error bar, and
    the surface is arbitrary away from the data.
    """

    name: ClassVar[str] = "lsrbf"
    papers: ClassVar[tuple[str, ...]] = (STECHER,)
    has_errors: ClassVar[bool] = False

    length: PerCV = None
    centres: Annotated[int, Field(strict=True, ge=2, le=5000)] | None = None

    def check(self, axes: Sequence[Axis]) -> None:
        self._lengths(axes)

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        import torch

        from openfes.gpr.devices import find_device, row_chunks, tensor
        from openfes.gpr.kernels import Kernel
        from openfes.gpr.solver import grid_points

        place, axes = find_device(device), widened(data.axes)
        kernel = Kernel.additive(axes, {len(axes): 1.0}, self._lengths(data.axes), np.inf)
        series = [GradientSeries(forces, axes) for forces in data.forces]
        centres = tensor(self._centres(axes, series), place)
        # The triangle of a running QR factorisation stands for all rows so far.
        triangle = centres.new_zeros(0, len(centres) + 1)
        for one in series:
            for start in range(0, one.count, _ROWS):
                points, gradients = (tensor(part, place) for part in one.read(start, start + _ROWS))
                design = kernel.gradient_covariance(points, centres).flatten(0, 1)
                rows = torch.cat([design, gradients.reshape(-1, 1)], dim=1)
                triangle = torch.linalg.qr(torch.cat([triangle, rows]), mode="r").R
        weights = torch.linalg.pinv(triangle[:, :-1], rtol=_CUTOFF) @ triangle[:, -1]
        nodes = grid_points([tensor(grid, place) for grid in grids])
        chunks = row_chunks(len(nodes), len(centres), place)
        values = torch.cat([kernel.covariance(nodes[chunk], centres) @ weights for chunk in chunks])
        note = f"LSRBF: {len(centres)} centres."
        return GridEstimate(values.cpu().numpy().reshape([len(grid) for grid in grids]), note=note)

    def _lengths(self, axes: Sequence[Axis]) -> list[float]:
        return per_cv(self.length, axes, [axis.span / 6 for axis in axes])

    def _centres(self, axes: Sequence[Axis], series: Sequence[GradientSeries]) -> Floats:
        from openfes.gpr.inducing import kmeans_inducing_points

        total = sum(one.count for one in series)
        stride = 1 + total // _CLUSTERED
        samples = np.concatenate(
            [
                one.read(start, start + _ROWS)[0][::stride].copy()
                for one in series
                for start in range(0, one.count, _ROWS)
            ]
        )
        if total <= (self.centres or _MOST_CENTRES):
            return samples
        count = self.centres or _CENTRES.get(len(axes), _MOST_CENTRES)
        return kmeans_inducing_points(axes, samples, count)
