"""The operations that a model may ask for. Each only computes numbers from numbers."""

import math
import operator
from collections.abc import Callable
from typing import Any

import torch

from openfes.core.errors import InputError, shortened
from openfes.molecules.cvs.networks.network import check_size

RANDOM_ADVICE = "Call the model's method eval(), and export it again."

# The operations of torch that are carried out, also in their forms that work in place.
_ON_TENSORS = frozenset(
    """
    size sym_size dim numel len item scalar_tensor arange linspace eye fill zero
    zeros ones full empty zeros_like ones_like full_like empty_like new_zeros new_ones new_full
    new_empty clone copy detach alias contiguous to _to_copy type_as lift_fresh_copy
    view view_as _unsafe_view reshape reshape_as flatten unflatten ravel squeeze unsqueeze expand
    expand_as broadcast_to broadcast_tensors atleast_1d atleast_2d t numpy_T mT transpose swapaxes
    permute movedim select slice narrow diagonal unbind split split_with_sizes chunk tensor_split
    cat concat concatenate stack hstack vstack column_stack repeat tile flip roll
    index index_select index_put gather select_scatter slice_scatter masked_fill where
    triu tril triu_indices tril_indices diag nonzero nonzero_numpy
    eq ne lt le gt ge bitwise_not logical_not __and__ bitwise_and logical_and any all
    add sub subtract rsub mul multiply div divide true_divide neg negative reciprocal pow square
    sqrt rsqrt abs exp expm1 log log1p erf sin cos tan asin acos atan atan2 arcsin arccos arctan
    arctan2 sinh cosh tanh floor ceil trunc round sign floor_divide remainder fmod
    min max minimum maximum amin amax clamp clip clamp_min clamp_max
    sum mean var std norm frobenius_norm linalg_norm linalg_vector_norm logsumexp cross linalg_cross
    linear matmul mm mv bmm addmm dot outer einsum tensordot _weight_norm
    relu relu6 leaky_relu prelu elu selu celu gelu silu mish sigmoid log_sigmoid softplus hardtanh
    softmax _softmax batch_norm _native_batch_norm_legit_no_training layer_norm native_layer_norm
    rms_norm log_softmax _log_softmax dropout alpha_dropout feature_dropout
    prod cumsum diff repeat_interleave log2 log10 cosine_similarity pairwise_distance
    inner linalg_vecdot linalg_matmul absolute moveaxis swapdims hsplit vsplit dstack fliplr flipud
    unfold requires_grad
    """.split()  # noqa: SIM905
)
# A model also computes with plain numbers, such as the sizes of its tensors.
_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "floordiv", "mod")},
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "pow", "floor", "ceil")},
    **{"div": operator.truediv, "truediv": operator.truediv, "remainder": operator.mod},
    **{"min": min, "max": max, "abs": abs},
}
_ON_ANYTHING: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")},
    **{"__is__": operator.is_, "__isnot__": operator.is_not, "__not__": operator.not_},
    **{"__contains__": operator.contains, "len": len, "list": list, "append": list.append},
    "add": operator.add,
    "slice": lambda items, start=None, end=None, step=1: items[start:end:step],
    "__range_length": lambda start, end, step: len(range(start, end, step)),
    "__derive_index": lambda count, start, step: start + count * step,
    "format": lambda text, *values: text,
    "device": lambda *names: torch.device("cpu"),
}
_IGNORED = ("warn", "_assert_scalar", "_assert_tensor_metadata", "sym_constrain_range_for_size")


def call(name: str, *args: Any, **options: Any) -> Any:
    """Carry out an operation of a model, such as `add` or `add.Tensor`, or refuse it unseen."""
    name, _, overload = name.partition(".")
    if name in _IGNORED:
        return None
    if name in _ON_NUMBERS and all(isinstance(one, int | float) for one in args):
        result = _ON_NUMBERS[name](*args)
        return result if abs(result) < 2**63 else float(result)  # Python's integers have no bound
    if name in _ON_ANYTHING and not (
        name in _ON_TENSORS and any(isinstance(one, torch.Tensor) for one in args)
    ):
        result = _ON_ANYTHING[name](*args)
        check_size(operator.length_hint(result))
        return result
    if name in ("tensor", "as_tensor"):
        return torch.ops.aten.to(torch.as_tensor(args[0]), dtype=options.get("dtype"))
    if name.startswith(("rand", "normal", "bernoulli")):
        raise InputError(f"the model draws random numbers. {RANDOM_ADVICE}")
    if name not in _ON_TENSORS and name.removesuffix("_") not in _ON_TENSORS:
        raise unsupported(f"the operation {name}")
    operation = getattr(torch.ops.aten, name)
    return (getattr(operation, overload) if overload else operation)(*args, **options)


def unsupported(what: str) -> InputError:
    """Return the error for a part of a model that is no arithmetic."""
    return InputError(
        f"the model uses {shortened(what)}, which openfes cannot follow. Remove it from the model, "
        "which may hold linear layers, normalisations, arithmetic and the common activations."
    )
