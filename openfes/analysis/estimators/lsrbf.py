"""The free energy from forces, by a least-squares fit of radial basis functions."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from openfes.analysis.estimators.base import GradientFit, GridEstimate
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, widened
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.positions import as_forces
from openfes.core.papers import STECHER
from openfes.core.quantities import PerCV, per_cv

# The default number of centres by the number of CVs, if the points are too many to have one each.
_DEFAULT_CENTRES = {1: 30, 2: 250}
_MAX_DEFAULT_CENTRES = 800  # also the default from three CVs on
_CLUSTERED_SAMPLES = 20_000  # about the most that k-means is given to place the centres
_SINGULAR_CUTOFF = 1e-7  # singular values below this share of the largest are dropped
_CHUNK_SIZE = 4000  # samples that are added to the factorisation at a time


class LSRBF(GradientFit):
    """The estimator that fits a sum of radial basis functions to the forces by least squares.

    The surface is A(z) = Σ aₖ exp(−|z − zₖ|²/2l²), with the coefficients aₖ for which −∇A fits the
    forces best. This is LSRBF as Stecher et al. give it, solved by singular value decomposition.
    Along a periodic CV, the distance is the chord. There is no prior, so there are no error bars,
    and the surface is arbitrary away from the data.

    Examples:
        >>> import openfes
        >>> phi = np.linspace(-np.pi, np.pi, 20, endpoint=False)
        >>> forces = 10 * np.sin(phi)  # the mean force of A = 10 cos φ
        >>> surface = openfes.reconstruct_from_forces(
        ...     [openfes.Axis.angle("phi")], phi, forces, estimator=openfes.LSRBF(length="45 deg")
        ... )
        >>> round(float(surface.free_energy.max()), 1)
        20.0
    """

    name: ClassVar[str] = "lsrbf"
    papers: ClassVar[tuple[str, ...]] = (STECHER,)
    has_errors: ClassVar[bool] = False

    length: PerCV = None
    """The width l of the Gaussians, in the CV's unit (nm or rad): one value for all CVs, or a
    mapping by the CVs' names. None gives a sixth of each CV's range."""
    centres: Annotated[int, Field(strict=True, ge=2, le=5000)] | None = None
    """The number of Gaussians, from 2 to 5000, whose centres are placed by k-means. If the data
    have no more points than this, each point carries one Gaussian. None gives one Gaussian on each
    point for up to 800 points, such as the mean forces of windows. For more points it gives 30 for
    one CV, 250 for two, and 800 for more."""

    def check(self, axes: Sequence[Axis]) -> None:
        self._lengths(axes)

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        import torch

        from openfes.gpr.devices import find_device, row_chunks, tensor
        from openfes.gpr.kernels import Kernel
        from openfes.gpr.solver import grid_points

        torch_device = find_device(device)
        axes = widened(data.axes)
        # A squared-exponential kernel with amplitude 1 is the Gaussian basis function.
        kernel = Kernel.additive(axes, {len(axes): 1.0}, self._lengths(data.axes), np.inf)
        all_series = [as_forces(forces, axes).inside(axes) for forces in data.forces]
        centres = tensor(self._centres(axes, all_series), torch_device)
        # The triangle R of a running QR factorisation stands for all rows so far, so the memory
        # does not grow with the samples. Its last column is the right-hand side.
        triangle = centres.new_zeros(0, len(centres) + 1)
        for series in all_series:
            for places, forces in series.chunks(_CHUNK_SIZE):
                points, gradients = tensor(places, torch_device), tensor(-forces, torch_device)
                design = kernel.gradient_covariance(points, centres).flatten(0, 1)
                rows = torch.cat([design, gradients.reshape(-1, 1)], dim=1)
                triangle = torch.linalg.qr(torch.cat([triangle, rows]), mode="r").R
        weights = torch.linalg.pinv(triangle[:, :-1], rtol=_SINGULAR_CUTOFF) @ triangle[:, -1]
        nodes = grid_points([tensor(grid, torch_device) for grid in grids])
        chunks = row_chunks(len(nodes), len(centres), torch_device)
        values = torch.cat([kernel.covariance(nodes[chunk], centres) @ weights for chunk in chunks])
        note = f"LSRBF: {len(centres)} centres."
        return GridEstimate(values.cpu().numpy().reshape([len(grid) for grid in grids]), note=note)

    def _lengths(self, axes: Sequence[Axis]) -> list[float]:
        return per_cv(self.length, axes, [axis.span / 6 for axis in axes])

    def _centres(self, axes: Sequence[Axis], all_series: Sequence[ForceSeries]) -> Floats:
        """Return the centres of the Gaussians, with shape (centres, CVs)."""
        from openfes.gpr.inducing import kmeans_inducing_points

        total = sum(series.count for series in all_series)
        stride = 1 + total // _CLUSTERED_SAMPLES
        chunks = (values for series in all_series for values, _ in series.chunks(_CHUNK_SIZE))
        samples = np.concatenate([values[::stride].copy() for values in chunks])
        if total <= (self.centres or _MAX_DEFAULT_CENTRES):
            return samples
        count = self.centres or _DEFAULT_CENTRES.get(len(axes), _MAX_DEFAULT_CENTRES)
        return kmeans_inducing_points(axes, samples, count)
