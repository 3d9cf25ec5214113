"""The Fourier weights of a kernel.

A squared-exponential kernel factorises over the axes. A Matérn kernel is a mixture of
such kernels, with squared lengths s·l² and s drawn from Gamma(ν, 1/ν), so one
quadrature over s serves periodic, bounded and mixed domains alike.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from scipy import special
from torch import Tensor

from openfes.core.axis import Axis
from openfes.gpr.kernels import Kernel, Scalar

# The nodes of the quadrature in ln s. The trapezoid rule converges exponentially here.
_LOG_SCALES = np.arange(-11.2, 3.0, 0.35)


class _ScaledBessel(torch.autograd.Function):
    """The scaled Bessel functions e^(−x) Iₙ(x), in a form that torch can differentiate.

    The result holds the orders n = 0…`count` − 1, and has the shape (count, len(x)).
    """

    @staticmethod
    def forward(ctx: Any, x: Tensor, count: int) -> Tensor:
        orders = np.arange(-1, count + 1)[:, None]
        table = torch.from_numpy(special.ive(np.abs(orders), np.minimum(x.detach().numpy(), 1e9)))
        ctx.slope = (table[:-2] + table[2:]) / 2 - table[1:-1]
        return table[1:-1]

    @staticmethod
    def backward(ctx: Any, *outputs: Tensor) -> tuple[Tensor, None]:
        return (outputs[0] * ctx.slope).sum(dim=0), None


def _mixture(smoothness: float) -> tuple[Tensor, Tensor]:
    """Return the scales s and the weights of the squared exponentials that make up a kernel."""
    if math.isinf(smoothness):
        return torch.ones(1, dtype=torch.float64), torch.ones(1, dtype=torch.float64)
    scales = np.exp(_LOG_SCALES)
    weights = np.exp(smoothness * (_LOG_SCALES - scales))
    return torch.from_numpy(scales), torch.from_numpy(weights / weights.sum())


def _axis_weights(axis: Axis, period: float, length: Scalar, scales: Tensor, count: int) -> Tensor:
    """Return the weights of harmonics 0…`count` − 1 on one axis, with shape (count, scales)."""
    squared = scales * (math.tau * length / period) ** 2
    if axis.periodic:
        weights: Tensor = _ScaledBessel.apply(1 / squared, count)  # type: ignore[no-untyped-call]
        return weights
    harmonics = torch.arange(count, dtype=torch.float64).unsqueeze(1)
    return torch.sqrt(squared / math.tau) * torch.exp(-0.5 * squared * harmonics**2)


def spectrum(kernel: Kernel, periods: Sequence[float], harmonics: Tensor) -> Tensor:
    """Return the weight w(n) of each row n of `harmonics` in k(Δ) = Σ w(n) exp(2πi n·Δ/period).

    `periods` holds the period along each axis. A bounded axis is treated as part of a longer
    periodic axis. The work is done on the CPU.
    """
    scales, mixture = _mixture(kernel.smoothness)
    orders = harmonics.abs()
    count = int(orders.max()) + 1
    total = torch.zeros(len(harmonics), dtype=torch.float64)
    for term in kernel.terms:
        others = [axis for axis in range(len(kernel.axes)) if axis not in term.axes]
        rows = torch.nonzero(orders[:, others].sum(dim=1) == 0)[:, 0]
        product = mixture
        for axis, length in zip(term.axes, term.lengths, strict=True):
            table = _axis_weights(kernel.axes[axis], periods[axis], length, scales, count)
            product = product * table[orders[rows, axis]]
        total = total.index_add(0, rows, term.amplitude**2 * product.sum(dim=1))
    return total
