"""A neural network as plain arithmetic, which NumPy and OpenMM can both evaluate without torch."""

import copy
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from openfes.core.arrays import Floats, Indices
from openfes.core.errors import InputError

MAX_NUMBERS = 5_000_000  # the weights and the intermediate results of a network, together
_FORMAT_VERSION = 1

# Each operation on single numbers: its function in NumPy, and its expression in OpenMM.
OPERATIONS: dict[str, tuple[Callable[..., Any], str]] = {
    **{name: (getattr(np, name), f"{name}({{0}})") for name in ("sin", "cos", "tanh", "exp")},
    **{name: (getattr(np, name), f"{name}({{0}})") for name in ("log", "sqrt", "abs", "floor")},
    **{name: (getattr(np, name), f"{name}({{0}})") for name in ("tan", "asin", "acos", "atan")},
    "atan2": (np.arctan2, "atan2({0},{1})"),
    "step": (lambda x: np.heaviside(x, 1), "step({0})"),
    "select": (np.where, "select({0},{1},{2})"),
    "erf": (special.erf, "erf({0})"),
    "sigmoid": (special.expit, "0.5+0.5*tanh(0.5*{0})"),
    "softplus": (lambda x: np.logaddexp(0, x), "max(0,{0})+log(1+exp(-abs({0})))"),
    "add": (np.add, "{0}+{1}"),
    "sub": (np.subtract, "{0}-{1}"),
    "mul": (np.multiply, "{0}*{1}"),
    "div": (np.divide, "{0}/{1}"),
    "pow": (np.power, "{0}^{1}"),
    "max": (np.maximum, "max({0},{1})"),
    "min": (np.minimum, "min({0},{1})"),
}


@dataclass(frozen=True)
class _Step:
    """Some new numbers: an operation on `operands`, constants, or sums with `weights`."""

    operation: str  # a key of OPERATIONS, "constant" or "linear"
    operands: tuple[Indices, ...] = ()  # a linear step has one, with a row for each set of terms
    weights: Floats | None = None  # the constants, or a row of factors for each sum

    @property
    def size(self) -> int:
        """How many new numbers there are."""
        rows = len(self.operands[0]) if self.operands else 1
        return rows if self.weights is None else rows * len(self.weights)


class Network:
    """A function of some named inputs, as a list of steps that each compute further numbers.

    Every number has an index, and the inputs come first. The methods that add a step take and
    return arrays of such indices.

    Attributes:
        names: The name of each input.
        inputs: The index of each input.
        outputs: The index of each of the model's outputs.
        output: The index of the function's value.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.names, self._steps = list(names), list[_Step]()
        self.inputs, self.outputs, self.output = np.arange(len(names)), list[int](), 0
        self._count = self._load = len(names)  # of the numbers, and of those and all the weights

    def constant(self, values: Floats) -> Indices:
        """Add some fixed numbers."""
        return self._added(_Step("constant", (), values.ravel())).reshape(values.shape)

    def linear(self, terms: Indices, weights: Floats) -> Indices:
        """Add a weighted sum along the last axis of `terms` for each row of `weights`."""
        step = _Step("linear", (terms.reshape(-1, weights.shape[1]),), weights)
        return self._added(step).reshape(*terms.shape[:-1], len(weights))

    def apply(self, operation: str, *operands: Indices) -> Indices:
        """Add one of the `OPERATIONS` on each element of the operands, which are broadcast."""
        parts = np.broadcast_arrays(*operands)
        check_size(parts[0].size)
        step = _Step(operation, tuple(part.flatten() for part in parts))
        return self._added(step).reshape(parts[0].shape)

    def with_output(self, number: int | None) -> Self:
        """Return the function that one of the `outputs` gives. None stands for the only one."""
        count = len(self.outputs)
        if (number is None and count != 1) or not 0 <= (number or 0) < count:
            raise InputError(
                f"the model has {count} outputs. Choose one by the key 'output', counted from 0."
            )
        chosen = copy.copy(self)
        chosen.output = self.outputs[number or 0]
        return chosen

    @property
    def cost(self) -> float:
        """The number of operations in the expression, once OpenMM has put its definitions in."""
        costs, start = np.ones(self._count), len(self.names)
        for step in self._steps:
            parts, new = [costs[indices] for indices in step.operands], np.ones(step.size)
            if step.weights is None:
                template = OPERATIONS[step.operation][1]
                new += sum(template.count(f"{{{n}}}") * part for n, part in enumerate(parts))
            elif parts:
                new = ((parts[0] + 2) @ (step.weights != 0).T).ravel()
            costs[start : start + step.size] = new.clip(max=1e100)  # they grow with each layer
            start += step.size
        return float(costs[self.output])

    def evaluate(self, values: Mapping[str, Floats]) -> Floats:
        """Return the function's value, given an array of values for each input."""
        inputs = np.stack([values[name] for name in self.names], axis=-1)
        return self.numbers(inputs)[..., self.output]

    @np.errstate(all="ignore")  # a number that no output takes need not be finite
    def numbers(self, inputs: Floats) -> Floats:
        """Return all the numbers, for inputs with shape (..., inputs)."""
        numbers = np.empty((*inputs.shape[:-1], self._count))
        numbers[..., : len(self.names)], start = inputs, len(self.names)
        for step in self._steps:
            operands = [numbers.take(indices, axis=-1) for indices in step.operands]
            if step.weights is None:
                new = OPERATIONS[step.operation][0](*operands)
            elif operands:  # unlike a product of matrices, this rounds alike in any batch
                new = np.einsum("...i,oi->...o", operands[0], step.weights)
                new = new.reshape(*inputs.shape[:-1], step.size)
            else:
                new = step.weights
            numbers[..., start : start + step.size] = new
            start += step.size
        return numbers

    def pieces(self, inputs: Floats) -> Floats:
        """Return a row of labels for each row of inputs. The function can jump only where these do.

        A function that neither rounds, compares nor takes an angle has no labels.
        """
        numbers, start = self.numbers(inputs), len(self.names)
        labels = [numbers[:, :0]]
        for step in self._steps:
            new = numbers[:, start : start + step.size]
            if step.operation in ("floor", "step", "atan2"):
                labels.append(np.sign(new) if step.operation == "atan2" else new)
            start += step.size
        return np.nan_to_num(np.hstack(labels))

    def in_openmm(self, names: Mapping[str, str]) -> str:
        """Return the function as an OpenMM expression, followed by the definitions that it uses."""
        texts = [names[name] for name in self.names]
        for step in self._steps:
            operands = [np.char.mod("n%d", indices).tolist() for indices in step.operands]
            if step.weights is None:
                texts += map(OPERATIONS[step.operation][1].format, *operands)
            elif operands:
                rows = step.weights.tolist()
                texts += (_weighted_sum(row, terms) for terms in operands[0] for row in rows)
            else:
                texts += map(repr, step.weights.tolist())
        used, definitions = {self.output}, []
        for index in range(self.output, -1, -1):
            if index in used:
                definitions.append(f"n{index}={texts[index]}")
                used.update(map(int, re.findall(r"\bn(\d+)\b", texts[index])))
        return ";".join([f"n{self.output}", *definitions])

    def to_json(self) -> bytes:
        """Return the network as a run stores it, with all its `outputs`."""
        steps = [
            {"operation": step.operation, "operands": [one.tolist() for one in step.operands]}
            | ({} if step.weights is None else {"weights": step.weights.tolist()})
            for step in self._steps
        ]
        content = {"inputs": self.names, "outputs": self.outputs, "steps": steps}
        return json.dumps({"format_version": _FORMAT_VERSION} | content).encode()

    @classmethod
    def from_json(cls, data: bytes) -> Self:
        """Return the network that `to_json` has written."""
        try:
            content = json.loads(data)
            if content["format_version"] != _FORMAT_VERSION:
                raise InputError("a later version of openfes has stored the model. Upgrade.")
            network = cls(content["inputs"])
            for step in content["steps"]:
                operands = tuple(np.array(one, np.intp) for one in step["operands"])
                weights = np.array(step["weights"], np.float64) if "weights" in step else None
                network._added(_Step(step["operation"], operands, weights))
            network.outputs = list(content["outputs"])
            network.numbers(np.zeros(len(network.names))).take(network.outputs)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError):
            raise InputError("the file is damaged. Restore it from a copy of the run.") from None
        return network

    def _added(self, step: _Step) -> Indices:
        self._load += step.size + (0 if step.weights is None else step.weights.size)
        check_size(self._load)
        self._steps.append(step)
        self._count += step.size
        return np.arange(self._count - step.size, self._count)


def check_size(count: int) -> None:
    """Refuse a model that needs so many numbers, if they are too many."""
    if count > MAX_NUMBERS:
        raise InputError(
            f"the model's weights and intermediate results are over {MAX_NUMBERS:,} numbers. "
            "Use a smaller model."
        )


def _weighted_sum(weights: Sequence[float], terms: Sequence[str]) -> str:
    pairs = zip(weights, terms, strict=True)
    return "+".join(f"({weight!r})*{term}" for weight, term in pairs if weight) or "0"
