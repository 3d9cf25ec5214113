"""Turning a TorchScript model into a `Network`, by following its operations on one input.

The file is read by `torch.jit.load`, which does not use Python's pickle and imports nothing.
"""

import io
import math
import warnings
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch.utils._python_dispatch import TorchDispatchMode

from openfes.core.arrays import Floats, Indices
from openfes.core.errors import InputError, shortened
from openfes.molecules.cvs.networks.network import OPERATIONS, Network

_TOLERANCE = 1e-3  # between the network and the model, which may compute in single precision
# These operations only pick or arrange numbers, so they can act on the numbers' indices instead.
_REARRANGEMENTS = (
    *("view", "_unsafe_view", "reshape", "unsqueeze", "squeeze", "expand", "t", "transpose"),
    *("permute", "select", "slice", "unbind", "split", "split_with_sizes", "cat", "stack"),
    *("repeat", "flip", "roll"),
)
_COPIES = frozenset(("clone", "detach", "alias", "_to_copy", "lift_fresh"))
_EXPORT_ADVICE = "Export the model with torch.jit.trace, or with mlcolvar's to_torchscript."


def read_network(
    data: bytes, names: Sequence[str], examples: Floats, output: int | None
) -> Network:
    """Return one output of a TorchScript model as a network.

    Args:
        data: The contents of the model's file.
        names: The names of the inputs, in their order.
        examples: Inputs with shape (examples, inputs), on which the network must equal the model.
        output: The number of the wanted output, or None if the model must have only one.
    """
    model, network = _loaded(data), Network(names)
    dtype = next((one.dtype for one in model.parameters()), torch.float32)
    rows = torch.tensor(examples, dtype=dtype)[:, None]
    with torch.no_grad(), torch.jit.optimized_execution(False):  # type: ignore[attr-defined]
        expected = np.array([_called(model, row.clone()).ravel().tolist() for row in rows])
        count = expected.shape[1]
        if (output is None and count != 1) or not 0 <= (output or 0) < count:
            raise InputError(
                f"the model has {count} outputs. Choose one by the key 'output', counted from 0."
            )
        first = rows[0].clone()
        with _Tracer(network, first) as tracer:
            result = model(first)
    network.output = int(tracer.indices_of(result).ravel()[output or 0])
    found = network.evaluate(dict(zip(names, examples.T, strict=True)))
    if not np.allclose(found, expected[:, output or 0], rtol=_TOLERANCE, atol=_TOLERANCE):
        raise InputError(
            "the model is not one fixed, finite function of its inputs: it may branch on their "
            "values, or draw random numbers. Call its method eval(), and export it again."
        )
    return network


def _loaded(data: bytes) -> Any:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except zipfile.BadZipFile:
        members = []
    if not any(member.endswith("/constants.pkl") for member in members):
        raise InputError(
            "the file is not a TorchScript model. A file from torch.save is not read, because "
            f"loading it could run any code. {_EXPORT_ADVICE}"
        )
    try:
        with warnings.catch_warnings(action="ignore"):  # of TorchScript's deprecation
            return torch.jit.load(io.BytesIO(data), map_location="cpu").eval()
    except RuntimeError as error:
        raise InputError(
            f"torch cannot read the model: {_cause(error)}. {_EXPORT_ADVICE}"
        ) from None


def _called(model: Any, row: torch.Tensor) -> torch.Tensor:
    try:
        result = model(row)
    except (RuntimeError, torch.jit.Error) as error:
        raise InputError(
            f"the model does not take the {row.shape[1]} inputs under 'of' ({_cause(error)}). "
            "List one CV for each of its inputs, in the order that it was trained with."
        ) from None
    if not isinstance(result, torch.Tensor):
        raise InputError("the model must return one tensor. Export only the part that is the CV.")
    return result


def _cause(error: BaseException) -> str:
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return shortened(lines[-1].removeprefix("RuntimeError: ").rstrip("."))


class _Tracer(TorchDispatchMode):
    """Adds each of torch's operations on the inputs to a network.

    Attributes:
        unsupported: The first operation that a network cannot hold, if there was one.
    """

    def __init__(self, network: Network, inputs: torch.Tensor) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._network, self.unsupported = network, ""
        # The tensors are kept, so that no other object can get the same id.
        self._known = {id(inputs): (inputs, network.inputs.reshape(inputs.shape))}

    def indices_of(self, value: Any) -> Indices:
        """Return the network's numbers for a tensor or a number. An unknown one is a constant."""
        if self.unsupported:
            raise InputError(
                f"the model uses the operation {self.unsupported}, which openfes cannot follow. "
                "Use linear layers, arithmetic and a common activation function."
            )
        if id(value) in self._known:
            return self._known[id(value)][1]
        return self._network.constant(_array(value))

    def __torch_dispatch__(
        self, func: Any, types: Any, args: tuple[Any, ...] = (), kwargs: Any = None
    ) -> Any:
        result = func(*args, **(kwargs or {}))
        tensors = [one for arg in args for one in (arg if isinstance(arg, list) else [arg])]
        if self.unsupported or not any(id(one) in self._known for one in tensors):
            return result
        if (indices := self._followed(func, args, kwargs or {})) is None:
            self.unsupported = func.overloadpacket.__name__
        elif isinstance(result, torch.Tensor):
            self._known[id(result)] = result, indices.reshape(result.shape)
        else:
            self._known |= {id(one): (one, own) for one, own in zip(result, indices, strict=True)}
        return result

    def _followed(self, func: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
        """Return the numbers of an operation's result, or None if it is not supported."""
        name = func.overloadpacket.__name__.removesuffix("_")
        if name in _COPIES:
            return self.indices_of(args[0])
        if name in _REARRANGEMENTS:
            first = args[0]
            as_tensors = [torch.tensor(self.indices_of(one)) for one in _as_list(first)]
            moved = func(
                as_tensors if isinstance(first, list) else as_tensors[0], *args[1:], **options
            )
            return moved.numpy() if isinstance(moved, torch.Tensor) else [m.numpy() for m in moved]
        if name in ("mm", "mv", "addmm", "sum", "mean"):
            return self._linear(name, args, options)
        if (
            name in OPERATIONS
            and name not in ("max", "min", "softplus")
            and options in ({}, {"alpha": 1})
        ):
            return self._network.apply(name, *map(self.indices_of, args))
        if name in _COMPOUNDS:
            return _COMPOUNDS[name](self._apply, self.indices_of(args[0]), *args[1:], **options)
        return None

    def _apply(self, operation: str, *operands: Any) -> Indices:
        indices = (one if isinstance(one, np.ndarray) else self.indices_of(one) for one in operands)
        return self._network.apply(operation, *indices)

    def _linear(self, name: str, args: tuple[Any, ...], options: dict[str, Any]) -> Indices | None:
        """Return the numbers of a sum, or of a product with a constant matrix."""
        if name in ("sum", "mean"):
            terms = self.indices_of(args[0])
            along = tuple(args[1]) if len(args) > 1 and args[1] else None
            units = np.eye(terms.size).reshape(*terms.shape, -1)
            axes = tuple(n % terms.ndim for n in along) if along else tuple(range(terms.ndim))
            weights = getattr(units, name)(axis=axes).reshape(-1, terms.size)
            return self._network.linear(terms.ravel(), weights)
        left, right = args[-2:]
        if id(right) in self._known or any(value != 1 for value in options.values()):
            return None
        weights = _array(right).reshape(len(right), -1).T
        product = np.array([self._network.linear(row, weights) for row in self.indices_of(left)])
        return self._apply("add", product, args[0]) if name == "addmm" else product


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _array(value: Any) -> Floats:
    return np.array(value.tolist() if isinstance(value, torch.Tensor) else value, np.float64)


_Apply = Callable[..., Indices]


def _elu(do: _Apply, x: Indices, alpha: float = 1, scale: float = 1, inner: float = 1) -> Indices:
    below = do("mul", do("sub", do("exp", do("mul", do("min", x, 0), inner)), 1), alpha)
    return do("mul", do("add", do("max", x, 0), below), scale)


def _gelu(do: _Apply, x: Indices, approximate: str = "none") -> Indices:
    step = do("erf", do("mul", x, math.sqrt(0.5)))
    if approximate == "tanh":
        cubic = do("add", x, do("mul", do("pow", x, 3), 0.044715))
        step = do("tanh", do("mul", cubic, math.sqrt(2 / math.pi)))
    return do("mul", do("mul", x, 0.5), do("add", step, 1))


def _softplus(do: _Apply, x: Indices, beta: float = 1, threshold: float = 20) -> Indices:
    return do("div", do("softplus", do("mul", x, beta)), beta)


def _batch_norm(do: _Apply, x: Indices, scale: Any, shift: Any, *rest: Any) -> list[Indices]:
    mean, variance, _, _, epsilon = rest
    normal = do("div", do("sub", x, mean), (variance + epsilon).sqrt())
    result = normal if scale is None else do("add", do("mul", normal, scale), shift)
    return [result, result, result]  # the other two are statistics of training, and unused


# torch's operations that are written in terms of the network's own.
_COMPOUNDS: dict[str, Callable[..., Any]] = {
    "neg": lambda do, x: do("mul", x, -1),
    "rsub": lambda do, x, other, alpha=1: do("sub", other, do("mul", x, alpha)),
    "reciprocal": lambda do, x: do("div", 1, x),
    "relu": lambda do, x: do("max", x, 0),
    "leaky_relu": lambda do, x, slope=0.01: do("max", x, do("mul", x, slope)),
    "silu": lambda do, x: do("mul", x, do("sigmoid", x)),
    "elu": _elu,
    "gelu": _gelu,
    "softplus": _softplus,
    "native_batch_norm": _batch_norm,
}
