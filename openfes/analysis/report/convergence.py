"""How the error bar and the explored share of a run have changed with time."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from openfes.analysis.diagnostics.checks import Diagnosis
from openfes.analysis.estimators.visits import visited
from openfes.core.arrays import Floats
from openfes.surface.accuracy import error_bar

_SHARES = (1 / 16, 1 / 8, 1 / 4)  # of the run; the diagnostics have its first half already
_MOMENTS = 12


@dataclass(frozen=True)
class Convergence:
    """Rows of a time in ps and a value."""

    errors: Floats  # kJ/mol
    explored: Floats  # the share of the grid

    @classmethod
    def of(cls, diagnosis: Diagnosis, time: float) -> "Convergence":
        fits, surface = diagnosis.fits, diagnosis.surface
        early = {share: fits and fits.surface(fits.between(0, share)) for share in _SHARES}
        surfaces = early | {0.5: diagnosis.halves[0], 1.0: surface}
        errors = [
            (time * at, error_bar(one, diagnosis.below)) for at, one in surfaces.items() if one
        ]
        data = diagnosis.data.projected().with_angles_in_range()
        grids = [grid[:: 1 + len(grid) * (len(data.axes) > 2) // 13] for grid in surface.grids]
        explored = []
        for share in np.geomspace(
            1 / 64, 1, _MOMENTS if diagnosis.data.source != "constraints" else 0
        ):
            parts = (series.part(0, int(share * series.count)) for series in data.forces)
            chunks = (values for part in parts for values, _ in part.chunks())
            explored.append((time * share, visited(data.axes, chunks, grids).mean()))
        known = [row for row in errors if row[1] > 0]
        return cls(np.array(known).reshape(-1, 2), np.array(explored).reshape(-1, 2))

    def plot(self) -> Figure:
        figure = Figure((9.5, 3.3), layout="constrained")
        left, right = figure.subplots(1, 2)
        if len(self.errors):
            (times, errors), ends = self.errors.T, np.array([1 / 16, 1]) * self.errors[-1, 0]
            left.loglog(times, errors, "o-", label="error bar")
            slope = errors[-1] * np.sqrt(ends[1] / ends)
            left.loglog(ends, slope, ":", color="0.4", label="∝ 1/√time")
            _plain_ticks(left.yaxis)
            left.legend()
        else:
            left.text(0.5, 0.5, "no error bars", ha="center", transform=left.transAxes)
        left.set_ylabel("RMS error bar (kJ/mol)")
        if len(self.explored):
            right.semilogx(self.explored[:, 0], 100 * self.explored[:, 1], "o-", color="C2")
        right.set(ylabel="grid visited (%)", ylim=(0, 103))
        for panel in (left, right):
            panel.set_xlabel("simulated time (ps)")
            _plain_ticks(panel.xaxis)
            panel.grid(alpha=0.3)
        return figure


def _plain_ticks(side: Axis) -> None:
    if side.get_scale() == "log":
        side.set_major_locator(LogLocator(subs=(1, 2, 5)))
        side.set_major_formatter("{x:g}")
        side.set_minor_formatter(NullFormatter())
