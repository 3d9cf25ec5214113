"""Choosing a torch device, working on it in chunks, and linear algebra that suits any device."""

import contextlib
from collections.abc import Iterator

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

from openfes.core.errors import InputError, OpenFESError

CPU = torch.device("cpu")

_CPU_ELEMENTS = 1 << 16  # numbers in a chunk: 512 kB, so that a few temporaries stay in the cache
_TEMPORARIES = 64  # work on a GPU holds at most so many arrays of a chunk's size at once


def find_device(name: str | torch.device) -> torch.device:
    """Return the device called `name`, such as `cpu` or `cuda:1`, or explain why it is absent."""
    try:
        device = torch.device(name)
    except (RuntimeError, TypeError):
        device = None
    if device is None or device.type not in ("cpu", "cuda"):
        raise InputError(f"the device '{name}' is not supported. Choose cpu, cuda or cuda:N.")
    if device.type == "cuda" and (device.index or 0) >= torch.cuda.device_count():
        if torch.version.cuda is None and torch.version.hip is None:
            cause = f"torch {torch.__version__} was built without CUDA. Install a CUDA build"
        else:
            cause = f"torch sees {torch.cuda.device_count()} GPUs. Check the driver and the job"
        raise InputError(f"the device '{name}' was asked for, but {cause}, or use the device cpu.")
    return device


@contextlib.contextmanager
def small_fits(dimensions: int) -> Iterator[int]:
    """Limit torch to one thread inside the block, if the fits have one or two dimensions.

    The operations of such fits are short, and the threads wait for each other after each operation.
    If another process holds one of their cores, the waiting takes many times as long as the work.
    It yields the number of threads that are spared.
    """
    threads = torch.get_num_threads()
    torch.set_num_threads(1 if dimensions <= 2 else threads)
    try:
        yield threads - torch.get_num_threads()
    finally:
        torch.set_num_threads(threads)


def tensor(values: ArrayLike | Tensor, device: torch.device) -> Tensor:
    """Return an array or a tensor as a float64 tensor on `device`."""
    if not isinstance(values, Tensor):
        values = torch.from_numpy(np.array(values, dtype=np.float64))
    return values.to(device=device, dtype=torch.float64)


def row_chunks(rows: int, width: int, device: torch.device) -> Iterator[slice]:
    """Yield slices that cover `rows` rows, so short that (slice, width) arrays fit the device."""
    budget = _CPU_ELEMENTS
    if device.type == "cuda":
        budget = torch.cuda.mem_get_info(device)[0] // (8 * _TEMPORARIES)
    size = max(32, budget // max(1, width))
    return (slice(start, start + size) for start in range(0, max(rows, 1), size))


def standard_normal(shape: tuple[int, int], rng: np.random.Generator, like: Tensor) -> Tensor:
    """Return standard normal numbers on the device of `like`.

    They are drawn on the CPU, so that every device gives the same error bars.
    """
    return tensor(rng.standard_normal(shape), like.device)


def cholesky(matrix: Tensor, jitter: float = 1e-12) -> Tensor:
    """Return the lower Cholesky factor of `matrix`, with its diagonal scaled by 1 + `jitter`.

    Rounding can leave a matrix slightly indefinite. The diagonal is then raised further, by the
    smallest share of its largest entry that works, among the powers of ten from 10⁻¹⁵ to 10⁻⁴.
    """
    diagonal = matrix.diagonal() * (1 + jitter)
    for share in (0.0, *(10.0**power for power in range(-15, -3))):
        with contextlib.suppress(torch.linalg.LinAlgError):  # type: ignore[attr-defined]
            raised = diagonal + share * diagonal.max().detach()
            factor: Tensor = torch.linalg.cholesky(matrix.diagonal_scatter(raised))
            return factor
    raise OpenFESError(
        "the regression's equations cannot be solved. Check the forces for absurd values, "
        "and any fixed hyperparameters for their units."
    )


def solve_lower(factor: Tensor, right: Tensor) -> Tensor:
    """Return L⁻¹B, where L is the lower triangular `factor` and B is `right`."""
    solution: Tensor = torch.linalg.solve_triangular(factor, right, upper=False)
    return solution


def inverse_diagonal(factor: Tensor) -> Tensor:
    """Return the diagonal of (LLᵀ)⁻¹, where L is the lower triangular `factor`.

    To save memory and time, L⁻¹ is found a few columns at a time, and only below its diagonal.
    """
    size, pieces = len(factor), []
    width = max(64, size // 12)
    for first in range(0, size, width):
        rest = size - first
        corner = factor.narrow(0, first, rest).narrow(1, first, rest)
        columns = torch.eye(rest, min(width, rest), dtype=factor.dtype, device=factor.device)
        pieces.append(solve_lower(corner, columns).square().sum(dim=0))
    return torch.cat(pieces)
