"""The free energy from instantaneous collective forces (ICFs), by Gaussian process regression."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from openfes.analysis.estimators.base import GradientFit, GridEstimate
from openfes.analysis.estimators.prior_mean import PriorMean
from openfes.analysis.estimators.visits import visited
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, widened, within
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements, points_of
from openfes.core.papers import MONES, STECHER
from openfes.core.quantities import Energy, PerCV, PositiveCount, per_cv

if TYPE_CHECKING:
    from openfes.gpr.solver import Posterior

# The Matérn order ν of each kernel. The squared exponential is the limit of infinite order.
_SMOOTHNESS = {
    "matern-5/2": 2.5,
    "matern-7/2": 3.5,
    "matern-9/2": 4.5,
    "squared-exponential": math.inf,
}
_MAX_BASIS_SIZE = 12_000  # functions; the normal matrix of so many takes 1.2 GB
_MAX_EXACT_NUMBERS = 12_000  # the exact solver's own limit, which is needed here without torch
# The error bars come from random draws of the surface. With n draws, an error bar is itself
# uncertain by 1/√(2n). A large grid gets fewer draws, to bound the memory.
_MIN_DRAWS = 32
_MAX_DRAWS = 512
_MAX_DRAWN_NUMBERS = 30_000_000  # draws times grid points
_DRAW_SEED = 1  # fixed, so that the same samples always give the same error bars


class GPR(GradientFit):
    """The estimator that fits the forces by Gaussian process regression. It is the default.

    The prior is a Gaussian process on the free energy, and each instantaneous collective force
    (ICF) is a noisy observation of minus its gradient. The surface is the posterior mean. A run
    with `icf: positions` is fitted by score matching in the same way. The surface has
    error bars, also where the run has no samples. The defaults need no attention: the kernel's
    lengths and amplitudes maximise the marginal likelihood.

    Examples:
        >>> import openfes
        >>> stecher = openfes.GPR(
        ...     kernel="squared-exponential", length="60 deg", amplitude="4.5 kcal/mol"
        ... )
        >>> round(stecher.amplitude, 2)  # kJ/mol
        18.83
    """

    name: ClassVar[str] = "gpr"
    papers: ClassVar[tuple[str, ...]] = (MONES, STECHER)
    extrapolates: ClassVar[bool] = True

    solver: Literal["auto", "exact", "fourier", "inducing"] = "auto"
    """How the regression is solved. `exact` has a cubic cost, and takes up to 12,000 observed
    numbers (samples times CVs). `fourier` expands the surface in sines and cosines, for one to four
    CVs. `inducing` is the sparse regression of Mones et al. `auto` chooses `exact` for up to 400
    observed numbers, and otherwise `fourier` for up to four CVs and `inducing` for more."""
    kernel: Literal["matern-5/2", "matern-7/2", "matern-9/2", "squared-exponential"] = "matern-5/2"
    """The covariance function of the prior. From the roughest to the smoothest, the choices are
    `matern-5/2`, `matern-7/2`, `matern-9/2` and `squared-exponential`. A smooth kernel flattens the
    sharp ridge of a steric clash, and yet claims a small error there."""
    orders: Annotated[tuple[PositiveCount, ...], Field(min_length=1)] | None = None
    """How many CVs each term of the kernel joins. For example, `[1, 2]` gives a term for each CV
    and a term for each pair. None gives one term in all CVs together. From three CVs on it adds a
    term for each pair, unless `forces` is `windows` or the hyperparameters are fixed."""
    length: PerCV = None
    """The correlation length of the kernel, in the CV's unit (nm or rad): one value for all CVs, or
    a mapping with a value for each CV's name. Give it together with `amplitude` to fix the
    hyperparameters. With None, the lengths are learnt from the data."""
    amplitude: Energy | None = None
    """The standard deviation of each term of the prior, in kJ/mol. Give it together with `length`
    to fix the hyperparameters. With None, the amplitudes are learnt from the data."""
    basis_size: Annotated[int, Field(strict=True, ge=4)] | None = None
    """The number of Fourier functions, or of inducing points placed by k-means, from 4 to 12,000.
    None gives as many Fourier functions as the data can resolve, or 800 inducing points."""
    inducing_grid: Annotated[int, Field(strict=True, ge=2)] | None = None
    """The number of inducing points along each CV, on a regular grid of at most 12,000 points in
    all. It selects the solver `inducing`. With None, k-means places any inducing points."""
    use_prior: Annotated[bool, Field(repr=False)] = True
    """Whether to fit only the difference from the run's prior, if the run has one. False gives a
    surface that rests on the run's own forces alone."""

    fallback: Annotated[bool, Field(repr=False)] = True
    """Whether to give the surface of the estimator `density`, with a warning, if the forces are
    singular or are noisier than the histogram. It applies only to the `soft` ICF."""

    def check(self, axes: Sequence[Axis]) -> None:
        cv_count = len(axes)
        lacks_a_length = isinstance(self.length, Mapping) and len(self.length) < cv_count
        if lacks_a_length or (self.length is None) != (self.amplitude is None):
            raise InputError(
                "fixed hyperparameters need an amplitude, and a length for every CV. "
                "Give them all, or give none to have them learnt."
            )
        self._fixed_lengths(axes)  # raises if a length has the wrong name or unit
        if self.orders and max(self.orders) > cv_count:
            raise InputError(
                f"a term of the kernel cannot join {max(self.orders)} CVs, because the surface has "
                f"only {cv_count}. Use orders from 1 to {cv_count}."
            )
        if self.solver == "fourier" and cv_count > 4:
            raise InputError("the Fourier solver takes at most 4 CVs. Use the solver 'inducing'.")
        if self.inducing_grid and self.solver in ("exact", "fourier"):
            raise InputError(
                f"the solver '{self.solver}' has no inducing_grid. "
                "Leave out inducing_grid, or use the solver 'inducing'."
            )
        size = self.inducing_grid**cv_count if self.inducing_grid else self.basis_size or 0
        if size > _MAX_BASIS_SIZE:
            key = "inducing_grid" if self.inducing_grid else "basis_size"
            need = "is far too large"  # and its size may not fit into a float
            if size < 10**12:
                need = f"of {size:,} functions needs {48e-9 * size**2:,.0f} GB"
            raise InputError(
                f"with this {key}, a basis {need}. Use at most {_MAX_BASIS_SIZE:,} functions."
            )

    def check_windows(self, count: int, axes: Sequence[Axis] = ()) -> None:
        if self.forces == "windows":
            self._check_numbers(count, "windows", max(1, len(axes)))

    def check_samples(self, count: int, axes: Sequence[Axis]) -> None:
        if self.forces == "icfs":
            self._check_numbers(count, "samples", len(axes))

    def check_positions(self) -> None:
        if self.solver == "exact" and self.forces == "icfs":
            raise InputError(
                "the exact solver needs ICFs, and this run measures by its positions. Use the "
                "solver 'fourier' or 'inducing'."
            )

    def warnings(self, data: Measurements) -> Iterator[str]:
        count = len(data.axes)
        if count > 2 and self.length is not None and self.orders is None and self.forces == "icfs":
            yield (
                f"With a fixed length and amplitude, the kernel of gpr has only one term, in all "
                f"{count} CVs. It lacks the term for each pair of CVs that a learnt kernel has, "
                "and so needs more samples. Give the estimator `orders: "
                f"[2, {count}]` to add those terms, or `orders: [{count}]` to go without them."
            )

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        from openfes.gpr.regression import mean_and_deviations

        prior = PriorMean.of(data) if self.use_prior else None
        posterior = self._fit(data, device, prior)
        point_count = math.prod(map(len, grids))
        draws = int(np.clip(_MAX_DRAWN_NUMBERS // point_count, _MIN_DRAWS, _MAX_DRAWS))
        mean, deviations = mean_and_deviations(posterior, grids, draws, _DRAW_SEED, device)
        note = f"GPR: {posterior.describe()}; {self.kernel} kernel, {posterior.kernel.describe()}."
        if prior:
            deviations = prior.widened(deviations, grids, visited(data.axes, data.forces, grids))
            mean += prior.on_grid(grids)
            note += f" The fit is a correction to {prior.size:.2g} times the prior."
        return GridEstimate(mean, deviations, note)

    def posterior(self, data: Measurements, device: str = "cpu") -> "Posterior":
        """Fit the forces without any prior, and return the posterior of the free energy in kJ/mol.

        Args:
            data: The measurements, with the forces to fit.
            device: The torch device that does the work: `cpu`, `cuda` or `cuda:N`.
        """
        return self._fit(data, device, None)

    def _fit(self, data: Measurements, device: str, prior: PriorMean | None) -> "Posterior":
        """Return the posterior of the free energy, or of its difference from a `prior`."""
        if any(series.kT for series in data.forces):
            self.check_positions()
        if self.solver == "exact":  # before the pilot fit, which takes long on many samples
            count = sum(int(within(widened(data.axes), z).sum()) for z in points_of(data.forces))
            self._check_numbers(count, "samples", len(data.axes))

        from openfes.gpr.choice import Choices
        from openfes.gpr.devices import find_device
        from openfes.gpr.regression import regress_forces

        orders = self.orders
        if orders is None and self.forces == "windows":
            # A window's mean force lies on the straight line of its spring. Terms in only a few
            # CVs would fit these lines in place of the surface.
            orders = (len(data.axes),)
        choices = Choices(
            solver=self.solver,
            smoothness=_SMOOTHNESS[self.kernel],
            orders=orders,
            lengths=self._fixed_lengths(data.axes),
            amplitude=self.amplitude,
            basis_size=self.basis_size,
            inducing_grid=self.inducing_grid,
            device=find_device(device),
            is_correction=prior is not None,
            is_small=prior is not None and prior.is_borne_out,
        )
        if prior:
            data = prior.removed_from(data)
        return regress_forces(data.axes, data.forces, choices)

    def _check_numbers(self, count: int, noun: str, cv_count: int) -> None:
        """Raise if the exact solver is chosen, and `count` samples or windows are too many."""
        if self.solver == "exact" and count * cv_count > _MAX_EXACT_NUMBERS:
            raise InputError(
                f"the exact solver takes at most {_MAX_EXACT_NUMBERS:,} observed numbers, and "
                f"{count:,} {noun} give {count * cv_count:,}. Use the solver 'fourier' or "
                "'inducing'."
            )

    def _fixed_lengths(self, axes: Sequence[Axis]) -> tuple[float, ...] | None:
        """Return the kernel's length along each axis, or None if the lengths are to be learnt."""
        if self.length is None:
            return None
        return tuple(per_cv(self.length, axes, [1.0] * len(axes)))
