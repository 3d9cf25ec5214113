"""What is measured of each run as it goes on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import openfes
from openfes.core.arrays import Floats
from openfes.core.grid import nearest_points
from openfes.core.units import KCAL
from scripts.support.runs import reference_path

CUTOFF = 12 * KCAL  # Cuendet's c

Point = dict[str, float]
Curves = dict[str, list[Point]]  # by label


@dataclass(frozen=True)
class System:
    name: str
    bins: int
    times: tuple[int, ...]  # ps
    seeds: tuple[int, ...]

    @property
    def reference(self) -> openfes.Surface:
        return openfes.Surface.load(reference_path(self.name))

    def measure(self, time: int, values: Floats, energy: Callable[[], Floats | None]) -> Point:
        """From the CVs so far, and the estimate on the reference's grid, if there is one."""
        reference = self.reference
        truth = reference.free_energy
        entered = np.zeros(truth.size, bool)
        entered[nearest_points(reference.axes, truth.shape, values)[0]] = True
        entered = entered.reshape(truth.shape)
        point = {"time": time, "explored": 100 * entered.mean()}
        try:
            estimate = energy()
        except openfes.OpenFESError:  # too few samples as yet
            estimate = None
        if estimate is None or not np.isfinite(estimate).all():
            return point
        # Eqs. 12 and 13 of Cuendet and Tuckerman: a bin that was never entered stands at c.
        domain = truth < CUTOFF
        local = (estimate - truth)[domain & entered]
        capped = np.where(entered, np.minimum(estimate - local.mean(), CUTOFF), CUTOFF)
        errors = {
            "rms": np.std(estimate - truth),
            "global": np.abs(capped - truth)[domain].mean(),
            "local": np.abs(capped - truth)[domain & entered].mean(),
        }
        return point | {name: float(value) / KCAL for name, value in errors.items()}


DIPEPTIDE = System("alanine-dipeptide", 48, (30, 60, 120, 300, 1000), (1, 2, 3))
TRIPEPTIDE = System("alanine-tripeptide", 12, (100, 300, 1000), (1,))
