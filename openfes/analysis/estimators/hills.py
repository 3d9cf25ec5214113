"""The free energy as the negative sum of the hills."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from openfes.analysis.estimators.base import Estimator, GridEstimate
from openfes.core.arrays import Floats
from openfes.core.cells import Cells
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.measurements.hills import FittedBias, Hills
from openfes.core.papers import CUENDET

_LATEST_SETTLING = 0.99  # as a share of the run, so that some time is left to average over


class HillSum(Estimator):
    """The estimator that takes the surface from the final bias V, the sum of all hills.

    The surface is A = −γ/(γ − 1)·V for well-tempered hills with the bias factor γ, and A = −V for
    plain hills. It has no error bars. Independent runs are averaged, each weighted by its number of
    hills. With extended variables, the surface is blurred by the width of the springs.
    If the samples have weights w, because torsions outside the CVs were biased too, the surface
    gets the further term −kT ln⟨w⟩, with the mean taken at each point.
    """

    name: ClassVar[str] = "hills"
    needs: ClassVar[Supply] = Supply.HILLS
    has_errors: ClassVar[bool] = False

    def warnings(self, data: Measurements) -> Iterator[str]:
        if any(isinstance(hills, FittedBias) for hills in data.hills):
            yield (
                "The method auto has replaced its hills by a fit to the forces. This surface is "
                "that fit, and so is no independent check of gpr. Use the estimator histogram, or "
                "the method metadynamics."
            )

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        surfaces = []
        for hills in data.hills:
            bias = self._hills_to_sum(hills).summed(data.axes, grids)
            bias_factor = hills.bias_factor or math.inf
            surfaces.append(-bias / (1 - 1 / bias_factor))
        counts = [max(1, len(hills.heights)) for hills in data.hills]
        energy = np.average(surfaces, axis=0, weights=counts)
        return GridEstimate(energy + _shift_by_weights(data, grids))

    def _hills_to_sum(self, hills: Hills) -> Hills:
        return hills


class HillAverage(HillSum):
    """The estimator that takes the surface from the bias V averaged over time.

    The surface is A = −γ/(γ − 1)·⟨V⟩ for well-tempered hills with the bias factor γ, and A = −⟨V⟩
    for plain hills. This is eq. 8 of Cuendet and Tuckerman. The average smooths the ripple that
    plain hills never lose. It has no error bars. With extended variables, the surface is blurred by
    the width of the springs.
    """

    name: ClassVar[str] = "hills-average"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)

    filling: Annotated[float, Field(ge=0, lt=1)] = 0.25
    """The share of the run that passes before the average starts, from 0 to below 1. In Green's
    function sampling, it is a share of the time since the `order` last rose."""

    def _hills_to_sum(self, hills: Hills) -> Hills:
        settled = min(hills.settled(), _LATEST_SETTLING)
        return hills.averaged(settled + self.filling * (1 - settled), 1.0)


def _shift_by_weights(data: Measurements, grids: Sequence[Floats]) -> Floats | float:
    """Return −kT ln⟨w⟩ on the grid, where w are the samples' weights, or 0 if they have none."""
    if all(history.weights is None for history in data.histories):
        return 0.0
    cells = Cells.over(data.axes)
    totals = np.ones((2, cells.size))  # one sample of the mean weight steadies a sparse cell
    for history in data.histories:
        for points, weights in history.weighted().chunks():
            totals += cells.totals(points, weights)
    return cells.on_grids(-data.kT * np.log(totals[1] / totals[0]), grids)
