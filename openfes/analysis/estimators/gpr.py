"""The free energy from ICFs, by Gaussian process regression."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from openfes.analysis.estimators.base import GradientFit, GridEstimate
from openfes.analysis.estimators.gradients import GradientSeries
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, widened
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements
from openfes.core.papers import MONES, STECHER
from openfes.core.quantities import Energy, PerCV, PositiveCount, per_cv

if TYPE_CHECKING:
    from openfes.gpr.solver import Posterior

_SMOOTHNESS = {
    "matern-5/2": 2.5,
    "matern-7/2": 3.5,
    "matern-9/2": 4.5,
    "squared-exponential": math.inf,
}
_MAX_BASIS = 12_000  # its normal matrix takes 1.2 GB
_DRAWS = (32, 512)  # the fewest and the most; n draws give an error bar to 1/√(2n) of itself
_DRAWN_NUMBERS = 30_000_000


class GPR(GradientFit):
    """Gaussian process regression on the raw ICFs. The defaults need no attention.

    The hyperparameters maximise the marginal likelihood, unless `length` and
    `amplitude` are both given. `orders` lists how many CVs each term of the kernel
    joins. `basis_size` is the number of Fourier functions or of k-means inducing
    points, and `inducing_grid` puts that many inducing points along each axis instead.

    >>> stecher = GPR(kernel="squared-exponential", length="60 deg", amplitude="4.5 kcal/mol")
    """

    name: ClassVar[str] = "gpr"
    papers: ClassVar[tuple[str, ...]] = (MONES, STECHER)
    extrapolates: ClassVar[bool] = True

    solver: Literal["auto", "exact", "fourier", "inducing"] = "auto"
    kernel: Literal["matern-5/2", "matern-7/2", "matern-9/2", "squared-exponential"] = "matern-5/2"
    orders: Annotated[tuple[PositiveCount, ...], Field(min_length=1)] | None = None
    length: PerCV = None
    amplitude: Energy | None = None
    basis_size: Annotated[int, Field(strict=True, ge=4)] | None = None
    inducing_grid: Annotated[int, Field(strict=True, ge=2)] | None = None

    def check(self, axes: Sequence[Axis]) -> None:
        count = len(axes)
        partial = isinstance(self.length, Mapping) and len(self.length) < count
        if partial or (self.length is None) != (self.amplitude is None):
            raise InputError(
                "fixed hyperparameters need an amplitude, and a length for every CV. "
                "Give them all, or none to have them learnt."
            )
        per_cv(self.length, axes, [1.0] * count)
        if self.orders and max(self.orders) > count:
            raise InputError(f"there are {count} CVs. Use orders from 1 to {count}.")
        if self.solver == "fourier" and count > 4:
            raise InputError("the Fourier solver stops at 4 CVs. Use the solver 'inducing'.")
        if self.inducing_grid and self.solver in ("exact", "fourier"):
            raise InputError(
                f"the solver '{self.solver}' has no inducing_grid. Remove one of the two."
            )
        size = self.inducing_grid**count if self.inducing_grid else self.basis_size or 0
        if size > _MAX_BASIS:
            raise InputError(
                f"a basis of {size:,} functions needs {48e-9 * size**2:,.0f} GB. "
                f"Use at most {_MAX_BASIS:,}."
            )

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        from openfes.gpr.devices import find_device, tensor

        posterior = self.posterior(data, device)
        points = [tensor(grid, find_device(device)) for grid in grids]
        draws = int(np.clip(_DRAWN_NUMBERS // math.prod(map(len, grids)), *_DRAWS))
        deviations = posterior.deviations(points, draws, np.random.default_rng(1))
        mean = posterior.mean_on_grid(points)
        note = f"GPR: {posterior.describe()}; {self.kernel} kernel, {posterior.kernel.describe()}."
        return GridEstimate(mean.cpu().numpy(), deviations.cpu().numpy(), note)

    def posterior(self, data: Measurements, device: str = "cpu") -> "Posterior":
        from openfes.gpr.choice import Choices
        from openfes.gpr.devices import find_device
        from openfes.gpr.regression import regress_known_noise, regress_series

        axes = widened(data.axes)
        lengths = (
            None if self.length is None else tuple(per_cv(self.length, axes, [1.0] * len(axes)))
        )
        # Windows' mean forces lie on their springs' lines, and low-order terms would fit those.
        whole = (len(axes),) if self.forces == "windows" else None
        choices = Choices(
            solver=self.solver,
            smoothness=_SMOOTHNESS[self.kernel],
            orders=self.orders or whole,
            lengths=lengths,
            amplitude=self.amplitude,
            basis_size=self.basis_size,
            inducing_grid=self.inducing_grid,
            device=find_device(device),
        )
        series = [GradientSeries(forces, axes) for forces in data.forces if forces.count]
        variances = [known for one in series if (known := one.variances()) is not None]
        if not variances:
            return regress_series(axes, series, choices)
        if len(variances) < len(series):
            raise InputError(
                "some inputs state the errors of their forces and others do not. "
                "Reconstruct the two kinds separately."
            )
        points, gradients = zip(*(one.read(0, one.count) for one in series), strict=True)
        return regress_known_noise(
            axes,
            np.concatenate(points),
            np.concatenate(gradients),
            np.concatenate(variances),
            choices,
        )
