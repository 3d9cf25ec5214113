"""How the error bar of a run, and the share of the grid that it visited, changed with time."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from openfes.analysis.diagnostics.checks import Diagnosis
from openfes.analysis.estimators.visits import visited
from openfes.surface.accuracy import error_bar
from openfes.surface.surface import Surface

# The shares of the run that get a fit of their own. The diagnostics have fitted the first half.
_FITTED_SHARES = (1 / 16, 1 / 8, 1 / 4)
# The shares of the run at which the visited points are counted, evenly spaced on the plot.
_COUNTED_SHARES = np.geomspace(1 / 64, 1, 12)
_MAX_COUNTED_POINTS = 13  # along each axis, from three CVs on, to keep the counting quick


def plot_convergence(diagnosis: Diagnosis, time: float) -> Figure:
    """Return a figure of the error bar and the visited share of the grid against time.

    `time` is that of all the run's walkers, in ps.
    """
    figure = Figure((9.5, 3.3), layout="constrained")
    left, right = figure.subplots(1, 2)
    if bars := _error_bars(diagnosis, time):
        times, errors = np.transpose(bars)
        left.loglog(times, errors, "o-", label="region of interest")
        guide_times = np.array([_FITTED_SHARES[0], 1]) * times[-1]
        guide_errors = errors[-1] * np.sqrt(times[-1] / guide_times)
        left.loglog(guide_times, guide_errors, ":", color="0.4", label="∝ 1/√time")
        _use_plain_ticks(left.yaxis)
        left.legend()
    else:
        left.text(0.5, 0.5, "no error bars", ha="center", transform=left.transAxes)
    left.set_ylabel("RMS error bar (kJ/mol)")
    if explored := _visited_shares(diagnosis, time):
        times, shares = np.transpose(explored)
        right.semilogx(times, 100 * shares, "o-", color="C2")
    right.set(ylabel="grid visited (%)", ylim=(0, 103))
    for panel in (left, right):
        panel.set_xlabel("simulated time (ps)")
        _use_plain_ticks(panel.xaxis)
        panel.grid(alpha=0.3)
    return figure


def _error_bars(diagnosis: Diagnosis, time: float) -> list[tuple[float, float]]:
    """Return the time and the error bar for each of several starts of the run that has one."""
    surfaces: dict[float, Surface | None] = {}
    if (fits := diagnosis.fits) is not None:
        starts = fits.surfaces([fits.between(0, share) for share in _FITTED_SHARES])
        surfaces = dict(zip(_FITTED_SHARES, starts, strict=True))
    surfaces |= {0.5: diagnosis.halves[0], 1.0: diagnosis.surface}
    rows = []
    for share, surface in surfaces.items():
        # The error bar is NaN if the estimator gives none.
        if surface is not None and (error := error_bar(surface, diagnosis.below)) > 0:
            rows.append((time * share, error))
    return rows


def _visited_shares(diagnosis: Diagnosis, time: float) -> list[tuple[float, float]]:
    """Return several times, each with the share of the grid that the run had visited by then."""
    if diagnosis.data.source == "constraints":  # the rows are windows, and not a time series
        return []
    data = diagnosis.data.projected().with_angles_in_range()
    grids = list(diagnosis.surface.grids)
    if len(data.axes) > 2:
        grids = [grid[:: 1 + len(grid) // _MAX_COUNTED_POINTS] for grid in grids]
    rows = []
    for share in _COUNTED_SHARES:
        starts = (series.part(0, int(share * series.count)) for series in data.forces)
        rows.append((time * share, visited(data.axes, starts, grids).mean()))
    return rows


def _use_plain_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with 1, 2, 5, 10 and so on, in place of powers of ten."""
    if axis.get_scale() == "log":
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
