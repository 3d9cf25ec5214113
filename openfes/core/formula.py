"""Arithmetic that a user writes. It is parsed into a tree, and the text itself is never run."""

import ast
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest

_MAX_LENGTH = 4000  # characters
_MAX_DEPTH = 200  # of operations within each other; a sum is as deep as it has terms
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(np, name) for name in ("sin", "cos", "tan", "tanh", "exp", "log", "sqrt", "abs")
}
_OPERATORS: dict[type, tuple[str, Callable[..., Any]]] = {
    ast.Add: ("+", np.add),
    ast.Sub: ("-", np.subtract),
    ast.Mult: ("*", np.multiply),
    ast.Div: ("/", np.divide),
    ast.Pow: ("^", np.power),
}

# A number, the name of a variable, or an operator or function with its operands.
Tree = float | str | tuple[Any, ...]


class Formula:
    """An arithmetic formula in some `variables`, parsed from `text`.

    It may hold numbers, `pi`, the variables, + - * / ^, brackets, and the functions sin, cos, tan,
    tanh, exp, log, sqrt and abs. The attribute `used` holds the variables that occur in it.

    Examples:
        >>> Formula("2*cos(x)^2", ["x"]).in_openmm({"x": "a0"})
        '((2.0)*(cos(a0)^(2.0)))'
    """

    def __init__(self, text: str, variables: Sequence[str]) -> None:
        self.text, self._variables = text, variables
        self.used: set[str] = set()
        if len(text) > _MAX_LENGTH:
            raise InputError(f"the formula is too long. Use at most {_MAX_LENGTH} characters.")
        try:
            source = " ".join(text.replace("−", "-").replace("^", "**").split())
            self._tree = self._read(ast.parse(source, mode="eval").body, 0)
        except InputError:
            raise
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            raise self._not_understood() from None

    def evaluate(self, values: Mapping[str, Floats]) -> Floats:
        """Return the value of the formula, given an array of values for each variable.

        Where the formula is undefined the result is NaN or infinite, without a warning.
        """
        functions = _FUNCTIONS | dict(_OPERATORS.values())

        def value(tree: Tree) -> Any:
            if isinstance(tree, tuple):
                return functions[tree[0]](*map(value, tree[1:]))
            return values[tree] if isinstance(tree, str) else tree

        with np.errstate(all="ignore"):
            return np.asarray(value(self._tree), dtype=np.float64)

    @property
    def cost(self) -> int:
        """About the number of operations in the OpenMM expression."""
        return len(self.text)

    def in_openmm(self, names: Mapping[str, str]) -> str:
        """Return the formula as an OpenMM expression, with the variables renamed by `names`."""

        def written(tree: Tree) -> str:
            if not isinstance(tree, tuple):
                return names[tree] if isinstance(tree, str) else f"({tree})"
            operands = [written(operand) for operand in tree[1:]]
            return f"{tree[0]}({operands[0]})" if len(tree) == 2 else f"({tree[0].join(operands)})"

        return written(self._tree)

    def _read(self, node: ast.expr, depth: int) -> Tree:
        """Convert a node of Python's syntax tree to a `Tree`, and refuse all but arithmetic."""
        if depth > _MAX_DEPTH:
            raise InputError(
                f"the formula is too long: it chains over {_MAX_DEPTH} operations. Group its terms "
                "in brackets, or make some of them a function of their own."
            )
        read = partial(self._read, depth=depth + 1)
        match node:
            case ast.Constant(value=int() | float() as number) if math.isfinite(number):
                return float(number)
            case ast.Name(id=name) if name in self._variables:
                self.used.add(name)
                return name
            case ast.Name(id="pi"):
                return math.pi
            case ast.Name(id=name):
                hint = suggest(name, self._variables) if self._variables else ""
                raise InputError(f"'{name}' is not among the CVs under 'of'. {hint}")
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return ("-" if isinstance(sign, ast.USub) else "+", 0.0, read(operand))
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                return (_OPERATORS[type(operator)][0], read(left), read(right))
            case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in _FUNCTIONS:
                return (name, read(only))
        raise self._not_understood()

    def _not_understood(self) -> InputError:
        return InputError(
            f"the formula '{self.text}' is not understood. It may hold numbers, pi, CVs, "
            f"+ - * / ^, brackets, and {', '.join(_FUNCTIONS)}."
        )
