"""The hills of walkers that shared a bias: all together, and as each walker met them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from openfes.analysis.runs.recording import Recording
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.data import PastBias
from openfes.core.measurements.hills import Hills
from openfes.store.histories import Group

_SLACK = 0.02  # of all hills; a running walker may add so many while the others' files are read


class SharedHills:
    def __init__(self, recordings: Mapping[int, Recording]) -> None:
        self._recordings = recordings

    def merged(self) -> dict[Group, Hills]:
        """All hills, in the order of how many others their walker knew of when each fell.

        Walkers have no common clock, and one may have run long after another.
        """
        first = next(iter(self._recordings.values()))
        if len(self._recordings) == 1:
            return first.hills()
        merged: dict[Group, Hills] = {}
        for number in range(len(first.hill_rows)):
            parts, known = [], []
            for walker, recording in self._recordings.items():
                arrivals = np.sort(np.concatenate([s for s, _ in self._arrivals(walker, number)]))
                parts.append(recording.hill_rows[number])
                known.append(np.searchsorted(arrivals, parts[-1][:, 0], side="right"))
            ordered = np.concatenate(parts)[np.argsort(np.concatenate(known), kind="stable")]
            merged |= first.history.hills(first.manifest, number, ordered, None)
        return merged

    def felt_by(self, walker: int) -> dict[Group, PastBias]:
        groups = self._recordings[walker].hills()
        if len(self._recordings) == 1:
            return dict(groups)
        return {group: _Felt(self, walker, number) for number, group in enumerate(groups)}

    def lost(self) -> list[int]:
        """The walkers of whose hills another has taken in more than are now stored."""
        stored = {n: len(one.hill_rows[0]) for n, one in self._recordings.items() if one.hill_rows}
        total, found = sum(stored.values()), set()
        for recording in self._recordings.values():
            columns = recording.manifest.streams.get("exchanges", [])
            if "hills-0" in columns:
                log = recording.streams["exchanges"].read()[:, [1, columns.index("hills-0")]]
                for peer, count in dict(log.astype(int).tolist()).items():
                    if count - stored.get(peer, 0) > _SLACK * total:
                        found.add(peer)
        return sorted(found)

    def in_arrival_order(self, walker: int, number: int) -> Hills:
        steps, rows = map(np.concatenate, zip(*self._arrivals(walker, number), strict=True))
        order, recording = np.argsort(steps, kind="stable"), self._recordings[walker]
        moments = steps[order].clip(min=1) / recording.last_step  # no slice holds the moment 0
        (hills,) = recording.history.hills(
            recording.manifest, number, rows[order], moments
        ).values()
        return hills

    def _arrivals(self, walker: int, number: int) -> Iterator[tuple[Floats, Floats]]:
        """From each walker in turn: the steps at which this one got its hills, and their rows."""
        recording = self._recordings[walker]
        own = recording.hill_rows[number]
        yield own[:, 0], own
        log = recording.streams["exchanges"].read()
        column = recording.manifest.streams["exchanges"].index(f"hills-{number}")
        for peer, other in self._recordings.items():
            entries = log[log[:, 1] == peer]
            counts = np.diff(entries[:, column], prepend=0).astype(int)
            rows = other.hill_rows[number][: counts.sum()]
            yield np.repeat(entries[:, 0], counts)[: len(rows)], rows


@dataclass(frozen=True)
class _Felt:
    """Put together only when it is needed, since every walker has felt nearly all hills."""

    shared: SharedHills
    walker: int
    number: int

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        return self.shared.in_arrival_order(self.walker, self.number).sliced(axes, grids, count)
