"""The biases that `auto` has had since its hills stopped, each in a file of its own."""

import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import OpenFESError
from openfes.core.files import replacing
from openfes.core.grid import regridded
from openfes.core.measurements.data import PastBias, summed_slices

STREAM = "refits"


def _path(walker: Path, step: int) -> Path:
    return walker / STREAM / f"{step}.npz"


def save_refit(walker: Path, step: int, surface: Floats, bias: Floats) -> None:
    (walker / STREAM).mkdir(exist_ok=True)
    with replacing(_path(walker, step)) as file:
        np.savez(file, surface=surface.astype(np.float32), bias=bias.astype(np.float32))


def load_refit(walker: Path, step: int, part: str) -> Floats:
    """The `surface` or the `bias`, on an even grid over the axes."""
    path = _path(walker, step)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return np.asarray(arrays[part], np.float64)
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile):
        raise OpenFESError(
            f"{path} is missing or damaged. Restore it from a backup, or use an estimator that "
            "needs only the forces, such as gpr."
        ) from None


@dataclass(frozen=True)
class SteeredBias:
    """The `hills`, and from each of `steps` on, the bias of that refit."""

    hills: Mapping[tuple[int, ...], PastBias]
    walker: Path
    steps: Sequence[int]
    last_step: float

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        moments = np.array([0, *self.steps, np.inf]) / self.last_step
        early = summed_slices(self.hills, axes, grids, count)
        for start, stop in pairwise(np.linspace(0, 1, count + 1)):
            first, *shares = np.diff(moments.clip(start, stop)) * count
            bias = first * next(early) if first else np.zeros([len(grid) for grid in grids])
            for step, share in zip(self.steps, shares, strict=True):
                if share:
                    bias += share * regridded(axes, load_refit(self.walker, step, "bias"), grids)
            yield bias
