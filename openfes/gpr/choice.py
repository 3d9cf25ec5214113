"""Picking a kernel and a solver for a problem of a given size and dimension."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import torch

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.gpr import fourier
from openfes.gpr.basis import BasisSolver
from openfes.gpr.devices import CPU
from openfes.gpr.exact import ExactSolver
from openfes.gpr.hyperparameters import Floors, above_noise, typical_length
from openfes.gpr.inducing import InducingSolver, grid_inducing_points, kmeans_inducing_points
from openfes.gpr.kernels import Kernel
from openfes.gpr.solver import Solver

_EXACT_UP_TO = 400  # observed numbers; for more, a basis is faster than the exact solver
# The largest number of Fourier functions, by dimension. Little data gets fewer.
_FOURIER_SIZES = {1: 1000, 2: 2400, 3: 3600, 4: 4400}
_INDUCING_POINTS = 800  # unless the user gives a number
# The pilot fit only measures the noise and finds a first kernel, so a smaller basis will do.
_PILOT_FOURIER_SIZES = {1: 200, 2: 500, 3: 1000, 4: 1400}
_PILOT_INDUCING_POINTS = 300
# A correction may be as small as the noise. It may not be very rough: without the bulk of a
# function to go by, learning would take the correlated noise along each path for fine detail.
_CORRECTION_FLOORS = Floors(amplitude=1.0, length=1 / 12)
# Under a higher floor, a short run would spoil a close guess with its own noise.
_SMALL_CORRECTION_FLOORS = replace(_CORRECTION_FLOORS, amplitude=0.5)


@dataclass(frozen=True)
class Choices:
    """What the user has decided about a regression. None leaves a choice to the data."""

    solver: str = "auto"  # or exact, fourier or inducing
    smoothness: float = 2.5  # the order of the Matérn kernel
    orders: tuple[int, ...] | None = None  # the numbers of axes that the kernel's terms span
    lengths: tuple[float, ...] | None = None  # by axis; giving them turns learning off
    amplitude: float | None = None  # of every term
    basis_size: int | None = None  # the number of Fourier functions or inducing points
    inducing_grid: int | None = None  # inducing points per axis; otherwise they come from k-means
    device: torch.device = CPU
    kernel: Kernel | None = None  # a fixed kernel, which overrides the fields that describe one
    is_correction: bool = False  # whether the function is the difference from a good guess
    is_small: bool = False  # whether nothing in the data speaks against that guess as a whole

    @property
    def learns(self) -> bool:
        """Whether the kernel's amplitudes and lengths are learnt from the data."""
        return self.lengths is None and self.kernel is None

    def first_kernel(self, axes: Sequence[Axis], gradient_sizes: Sequence[float]) -> Kernel:
        """Return the kernel that the user fixed, or the kernel at which learning starts.

        From three dimensions on, a learnt kernel has a term for each pair of axes and a weaker term
        in all axes. The pairs carry what is learnt in one region over to other regions.
        `gradient_sizes` is the RMS gradient along each axis, which sets the default amplitude.
        """
        if self.kernel is not None:
            return self.kernel
        count = len(axes)
        with_pairs = self.learns and count > 2
        orders = self.orders or ((2, count) if with_pairs else (count,))
        lengths = self.lengths or tuple(typical_length(axis.span) for axis in axes)
        if self.amplitude is not None:
            return Kernel.additive(
                axes, dict.fromkeys(orders, self.amplitude), lengths, self.smoothness
            )
        rises = [size * length for size, length in zip(gradient_sizes, lengths, strict=True)]
        amplitude = sum(rises) / count or 1.0
        amplitudes = {order: amplitude / (1 if order == min(orders) else 4) for order in orders}
        return Kernel.additive(axes, amplitudes, lengths, self.smoothness)

    def pilot_solver(self, kernel: Kernel, samples: Floats) -> BasisSolver:
        """Return a small, quick solver that is good enough to measure the noise."""
        count = len(kernel.axes)
        if count <= fourier.MAX_DIMENSIONS:
            return fourier.FourierSolver(kernel, _PILOT_FOURIER_SIZES[count], None, self.device)
        points = kmeans_inducing_points(kernel.axes, samples, _PILOT_INDUCING_POINTS)
        return InducingSolver(kernel, points, self.device)

    def final_solver(
        self, kernel: Kernel, samples: Floats, total: int, information: Sequence[float]
    ) -> Solver:
        """Return the solver for the fit to all data.

        Args:
            kernel: The kernel from the pilot fit, or the fixed kernel.
            samples: Some of the observed points, among which inducing points are placed.
            total: The number of observed points in all.
            information: The sum of 1/variance over all gradients, along each axis.
        """
        chosen = self.solver != "auto" or self.inducing_grid or self.basis_size
        if self.solver == "exact" or (not chosen and total * len(kernel.axes) <= _EXACT_UP_TO):
            return ExactSolver(self.floored(kernel, information), self.device)
        return self.basis_solver(kernel, samples, information)

    def basis_solver(
        self, kernel: Kernel, samples: Floats, information: Sequence[float]
    ) -> BasisSolver:
        """Return what `final_solver` does, for data that the exact solver cannot take."""
        count, size, kernel = len(kernel.axes), self.basis_size, self.floored(kernel, information)
        if self.inducing_grid is not None:
            points = grid_inducing_points(kernel.axes, self.inducing_grid)
        elif self.solver == "inducing" or (
            self.solver == "auto" and count > fourier.MAX_DIMENSIONS
        ):
            points = kmeans_inducing_points(kernel.axes, samples, size or _INDUCING_POINTS)
        else:
            limit = size or _FOURIER_SIZES.get(count, 0)
            return fourier.FourierSolver(kernel, limit, None if size else information, self.device)
        return InducingSolver(kernel, points, self.device)

    def floored(self, kernel: Kernel, information: Sequence[float]) -> Kernel:
        """Return a kernel that is to be learnt with the limits below which learning does not go."""
        floors = Floors()
        if self.is_correction:
            floors = _SMALL_CORRECTION_FLOORS if self.is_small else _CORRECTION_FLOORS
        return above_noise(kernel, information, floors) if self.learns else kernel
