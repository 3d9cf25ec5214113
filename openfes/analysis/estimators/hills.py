"""The free energy as the negative sum of the hills."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from openfes.analysis.estimators.base import Estimator, GridEstimate
from openfes.core.arrays import Floats
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.measurements.hills import FittedBias, Hills
from openfes.core.papers import CUENDET


class HillSum(Estimator):
    """A = −γ/(γ − 1)·V for well-tempered hills, and −V for plain ones. It has no error bar.

    Independent runs are averaged, each weighted by its number of hills.
    """

    name: ClassVar[str] = "hills"
    needs: ClassVar[Supply] = Supply.HILLS
    has_errors: ClassVar[bool] = False

    def warnings(self, data: Measurements) -> Iterator[str]:
        if any(isinstance(hills, FittedBias) for hills in data.hills):
            yield (
                "The method auto has replaced its hills by a fit to the forces, so this is that "
                "fit, and no independent check of gpr. Use histogram, or the method metadynamics."
            )

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        surfaces = [
            -self._counted(hills).summed(data.axes, grids)
            / (1 - 1 / (hills.bias_factor or math.inf))
            for hills in data.hills
        ]
        counts = [len(hills.heights) for hills in data.hills]
        return GridEstimate(np.average(surfaces, axis=0, weights=counts))

    def _counted(self, hills: Hills) -> Hills:
        return hills


class HillAverage(HillSum):
    """The same from the bias averaged over time, after the first share `filling` of the run.

    This is eq. 8 of Cuendet and Tuckerman. It smooths the ripple that plain hills never lose.
    In Green's function sampling, the run counts from when the order last rose.
    """

    name: ClassVar[str] = "hills-average"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)

    filling: Annotated[float, Field(ge=0, lt=1)] = 0.25

    def _counted(self, hills: Hills) -> Hills:
        settled = min(hills.settled(), 0.99)
        return hills.averaged(settled + self.filling * (1 - settled), 1.0)
