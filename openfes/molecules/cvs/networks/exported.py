"""Reading a file from `torch.export.save` without running it.

`torch.export.load` may unpickle parts of the file, and evaluates text in it as Python. The list of
operations is JSON and the weights are raw numbers, so only those parts are read here.
"""

import json
from collections.abc import Mapping
from typing import Any

import torch

from openfes.molecules.cvs.networks.archive import Archive, Program, tensor_in
from openfes.molecules.cvs.networks.vetting import call, unsupported

GRAPH = "models/model.json"
WEIGHTS = "data/weights/model_weights_config.json"
_CONSTANTS = "data/constants/model_constants_config.json"
_DTYPES = {
    **{1: torch.uint8, 2: torch.int8, 3: torch.int16, 4: torch.int32, 5: torch.int64},
    **{6: torch.float16, 7: torch.float32, 8: torch.float64, 12: torch.bool, 13: torch.bfloat16},
}
_BY_KEYWORD = 2  # the kind of an argument that is not given by its position
_LITERALS = ("as_int", "as_ints", "as_bool", "as_bools", "as_string")


def read_export(archive: Archive) -> Program:
    """Return the program in a file from `torch.export.save`."""
    module = json.loads(archive.read(GRAPH))["graph_module"]
    graph, signature = module["graph"], module["signature"]
    stored = _tensors(archive, WEIGHTS) | _tensors(archive, _CONSTANTS)
    weights, given = {}, list[str]()
    for kind, entry in map(_only, signature["input_specs"]):
        if kind in ("parameter", "buffer", "tensor_constant"):
            weights[entry["arg"]["name"]] = stored[entry[f"{kind}_name"]]
        elif kind == "user_input" and not given:
            given.append(entry["arg"]["as_tensor"]["name"])
        elif kind != "constant_input":
            raise unsupported("an argument besides its one tensor of inputs")
    results = [
        entry for kind, entry in map(_only, signature["output_specs"]) if kind == "user_output"
    ]
    if len(results) < len(signature["output_specs"]):
        raise unsupported("a buffer or an input that it changes")

    def run(inputs: torch.Tensor) -> Any:
        variables = weights | {given[0]: inputs}
        for node in graph["nodes"]:
            _follow(node, variables)
        values = [_value(entry["arg"], variables) for entry in results]
        return values[0] if len(values) == 1 else values

    example = graph["tensor_values"][given[0]]
    sizes = [size.get("as_int") or size["as_expr"]["hint"]["as_int"] for size in example["sizes"]]
    return Program(run, _DTYPES[example["dtype"]], tuple(sizes))


def _tensors(archive: Archive, listing: str) -> dict[str, torch.Tensor]:
    tensors = {}
    for name, entry in json.loads(archive.read(listing))["config"].items():
        if entry["use_pickle"]:
            raise unsupported(f"the pickled object {name}")
        about, path = entry["tensor_meta"], f"{listing.rpartition('/')[0]}/{entry['path_name']}"
        shape, strides = ([one["as_int"] for one in about[key]] for key in ("sizes", "strides"))
        storage = archive.storage(path, _DTYPES[about["dtype"]])
        tensors[name] = tensor_in(storage, about["storage_offset"]["as_int"], shape, strides)
    return tensors


def _follow(node: Mapping[str, Any], variables: dict[str, Any]) -> None:
    """Carry out one operation, and add its results to the variables."""
    name = node["target"].removeprefix("torch.ops.aten.").removeprefix("_operator.")
    if name == node["target"]:
        raise unsupported(f"the operation {name.removeprefix('torch.ops.')}")
    args, options = [], {}
    for entry in node["inputs"]:
        value = _value(entry["arg"], variables)
        if entry["kind"] == _BY_KEYWORD:
            options[entry["name"]] = value
        else:
            args.append(value)
    result, outputs = call(name, *args, **options), node["outputs"]
    for output, value in zip(outputs, result if len(outputs) > 1 else [result], strict=False):
        kind, entry = _only(output)
        if kind == "as_tensors":
            variables.update(zip((one["name"] for one in entry), value, strict=True))
        elif kind != "as_none":
            variables[entry.get("name") or entry["as_name"]] = value


def _value(argument: Mapping[str, Any], variables: Mapping[str, Any]) -> Any:
    kind, entry = _only(argument)
    match kind:
        case _ if kind in _LITERALS:
            return entry
        case "as_float":
            return float(entry)  # infinity is written as text
        case "as_floats":
            return list(map(float, entry))
        case "name" | "as_name":
            return variables[entry]
        case "as_tensor" | "as_optional_tensor" | "as_sym_int" | "as_sym_float" | "as_sym_bool":
            return _value(entry, variables)
        case "as_tensors" | "as_optional_tensors" | "as_sym_ints":
            return [_value(one, variables) for one in entry]
        case "as_scalar_type":
            return _DTYPES[entry]
        case "as_device":
            return torch.device("cpu")
        case "as_memory_format":
            return torch.contiguous_format
        case "as_none" | "as_layout":
            return None
    raise unsupported(f"an argument of the kind {kind}")


def _only(choice: Mapping[str, Any]) -> tuple[str, Any]:
    """Return the key and the value of an entry that is one of several kinds."""
    (pair,) = choice.items()
    return pair
