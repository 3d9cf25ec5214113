"""Noisy observations of a function, and the sums that can stand for any number of them."""

from dataclasses import dataclass

import torch
from torch import Tensor


@dataclass(frozen=True)
class Observations:
    """Noisy measurements of a function's gradient, or of its value, at some points.

    The shape of `measured` says which of the two they are. The noise is taken to be Gaussian, and
    independent for each number. Gradients alone fix the function only up to a constant.

    Args:
        points: Where the function was measured, with shape (n, d), in the units of the axes.
        measured: Gradients with shape (n, d), in the function's unit per unit of each axis, or
            values with shape (n,), in the function's unit. A gradient is minus a force.
        variances: The variance of the noise in each measured number, with the shape of `measured`
            and in the square of its unit. All must be positive.

    Examples:
        >>> x = torch.linspace(-3, 3, 50, dtype=torch.float64).unsqueeze(1)
        >>> slopes = Observations(x, x.cos(), torch.full_like(x, 0.1**2))
        >>> values = Observations(x, x[:, 0].sin(), torch.full_like(x[:, 0], 0.1**2))
        >>> slopes.are_gradients, values.are_gradients
        (True, False)
    """

    points: Tensor
    measured: Tensor
    variances: Tensor

    def __post_init__(self) -> None:
        shapes = (self.points.shape, self.points.shape[:1])
        if self.measured.shape not in shapes or self.variances.shape != self.measured.shape:
            raise ValueError("measured and variances must both have the shape (n, d) or (n,)")

    @property
    def are_gradients(self) -> bool:
        """Whether the measured numbers are gradients, and not values."""
        return self.measured.ndim == 2

    def to(self, device: torch.device) -> "Observations":
        """Return the observations in float64 on a device.

        Args:
            device: The torch device, such as `torch.device("cuda")`.
        """
        parts = (self.points, self.measured, self.variances)
        return Observations(*(part.to(device=device, dtype=torch.float64) for part in parts))


@dataclass(frozen=True)
class Sums:
    """All that a solver with a basis needs to know of some observations, in a fixed size.

    Adding the sums of separate chunks or runs with `+` gives the sums of all their observations.

    Attributes:
        basis: A fingerprint of the basis. Only sums with the same fingerprint can be added.
        parts: The tensors by name. What they hold depends on the solver.
    """

    basis: str
    parts: dict[str, Tensor]

    def __add__(self, other: "Sums") -> "Sums":
        if self.basis != other.basis:
            raise ValueError("sums can be added only if they were made in the same basis")
        shared = {
            key: self.parts[key] + other.parts[key] for key in self.parts if key in other.parts
        }
        return Sums(self.basis, self.parts | other.parts | shared)
