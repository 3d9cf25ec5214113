"""Reading the file of a torch model as a `Network` that takes exactly the given inputs."""

import math
import warnings
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import torch

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, shortened
from openfes.molecules.cvs.networks import exported
from openfes.molecules.cvs.networks.archive import Archive, Program
from openfes.molecules.cvs.networks.network import Network
from openfes.molecules.cvs.networks.torchscript import read_script
from openfes.molecules.cvs.networks.tracing import Tracer

_TOLERANCE = 1e-3  # between the network and the model, which may compute in single precision
_MAX_TRIALS = 4  # of greater numbers of inputs
_EXPORT_ADVICE = (
    "Export the model with torch.export.save (torch 2.9 or later), torch.jit.trace or mlcolvar's "
    "to_torchscript."
)
_INPUT_ADVICE = "List one CV for each of its inputs, in the order that it was trained with."


@torch.no_grad()
def read_network(data: bytes, names: Sequence[str], examples: Floats) -> Network:
    """Return a model as a network with all its outputs.

    Args:
        data: The contents of the model's file.
        names: The names of the inputs, in their order.
        examples: Inputs with shape (examples, inputs), on which the network must equal the model.
    """
    program = _program(data)
    if program.shape is not None and (count := math.prod(_one_row(program, 0))) != len(names):
        raise _other_inputs(len(names), f"it was exported with {count}")
    with warnings.catch_warnings(action="ignore"):  # of torch's deprecations
        network, wanted = _traced(program, names)
        expected = [_result(program, _tensor(program, row)).ravel().tolist() for row in examples]
        found = _outputs(network, examples)
        if not np.allclose(found, expected, _TOLERANCE, _TOLERANCE, equal_nan=True):
            raise InputError(
                "the model's results change from call to call, or with the precision of its "
                "numbers. Remove any buffer that it updates, and export it after model.double()."
            )
        if program.shape is None:
            _check_count(program, examples, found, wanted)
    return network


def _program(data: bytes) -> Program:
    try:
        with suppress(zipfile.BadZipFile):
            archive = Archive(data)
            if exported.GRAPH in archive and exported.WEIGHTS in archive:
                return exported.read_export(archive)
            if "constants.pkl" in archive:
                return read_script(archive)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails with any type
        raise InputError(f"the model cannot be read ({_cause(error)}). {_EXPORT_ADVICE}") from None
    raise InputError(
        "the file is damaged, or is not a TorchScript model or an exported one. A file from "
        f"torch.save is not read, because loading it could run any code. {_EXPORT_ADVICE}"
    )


def _traced(program: Program, names: Sequence[str]) -> tuple[Network, set[int]]:
    """Return the network of a program for some inputs, and the tracer's `wanted`."""
    network, inputs = Network(names), _tensor(program, np.ones(len(names)))
    tracer = Tracer(network, inputs)
    try:
        with tracer:
            result = _result(program, inputs)
    except InputError:
        raise
    except Exception as error:  # torch's operations fail with any type
        if tracer.refusal or program.shape is None:
            raise tracer.refusal or _other_inputs(len(names), _cause(error)) from None
        raise InputError(
            f"the model fails on one row of inputs ({_cause(error)}). Call its method eval(), and "
            f"export it with an example of shape (1, {len(names)})."
        ) from None
    network.outputs = tracer.indices_of(result).ravel().tolist()
    return network, tracer.wanted


def _check_count(program: Program, examples: Floats, values: Floats, wanted: set[int]) -> None:
    """Refuse a model whose file gives no number of inputs, if it shows signs of another number."""
    count = examples.shape[1]

    def with_inputs(rows: Floats) -> Floats | None:
        with suppress(InputError):
            found = _outputs(_traced(program, [""] * rows.shape[-1])[0], rows)
            return found if found.shape[-1] == values.shape[-1] else None
        return None

    fewer = with_inputs(examples[:, :-1]) if count > 1 else None
    if fewer is not None and np.array_equal(fewer, values):
        raise _other_inputs(count, "it ignores the last")
    for extra in sorted(wanted - {0})[:_MAX_TRIALS]:
        padded = [np.pad(examples, [(0, 0), (0, extra)], constant_values=n) for n in (0.3, 0.7)]
        if (more := with_inputs(np.array(padded))) is not None and not np.array_equal(*more):
            raise InputError(
                f"{_other_inputs(count, f'it fits {count + extra}').problem} If it does take "
                f"{count}, export it with torch.jit.trace, which records that number."
            )


def _one_row(program: Program, count: int) -> tuple[int, ...]:
    """Return the shape in which a program takes one set of inputs."""
    shape = (1, count) if program.shape is None else program.shape
    return (1, *shape[1:]) if len(shape) > 1 else shape


def _tensor(program: Program, row: Floats) -> torch.Tensor:
    return torch.tensor(row, dtype=program.dtype).reshape(_one_row(program, len(row)))


def _result(program: Program, inputs: torch.Tensor) -> torch.Tensor:
    result: Any = program.run(inputs)
    if not isinstance(result, torch.Tensor):
        raise InputError("the model must return one tensor. Export only the part that is the CV.")
    # A model that was exported with several rows may repeat its result for each.
    is_batch = program.shape and inputs.ndim > 1 and result.shape[:1] == program.shape[:1]
    return result[0] if is_batch else result


def _outputs(network: Network, inputs: Floats) -> Floats:
    return network.numbers(inputs)[..., network.outputs]


def _other_inputs(count: int, cause: str) -> InputError:
    return InputError(
        f"the model does not take the {count} inputs under 'of' ({cause}). {_INPUT_ADVICE}"
    )


def _cause(error: BaseException) -> str:
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return shortened(lines[0].rstrip("."))
