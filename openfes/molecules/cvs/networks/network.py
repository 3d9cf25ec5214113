"""A neural network as plain arithmetic, which NumPy and OpenMM can both evaluate without torch."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from openfes.core.arrays import Floats, Indices

# Each operation on single numbers: its function in NumPy, and its expression in OpenMM.
OPERATIONS: dict[str, tuple[Callable[..., Any], str]] = {
    **{name: (getattr(np, name), f"{name}({{0}})") for name in ("sin", "cos", "tanh", "exp")},
    **{name: (getattr(np, name), f"{name}({{0}})") for name in ("log", "sqrt", "abs")},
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
    operands: tuple[Indices, ...] = ()
    weights: Floats | None = None  # the constants, or a row of factors for each sum


class Network:
    """A function of some named inputs, as a list of steps that each compute further numbers.

    Every number has an index, and the inputs come first. The methods that add a step take and
    return arrays of such indices.

    Attributes:
        inputs: The index of each input.
        output: The index of the function's value.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._steps = names, list[_Step]()
        self.inputs, self.output = np.arange(len(names)), 0
        self._costs = np.ones(len(names))  # of each number's expression, when it is written out

    def constant(self, values: Floats) -> Indices:
        """Add some fixed numbers."""
        return self._added(_Step("constant", (), values.ravel()), np.ones(values.shape))

    def linear(self, terms: Indices, weights: Floats) -> Indices:
        """Add a weighted sum of the `terms` for each row of `weights`."""
        costs = (weights != 0) @ (self._costs[terms] + 2)
        return self._added(_Step("linear", (terms,), weights), costs)

    def apply(self, operation: str, *operands: Indices) -> Indices:
        """Add one of the `OPERATIONS` on each element of the operands, which are broadcast."""
        parts, template = np.broadcast_arrays(*operands), OPERATIONS[operation][1]
        costs = sum(template.count(f"{{{n}}}") * self._costs[one] for n, one in enumerate(parts))
        step = _Step(operation, tuple(part.ravel() for part in parts))
        return self._added(step, np.asarray(costs + 1))

    @property
    def cost(self) -> int:
        """The number of operations in the expression, once OpenMM has put its definitions in."""
        return int(self._costs[self.output])

    def evaluate(self, values: Mapping[str, Floats]) -> Floats:
        """Return the function's value, given an array of values for each input."""
        inputs = np.stack([values[name] for name in self._names], axis=-1)
        numbers = np.empty((*inputs.shape[:-1], len(self._costs)))
        numbers[..., : len(self._names)], start = inputs, len(self._names)
        for step in self._steps:
            operands = [numbers.take(indices, axis=-1) for indices in step.operands]
            if step.weights is None:
                new = OPERATIONS[step.operation][0](*operands)
            elif operands:  # unlike a product of matrices, this rounds alike in any batch
                new = np.einsum("...i,oi->...o", operands[0], step.weights)
            else:
                new = step.weights
            numbers[..., start : start + new.shape[-1]] = new
            start += new.shape[-1]
        return numbers[..., self.output]

    def in_openmm(self, names: Mapping[str, str]) -> str:
        """Return the function as an OpenMM expression, followed by the definitions that it uses."""
        texts = [names[name] for name in self._names]
        for step in self._steps:
            operands = [[f"n{index}" for index in indices] for indices in step.operands]
            if step.weights is None:
                texts += map(OPERATIONS[step.operation][1].format, *operands)
            elif operands:
                texts += (_weighted_sum(row, operands[0]) for row in step.weights.tolist())
            else:
                texts += map(repr, step.weights.tolist())
        used, definitions = {self.output}, []
        for index in range(self.output, -1, -1):
            if index in used:
                definitions.append(f"n{index}={texts[index]}")
                used.update(map(int, re.findall(r"\bn(\d+)\b", texts[index])))
        return ";".join([f"n{self.output}", *definitions])

    def _added(self, step: _Step, costs: Floats) -> Indices:
        first = len(self._costs)
        self._steps.append(step)
        self._costs = np.append(self._costs, costs)
        return np.arange(first, len(self._costs)).reshape(costs.shape)


def _weighted_sum(weights: Sequence[float], terms: Sequence[str]) -> str:
    pairs = zip(weights, terms, strict=True)
    return "+".join(f"({weight!r})*{term}" for weight, term in pairs if weight) or "0"
