"""Torch's operations, written in terms of a network's own."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import torch

from openfes.core.arrays import Floats, Indices
from openfes.molecules.cvs.networks.network import OPERATIONS, Network, check_size

_Dims = int | Sequence[int] | None


class Algebra:
    """Adds operations to a network.

    An operand is an array of the network's indices, or else a constant: a tensor or a number.
    """

    def __init__(self, network: Network) -> None:
        self.network = network

    def __call__(self, operation: str, *operands: Any) -> Indices:
        return self.network.apply(operation, *map(self.indices, operands))

    def indices(self, operand: Any) -> Indices:
        """Return the network's numbers for an operand."""
        return operand if isinstance(operand, np.ndarray) else self.network.constant(array(operand))


def array(constant: Any) -> Floats:
    """Return a tensor or a number as an array."""
    if isinstance(constant, torch.Tensor):
        return np.array(constant.tolist(), np.float64).reshape(constant.shape)
    return np.array(constant, np.float64)


def _rows(x: Indices, dims: _Dims) -> Indices:
    """Return the numbers with these dimensions, or all, joined into a last one."""
    x = np.atleast_1d(x)
    axes = sorted(n % x.ndim for n in ([dims] if isinstance(dims, int) else dims or range(x.ndim)))
    moved = np.moveaxis(x, axes, range(-len(axes), 0))
    return moved.reshape(*moved.shape[: -len(axes)], -1)


def _sum(
    do: Algebra, x: Indices, dims: _Dims = None, *_: Any, mean: bool = False, **__: Any
) -> Any:
    rows = _rows(x, dims)
    count = rows.shape[-1]
    return do.network.linear(rows, np.full((1, count), 1 / count if mean else 1.0))


def _folded(name: str, do: Algebra, x: Indices, dims: _Dims = None, *_: Any) -> Indices:
    return reduce(partial(do, name), np.split(rows := _rows(x, dims), rows.shape[-1], axis=-1))


def _variance(do: Algebra, x: Indices, dims: _Dims = None, correction: Any = None, **_: Any) -> Any:
    rows = _rows(x, dims)
    squares = _sum(do, do("pow", do("sub", rows, _sum(do, rows, -1, mean=True)), 2), -1)
    return do("div", squares, rows.shape[-1] - (1 if correction is None else correction))


def _cumsum(do: Algebra, x: Indices, dim: int, **_: Any) -> Indices:
    check_size(x.shape[dim] ** 2)
    return np.moveaxis(do.network.linear(np.moveaxis(x, dim, -1), np.tri(x.shape[dim])), -1, dim)


def _norm(do: Algebra, x: Indices, order: float = 2, dims: _Dims = None, *_: Any, **__: Any) -> Any:
    if not 0 < order < math.inf:
        return None
    return do("pow", _sum(do, do("pow", x if order == 2 else do("abs", x), order), dims), 1 / order)


def _product(do: Algebra, left: Any, right: Any) -> Any:
    """Return the product of two matrices, of two stacks of them, or of either with a vector."""
    if not isinstance(right, np.ndarray) and right.ndim < 3:
        return do.network.linear(do.indices(left), array(right).reshape(len(right), -1).T)
    if right.ndim == 1:
        return _sum(do, do("mul", left, right), -1)
    return _sum(do, do("mul", left[..., None], right[..., None, :, :]), -2)[..., 0]


def _addmm(do: Algebra, shift: Any, left: Any, right: Any, beta: Any = 1, alpha: Any = 1) -> Any:
    return do("add", _times(do, _product(do, left, right), alpha), _times(do, shift, beta))


def _times(do: Algebra, x: Any, factor: float) -> Any:
    return x if factor == 1 else do("mul", x, factor)


def _cross(do: Algebra, a: Any, b: Any, dim: int = -1) -> Indices:
    def half(shift: int) -> Indices:
        return do("mul", np.roll(do.indices(a), -shift, dim), np.roll(do.indices(b), shift, dim))

    return do("sub", half(1), half(-1))


def _sign(do: Algebra, x: Indices) -> Indices:
    return do("sub", do("step", x), do("step", do("mul", x, -1)))


def _trunc(do: Algebra, x: Indices) -> Indices:
    return do("mul", _sign(do, x), do("floor", do("abs", x)))


def _divide(do: Algebra, x: Any, y: Any, rounding_mode: str | None = None) -> Indices:
    ratio = do("div", x, y)
    if rounding_mode is None:
        return ratio
    return do("floor", ratio) if rounding_mode == "floor" else _trunc(do, ratio)


def _remainder(mode: str, do: Algebra, x: Any, y: Any) -> Indices:
    return do("sub", x, do("mul", _divide(do, x, y, mode), y))


def _clamp(do: Algebra, x: Any, low: Any = None, high: Any = None) -> Any:
    above = x if low is None else do("max", x, low)
    return above if high is None else do("min", above, high)


def _elu(do: Algebra, x: Indices, alpha: float = 1, scale: float = 1, inner: float = 1) -> Indices:
    below = do("mul", do("sub", do("exp", do("mul", do("min", x, 0), inner)), 1), alpha)
    return do("mul", do("add", do("max", x, 0), below), scale)


def _leaky(do: Algebra, x: Indices, slope: Any = 0.01) -> Indices:
    if isinstance(slope, int | float) and slope <= 1:
        return do("max", x, do("mul", x, slope))
    return do("add", do("max", x, 0), do("mul", do("min", x, 0), slope))


def _gelu(do: Algebra, x: Indices, approximate: str = "none") -> Indices:
    step = do("erf", do("mul", x, math.sqrt(0.5)))
    if approximate == "tanh":
        cubic = do("add", x, do("mul", do("pow", x, 3), 0.044715))
        step = do("tanh", do("mul", cubic, math.sqrt(2 / math.pi)))
    return do("mul", do("mul", x, 0.5), do("add", step, 1))


def _softplus(do: Algebra, x: Indices, beta: float = 1, threshold: float = 20) -> Indices:
    return do("div", do("softplus", do("mul", x, beta)), beta)


def _logsumexp(do: Algebra, x: Indices, dims: _Dims, *_: Any) -> Indices:
    def added(a: Indices, b: Indices) -> Indices:  # this form cannot overflow
        return do("add", a, do("softplus", do("sub", b, a)))

    return reduce(added, np.split(rows := _rows(x, dims), rows.shape[-1], axis=-1))


def _log_softmax(do: Algebra, x: Indices, dim: int, *_: Any) -> Indices:
    return do("sub", x, np.moveaxis(_logsumexp(do, x, dim), -1, dim))


def _scaled(do: Algebra, x: Indices, scale: Any, shift: Any) -> Indices:
    scaled = x if scale is None else do("mul", x, scale)
    return scaled if shift is None else do("add", scaled, shift)


def _batch_norm(do: Algebra, x: Indices, scale: Any, shift: Any, *rest: Any) -> Indices:
    mean, variance, *_, epsilon = rest
    normal = do("div", do("sub", np.moveaxis(x, 1, -1), mean), (variance + epsilon).sqrt())
    return np.moveaxis(_scaled(do, normal, scale, shift), -1, 1)


def _layer_norm(do: Algebra, x: Indices, shape: Sequence[int], *rest: Any) -> Indices:
    scale, shift, epsilon = rest
    rows = _rows(x, range(-len(shape), 0))
    centred = do("sub", rows, _sum(do, rows, -1, mean=True))
    spread = do("sqrt", do("add", _variance(do, rows, -1, 0), epsilon))
    return _scaled(do, do("div", centred, spread).reshape(x.shape), scale, shift)


def _same(name: str) -> Callable[..., Indices]:
    return lambda do, *operands: do(name, *operands)


# Each rule takes an `Algebra` and the operation's arguments. It returns the numbers of the first
# result in their order, or None if it cannot follow these arguments.
RULES: dict[str, Callable[..., Any]] = {
    **{name: _same(name) for name in OPERATIONS.keys() - {"step", "select"}},
    **{"maximum": _same("max"), "minimum": _same("min"), "where": _same("select")},
    **dict.fromkeys(("clone", "lift_fresh_copy"), lambda do, x, **_: x),
    **dict.fromkeys(("mm", "mv", "bmm", "dot"), _product),
    "copy": lambda do, x, new, *_: np.broadcast_to(do.indices(new), x.shape),
    "fill": lambda do, x, new: np.broadcast_to(do.indices(new), x.shape),
    "zero": lambda do, x: np.broadcast_to(do.indices(0), x.shape),
    "masked_fill": lambda do, x, mask, new: do("select", mask, new, x),
    "add": lambda do, x, y, alpha=1: do("add", x, _times(do, y, alpha)),
    "sub": lambda do, x, y, alpha=1: do("sub", x, _times(do, y, alpha)),
    "rsub": lambda do, x, other, alpha=1: do("sub", other, do("mul", x, alpha)),
    "neg": lambda do, x: do("mul", x, -1),
    "div": _divide,
    "reciprocal": lambda do, x: do("div", 1, x),
    "rsqrt": lambda do, x: do("pow", x, -0.5),
    "expm1": lambda do, x: do("sub", do("exp", x), 1),
    "log1p": lambda do, x: do("log", do("add", x, 1)),
    "log2": lambda do, x: do("div", do("log", x), math.log(2)),
    "log10": lambda do, x: do("div", do("log", x), math.log(10)),
    "cosh": lambda do, x: do("mul", do("add", do("exp", x), do("exp", do("mul", x, -1))), 0.5),
    "sinh": lambda do, x: do("mul", do("sub", do("exp", x), do("exp", do("mul", x, -1))), 0.5),
    "sign": _sign,
    "trunc": _trunc,
    "round": lambda do, x: do("floor", do("add", x, 0.5)),
    "ceil": lambda do, x: do("mul", do("floor", do("mul", x, -1)), -1),
    "floor_divide": partial(_divide, rounding_mode="floor"),
    "remainder": partial(_remainder, "floor"),
    "fmod": partial(_remainder, "trunc"),
    "ge": lambda do, x, y: do("step", do("sub", x, y)),
    "le": lambda do, x, y: do("step", do("sub", y, x)),
    "gt": lambda do, x, y: do("sub", 1, do("step", do("sub", y, x))),
    "lt": lambda do, x, y: do("sub", 1, do("step", do("sub", x, y))),
    **dict.fromkeys(("clamp", "clamp_min"), _clamp),
    "clamp_max": _same("min"),
    "hardtanh": lambda do, x, low=-1, high=1: _clamp(do, x, low, high),
    "sum": _sum,
    "mean": partial(_sum, mean=True),
    **dict.fromkeys(("max", "amax"), partial(_folded, "max")),
    **dict.fromkeys(("min", "amin"), partial(_folded, "min")),
    **dict.fromkeys(("norm", "linalg_vector_norm"), _norm),
    "prod": partial(_folded, "mul"),
    "cumsum": _cumsum,
    "var": _variance,
    "std": lambda do, *args, **options: do("sqrt", _variance(do, *args, **options)),
    "logsumexp": _logsumexp,
    "addmm": _addmm,
    "linalg_cross": _cross,
    "relu": lambda do, x: do("max", x, 0),
    **dict.fromkeys(("leaky_relu", "_prelu_kernel"), _leaky),
    "silu": lambda do, x: do("mul", x, do("sigmoid", x)),
    "mish": lambda do, x: do("mul", x, do("tanh", do("softplus", x))),
    "elu": _elu,
    "celu": lambda do, x, alpha=1: _elu(do, x, alpha, 1, 1 / alpha),
    "gelu": _gelu,
    "softplus": _softplus,
    "log_sigmoid_forward": lambda do, x: _softplus(do, x, -1),
    "_log_softmax": _log_softmax,
    "_softmax": lambda do, *args: do("exp", _log_softmax(do, *args)),
    **dict.fromkeys(("native_batch_norm", "_native_batch_norm_legit_no_training"), _batch_norm),
    "native_layer_norm": _layer_norm,
}
