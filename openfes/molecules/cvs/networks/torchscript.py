"""Reading a TorchScript file without running it.

`torch.jit.load` would run some of the file's code as it reads. The file holds the model's methods
as text in Python's syntax, and its attributes as a pickle. Here the pickle becomes inert records,
and each operation in the text goes through `vetting.call`.
"""

import ast
import functools
import io
import math
from collections.abc import Sequence
from typing import Any

import torch
from torch.utils.show_pickle import DumpUnpickler, FakeObject

from openfes.core.errors import InputError
from openfes.molecules.cvs.networks.archive import Archive, Program, tensor_in
from openfes.molecules.cvs.networks.network import MAX_NUMBERS
from openfes.molecules.cvs.networks.vetting import call, unsupported

_MAX_STATEMENTS = 20_000  # that are carried out in one call of the model
_MAX_TEXT = 2_000_000  # bytes in one file of methods
_EXAMPLES = "traced_inputs"
_DTYPES = {
    **{"Double": torch.float64, "Float": torch.float32, "Half": torch.float16},
    **{"BFloat16": torch.bfloat16, "Long": torch.int64, "Int": torch.int32, "Short": torch.int16},
    **{"Char": torch.int8, "Byte": torch.uint8, "Bool": torch.bool},
}
_Variables = dict[str, Any]


def _raise(message: str, *kind: Any) -> None:
    raise RuntimeError(message)


def _number(value: Any) -> Any:
    return value.item() if isinstance(value, torch.Tensor) else value


_BUILTINS: dict[str, Any] = {
    **{"inf": math.inf, "nan": math.nan, "range": range, "int": int, "float": float, "bool": bool},
    "ops.prim.RaiseException": _raise,
    "ops.prim.NumToTensor": lambda number: torch.tensor(number),
    "ops.prim.data": lambda tensor: tensor,
    "ops.prim.dtype": lambda tensor: tensor.dtype,
    "ops.prim.layout": lambda tensor: None,
    **dict.fromkeys(("ops.prim.is_cuda", "ops.prim.is_nested"), lambda tensor: False),
}


def read_script(archive: Archive) -> Program:
    """Return the program in a file from `torch.jit.trace` or `torch.jit.script`."""
    records = _Records(archive, "data")
    model, constants = records.load(), _Records(archive, "constants")
    script = _Script(archive, constants.load())
    for entry in script.definition(f"{model.module}.{model.name}").body:
        if isinstance(entry, ast.Assign) and "_hooks__" in ast.unparse(entry.targets[0]):
            raise unsupported("a forward hook")

    def run(inputs: torch.Tensor) -> Any:
        script.statements = 0
        return script.attribute(model, "forward")(inputs)

    if f"{_EXAMPLES}.pkl" in archive:
        for example in _Records(archive, _EXAMPLES).load().get("forward", [])[:1]:
            return Program(run, example.dtype, tuple(example.shape))
    tensors = (*records.tensors, *constants.tensors)
    dtypes = (one.dtype for one in tensors if one.is_floating_point() and one.ndim)
    return Program(run, next(dtypes, torch.float32), None)


class _Records(DumpUnpickler):
    """Reads tensors and lists from a pickle. Any other class only gives a record."""

    def __init__(self, archive: Archive, name: str) -> None:
        super().__init__(io.BytesIO(archive.read(f"{name}.pkl")))
        self._archive, self._name = archive, name
        self.tensors: list[torch.Tensor] = []

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("torch._utils", "_rebuild_tensor_v2"):
            return self._tensor
        if module == "torch.jit._pickle":  # its functions only say what type a list has
            return lambda items, *tags: items
        if (module, name) == ("torch", "device"):
            return lambda *names: torch.device("cpu")
        return super().find_class(module, name)  # type: ignore[no-untyped-call]

    def persistent_load(self, pid: Any) -> torch.Tensor:
        _, kind, key, *_ = pid
        dtype = _DTYPES[kind.name.removesuffix("Storage")]
        if self._name == _EXAMPLES:  # torch saves their shapes, and need not save their numbers
            return torch.empty(MAX_NUMBERS, dtype=dtype, device="meta")
        return self._archive.storage(f"{self._name}/{key}", dtype)

    def _tensor(self, *args: Any) -> torch.Tensor:
        self.tensors.append(tensor_in(*args[:4]))
        return self.tensors[-1]


class _Script:
    """Follows the text of a model's methods.

    Attributes:
        statements: How many statements have been carried out.
    """

    def __init__(self, archive: Archive, constants: Sequence[Any]) -> None:
        self._archive, self.statements = archive, 0
        self._files: dict[str, dict[str, Any]] = {}
        self._globals = _BUILTINS | {f"CONSTANTS.c{n}": one for n, one in enumerate(constants)}
        self._globals["getattr"] = self.attribute

    def definition(self, name: str) -> Any:
        """Return the syntax tree of a class or a function, such as `__torch__.Model`."""
        module, _, own = name.rpartition(".")
        if module not in self._files:
            path = f"code/{module.replace('.', '/')}.py"
            if path not in self._archive:
                raise unsupported(name)
            if len(text := self._archive.read(path)) > _MAX_TEXT:
                raise _too_long()
            self._files[module] = _by_name(ast.parse(text).body)
        return self._files[module][own]

    def attribute(self, owner: Any, name: str) -> Any:
        """Return an attribute or a method of a part of the model."""
        if not isinstance(owner, FakeObject):
            raise unsupported(f"the attribute {name}")
        methods = _by_name(self.definition(f"{owner.module}.{owner.name}").body)
        if "__setstate__" in methods:
            raise unsupported("the method __setstate__")
        if name in methods:
            return functools.partial(self._called, methods[name], owner)
        state: Any = owner.state
        return False if name == "training" else state[name]

    def _called(self, function: ast.FunctionDef, *args: Any) -> Any:
        names, defaults = [one.arg for one in function.args.args], function.args.defaults
        if len(args) + len(defaults) < len(names):
            raise InputError(
                f"the model takes the arguments {', '.join(names[1:])}. Export it with one "
                "argument, which is a tensor with shape (1, inputs)."
            )
        left_out = defaults[len(defaults) + len(args) - len(names) :]
        values = [*args, *(self._value(one, {}) for one in left_out)]
        variables = dict(zip(names, values, strict=True))
        self._follow(function.body, variables)
        return variables.get("return")

    def _follow(self, body: Sequence[ast.stmt], variables: _Variables) -> None:
        for statement in body:
            self.statements += 1
            if self.statements > _MAX_STATEMENTS:
                raise _too_long()
            match statement:
                case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                    _assign(target, self._value(value, variables), variables)
                case ast.Return(ast.expr() as value):  # torch writes it last in a function
                    variables["return"] = self._value(value, variables)
                case ast.Expr(value):
                    self._value(value, variables)
                case ast.If(test, yes, no):
                    self._follow(yes if self._value(test, variables) else no, variables)
                case ast.For(target, items, steps):
                    for item in self._value(items, variables):
                        _assign(target, item, variables)
                        self._follow(steps, variables)
                case ast.While(test, steps):
                    while self._value(test, variables):
                        self._follow(steps, variables)
                case ast.Pass():
                    pass
                case _:
                    raise unsupported(f"'{ast.unparse(statement).splitlines()[0]}'")

    def _value(self, node: ast.expr, variables: _Variables) -> Any:
        value = functools.partial(self._value, variables=variables)
        match node:
            case ast.Constant(constant):
                return constant
            case ast.Name(name) if name in variables:
                return variables[name]
            case ast.Name() | ast.Attribute() if name := _global_name(node, variables):
                return self._global(name)
            case ast.Attribute(owner, name):
                return self.attribute(value(owner), name)
            case ast.List(items):
                return list(map(value, items))
            case ast.Tuple(items):
                return tuple(map(value, items))
            case ast.UnaryOp(ast.USub(), operand):
                return call("neg", value(operand))
            case ast.Subscript(items, index):
                return value(items)[value(index)]
            case ast.Call(ast.Name("uninitialized")):
                return None
            case ast.Call(ast.Name("annotate"), [ast.Name("int" | "float" | "number"), content]):
                return _number(value(content))
            case ast.Call(ast.Name("annotate" | "unchecked_cast"), [_, content]):
                return value(content)
            case ast.Call(function, args, keywords):
                options = {str(one.arg): value(one.value) for one in keywords}
                return value(function)(*map(value, args), **options)
        raise unsupported(f"'{ast.unparse(node)}'")

    def _global(self, name: str) -> Any:
        home, _, own = name.rpartition(".")
        if name in self._globals:
            return self._globals[name]
        if home in ("torch", "ops.aten", "ops.prim"):
            return functools.partial(call, own)
        if not isinstance(function := self.definition(name), ast.FunctionDef):
            raise unsupported(f"an object of the class {own}")
        return functools.partial(self._called, function)


def _by_name(body: Sequence[ast.stmt]) -> dict[str, Any]:
    return {one.name: one for one in body if isinstance(one, ast.FunctionDef | ast.ClassDef)}


def _global_name(node: ast.expr, variables: _Variables) -> str:
    """Return a dotted name such as `torch.add`, or nothing if it starts with a variable."""
    if isinstance(node, ast.Attribute):
        owner = _global_name(node.value, variables)
        return owner and f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) and node.id not in variables else ""


def _assign(target: ast.expr, value: Any, variables: _Variables) -> None:
    if isinstance(target, ast.Name):
        variables[target.id] = value
    elif isinstance(target, ast.Tuple):
        for part, item in zip(target.elts, value, strict=True):
            _assign(part, item, variables)
    else:
        raise unsupported(f"an assignment to {ast.unparse(target)}")


def _too_long() -> InputError:
    return InputError(
        f"the model takes over {_MAX_STATEMENTS:,} steps. Shorten its loops, or use a "
        "smaller model."
    )
