"""Turning a model's program into a `Network`, by following its operations on one input."""

from contextlib import suppress
from typing import Any

import numpy as np
import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves, tree_map_only

from openfes.core.arrays import Indices
from openfes.core.errors import InputError
from openfes.molecules.cvs.networks.network import Network, check_size
from openfes.molecules.cvs.networks.rules import RULES, Algebra, array
from openfes.molecules.cvs.networks.vetting import RANDOM_ADVICE, unsupported

_MAX_OPERATIONS = 5000
_MOVES = 10  # how often each of a network's greatest number of weights may be handled
# These operations only pick or arrange numbers, so they can act on the numbers' indices instead.
# Each has its numbers in the arguments at these places.
_REARRANGEMENTS = {
    **dict.fromkeys(("cat", "stack", "repeat", "flip", "roll"), (0,)),
    **dict.fromkeys(("index", "index_select", "gather"), (0,)),
    **dict.fromkeys(("select_scatter", "slice_scatter"), (0, 1)),
    "index_put": (0, 2),
}
_ENDLESS = 2**31  # a slice that ends beyond this has no end


class Tracer(TorchDispatchMode):
    """Adds each of torch's operations on the inputs to a network.

    Each storage whose numbers depend on the inputs has a twin, which holds the network's index of
    each number. So a view of a tensor, and a change through that view, need no rule.

    Attributes:
        wanted: By how many the inputs fell short, wherever torch stretched or cut a row to fit.
        refusal: The error that ended the tracing. torch may pass it on as another type.
    """

    def __init__(self, network: Network, inputs: torch.Tensor) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._do, self._operations, self._handled = Algebra(network), 0, 0
        # The tensors are kept, so that no other storage can get the same address.
        self._twins = {_address(inputs): (inputs, network.inputs.copy())}
        self.wanted: set[int] = set()
        self.refusal: InputError | None = None

    def indices_of(self, tensor: torch.Tensor) -> Indices:
        """Return the network's numbers for a tensor."""
        return self._do.indices(self._operand(tensor))

    def __torch_dispatch__(
        self, func: Any, types: Any, args: tuple[Any, ...] = (), kwargs: Any = None
    ) -> Any:
        try:
            self._check(func, args, kwargs or {})
            return self._traced(func, args, kwargs or {})
        except InputError as error:
            self.refusal = error
            raise

    def _check(self, func: Any, args: tuple[Any, ...], options: dict[str, Any]) -> None:
        """Refuse an operation that is random, or that is too much work."""
        if torch.Tag.nondeterministic_seeded in func.tags:
            raise InputError(f"the model draws random numbers. {RANDOM_ADVICE}")
        if _name(func) == "native_batch_norm" and args[5]:
            raise InputError(f"the model normalises by its batch, as in training. {RANDOM_ADVICE}")
        self._operations += 1
        if self._operations > _MAX_OPERATIONS:
            raise InputError(
                f"the model takes over {_MAX_OPERATIONS:,} operations. Shorten its loops, or use a "
                "smaller model."
            )
        # Tensors on the device "meta" have shapes and no numbers, so this allocates nothing.
        empty = tree_map_only(torch.Tensor, lambda one: one.to("meta"), args)
        if any(one.name == "device" for one in func._schema.arguments):  # noqa: SLF001
            options = options | {"device": "meta"}
        results = []
        with suppress(RuntimeError):  # the shape depends on the numbers, or the real call fails too
            results = _tensors(func(*empty, **options))
        for result in results:
            self._handled += 0 if func.is_view else result.numel()
            check_size(max(result.numel(), self._handled // _MOVES))

    def _traced(self, func: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
        name, in_place = _name(func), func._schema.is_mutable  # noqa: SLF001
        if "empty" in name:
            return func(*args, **options).zero_()
        if name.endswith("_like") or name.startswith("new_") or not self._varies((args, options)):
            return func(*args, **options)
        if name in ("_local_scalar_dense", "nonzero"):
            raise _branching()
        if in_place and not self._varies(args[0]):
            target = args[0].detach()
            whole = target.as_strided([_capacity(target)], [1], 0)
            self._twins[_address(target)] = target, self._do.network.constant(array(whole))
        result = func(*args, **options)
        first = _tensors(result)[0]
        if not first.numel():
            return result
        self._note_shortfall(func, args, first)
        if self._varies(first) and (not in_place or torch.Tag.inplace_view in func.tags):
            if first.dtype != args[0].dtype:
                raise unsupported("a view of numbers as another type")
            return result
        indices = self._followed(name, func, args, options)
        if indices is None or "out" in options:
            raise unsupported(f"the operation {name}")
        # Further results, such as the place of a maximum, are marked as unknown.
        for tensor in [] if in_place else _tensors(result):
            if tensor.numel():
                self._twins[_address(tensor)] = tensor, np.full(_capacity(tensor), -1)
        self._twin(first)[...] = np.reshape(indices, first.shape)
        return result

    def _followed(self, name: str, func: Any, args: tuple[Any, ...], options: Any) -> Any:
        """Return the numbers of an operation's first result, or None if it has no rule."""
        if places := _REARRANGEMENTS.get(name):
            if self._varies([one for n, one in enumerate(args) if n not in places]):
                raise _branching()
            if name == "index_put" and any(args[3:]):  # it adds to the numbers that are there
                return None
            moved = [
                tree_map_only(torch.Tensor, lambda one: torch.tensor(self.indices_of(one)), arg)
                if n in places
                else arg
                for n, arg in enumerate(args)
            ]
            return func(*moved, **options).numpy()
        operands = tree_map_only(torch.Tensor, self._operand, args)
        if name == "_to_copy":
            is_float = options.get("dtype", args[0].dtype).is_floating_point
            return operands[0] if is_float else RULES["trunc"](self._do, operands[0])
        try:
            return RULES[name](self._do, *operands, **options)
        except (KeyError, TypeError):  # there is no rule, or none for these options
            return None

    def _note_shortfall(self, func: Any, args: tuple[Any, ...], result: torch.Tensor) -> None:
        if _name(func) == "slice" and len(args) > 3 and 0 < (args[3] or 0) < _ENDLESS:
            self.wanted.add(max(0, args[3] - args[0].shape[args[1]]))
        varying = [one for one in _tensors(args) if self._varies(one)]
        is_narrow = all(one.shape[-1:] in ((), (1,)) for one in varying)
        if torch.Tag.pointwise in func.tags and result.ndim and is_narrow:
            self.wanted.add(result.shape[-1] - 1)

    def _varies(self, values: Any) -> bool:
        return any(one.numel() and _address(one) in self._twins for one in _tensors(values))

    def _operand(self, tensor: torch.Tensor) -> Any:
        """Return a tensor's indices if it depends on the inputs, or else the tensor."""
        if not self._varies(tensor):
            return tensor
        if (self._twin(tensor) < 0).any():
            raise _branching()
        return self._twin(tensor).copy()

    def _twin(self, tensor: torch.Tensor) -> Indices:
        twin = self._twins[_address(tensor)][1]
        strides = [stride * twin.itemsize for stride in tensor.stride()]
        offset = tensor.storage_offset() * twin.itemsize
        return np.ndarray(tensor.shape, twin.dtype, twin, offset, strides)


def _name(func: Any) -> str:
    return str(func.overloadpacket.__name__.removesuffix("_"))


def _tensors(values: Any) -> list[torch.Tensor]:
    return [one for one in tree_leaves(values) if isinstance(one, torch.Tensor)]


def _address(tensor: torch.Tensor) -> int:
    return tensor.untyped_storage().data_ptr()


def _capacity(tensor: torch.Tensor) -> int:
    return tensor.untyped_storage().nbytes() // tensor.element_size()


def _branching() -> InputError:
    return InputError(
        "the model branches, loops or picks by the values of its inputs, which openfes cannot "
        "follow. Write it as one fixed formula, with torch.where for a choice."
    )
