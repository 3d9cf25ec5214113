"""The interfaces that all solvers and all posteriors share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor

from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations


class Posterior(ABC):
    """The Gaussian distribution of the function, given the observations.

    A solver's `fit` returns a posterior. Its methods take and return float64 tensors on the
    solver's device. Points are in the units of the axes.

    Attributes:
        kernel: The kernel of the prior. After `fit(..., learn=True)` it has the learnt amplitudes
            and lengths.
    """

    kernel: Kernel

    @abstractmethod
    def mean(self, points: Tensor) -> Tensor:
        """Return the posterior mean, which is the best estimate of the function.

        Args:
            points: The points, with shape (n, d).

        Returns:
            The values, with shape (n,), in the function's unit.
        """

    @abstractmethod
    def gradient(self, points: Tensor) -> Tensor:
        """Return the gradient of the posterior mean.

        Args:
            points: The points, with shape (n, d).

        Returns:
            The gradients, with shape (n, d), in the function's unit per unit of each axis.
        """

    @abstractmethod
    def covariance(self, points: Tensor) -> Tensor:
        """Return the posterior covariance C of the function's values at some points.

        The square root of its diagonal is the error bar of each value. A fit to gradients alone
        leaves a constant uncertain, so use the variance of a difference, Cᵢᵢ + Cⱼⱼ − 2Cᵢⱼ.

        Args:
            points: The points, with shape (n, d).

        Returns:
            The covariance, with shape (n, n), in the square of the function's unit.
        """

    @abstractmethod
    def deviations(self, grids: Sequence[Tensor], count: int, rng: np.random.Generator) -> Tensor:
        """Draw random functions from the posterior on a grid, and return them minus the mean.

        Args:
            grids: The points along each of the d axes, as one-dimensional tensors. The grid is
                every combination of them.
            count: The number of draws.
            rng: The source of the random numbers.

        Returns:
            The deviations, with shape (count, *grid sizes), in the function's unit.
        """

    @abstractmethod
    def describe(self) -> str:
        """Return a few words that name the solver and its size, for a log."""

    def mean_on_grid(self, grids: Sequence[Tensor]) -> Tensor:
        """Return the posterior mean on a grid.

        Args:
            grids: The points along each of the d axes, as one-dimensional tensors. The grid is
                every combination of them.

        Returns:
            The values, with shape (*grid sizes), in the function's unit.
        """
        return self.mean(grid_points(grids)).reshape([len(grid) for grid in grids])


class Solver(ABC):
    """A way to compute the posterior of a Gaussian process from observations.

    Attributes:
        kernel: The kernel of the prior.
        device: The torch device on which the solver works.
    """

    kernel: Kernel
    device: torch.device

    @abstractmethod
    def fit(self, observations: Iterable[Observations], *, learn: bool = False) -> Posterior:
        """Return the posterior of the function, given some observations.

        Args:
            observations: One or more batches of gradients or values. They are read only once, so a
                generator of chunks will do. They are moved to the solver's device.
            learn: Whether to first move the kernel's amplitudes and lengths to the values that
                maximise the marginal likelihood. The posterior's `kernel` holds the result, and the
                solver's own kernel stays as it is.
        """


def grid_points(grids: Sequence[Tensor]) -> Tensor:
    """Return every combination of the points along each axis, with shape (n, d).

    The last axis changes fastest.
    """
    return torch.stack(torch.meshgrid(*grids, indexing="ij"), dim=-1).reshape(-1, len(grids))
