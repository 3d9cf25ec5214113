"""The biases that the method `auto` fits after its hills stop. Each refit has its own file."""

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
from openfes.store.checkpoint import NPZ_FAULTS

STREAM = "refits"  # names both the stream that lists the refits and the directory of their files


def _path(walker: Path, step: int) -> Path:
    return walker / STREAM / f"{step}.npz"


def save_refit(walker: Path, step: int, surface: Floats, bias: Floats) -> None:
    """Store the `surface` that was fitted at `step` and the `bias` made from it, in kJ/mol."""
    (walker / STREAM).mkdir(exist_ok=True)
    with replacing(_path(walker, step)) as file:
        np.savez(file, surface=surface.astype(np.float32), bias=bias.astype(np.float32))


def load_refit(walker: Path, step: int, part: str) -> Floats:
    """Read the refit of `step`, on an even grid over the axes. `part` is "surface" or "bias"."""
    path = _path(walker, step)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return np.asarray(arrays[part], np.float64)
    except NPZ_FAULTS:
        raise OpenFESError(
            f"{path} is missing or damaged. Restore it from a backup, or use an estimator that "
            "needs only the forces, such as gpr."
        ) from None


@dataclass(frozen=True)
class SteeredBias:
    """The bias of `auto` over a whole run: first its hills, and then one refit after another.

    Attributes:
        hills: The bias before the first refit, by the indices of each group's CVs.
        walker: The directory that holds the refits.
        steps: The step at which each refit took over.
        moments: The share of the run that had passed at each of these steps.
    """

    hills: Mapping[tuple[int, ...], PastBias]
    walker: Path
    steps: Sequence[int]
    moments: Floats

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        """Yield the bias on a grid, averaged over each of `count` equal spans of the run."""
        moments = np.array([0, *self.moments, np.inf])
        hill_slices = summed_slices(self.hills, axes, grids, count)
        for start, stop in pairwise(np.linspace(0, 1, count + 1)):
            hills_share, *shares = np.diff(moments.clip(start, stop)) * count
            bias = (
                hills_share * next(hill_slices)
                if hills_share
                else np.zeros([len(grid) for grid in grids])
            )
            for step, share in zip(self.steps, shares, strict=True):
                if share:
                    bias += share * regridded(axes, load_refit(self.walker, step, "bias"), grids)
            yield bias
