"""The times in PLUMED's files, which go back where a run was restarted.

A run that goes on from a checkpoint repeats a little time. Some engines, such as OpenMM, start the
clock again at every restart. Either way, the rows of a file are in the order in which they arose.
"""

import numpy as np

from openfes.core.arrays import Floats, Indices


def setbacks(times: Floats) -> Indices:
    """Return the rows whose time is earlier than that of the row before."""
    return np.flatnonzero(np.diff(times) < 0) + 1


def resets(times: Floats) -> Indices:
    """Return the rows at which the clock starts again, and does not just return to a checkpoint."""
    steps = np.diff(times)
    stride = float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0
    rows: list[int] = []
    for row in setbacks(times).tolist():
        if times[row] <= times[rows[-1] if rows else 0] + stride:
            rows.append(row)
    return np.array(rows, dtype=np.intp)


def rising(times: Floats) -> tuple[Indices, Floats]:
    """Return the number of resets before each row, and the latest time since the last reset."""
    starts = resets(times)
    latest = [np.maximum.accumulate(part) for part in np.split(times, starts)]
    return np.searchsorted(starts, np.arange(len(times)), side="right"), np.concatenate(latest)


def rows_at(events: Floats, times: Floats) -> Floats | None:
    """Return where each of the times `events` falls among `times`, as a fractional row number.

    The two series are matched part by part, between their restarts. An event before or after its
    part falls on the part's first or last row. The result is None if the parts do not pair up.
    """
    for restarts in (setbacks, resets):
        event_starts, starts = restarts(events), restarts(times)
        if len(event_starts) == len(starts):
            parts = zip(
                np.split(events, event_starts),
                np.split(times, starts),
                np.split(np.arange(len(times)), starts),
                strict=True,
            )
            latest = np.maximum.accumulate
            return np.concatenate([np.interp(latest(a), latest(b), rows) for a, b, rows in parts])
    return None
