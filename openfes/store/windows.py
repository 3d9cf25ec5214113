"""The saved state of each window between the walker's visits to it, one file for each state."""

from collections import deque
from pathlib import Path

import numpy as np

from openfes.core.arrays import Arrays, Indices
from openfes.core.errors import OpenFESError
from openfes.core.files import replacing
from openfes.store.checkpoint import NPZ_FAULTS

# A run may resume from any of three checkpoints: the one being written, and the two on disk.
_CHECKPOINTS_IN_USE = 3


class WindowFiles:
    """The states of one walker's windows. `windows/W-R.npz` holds window W after R visits.

    The walker visits its windows in turn, so the total number of visits says which files a
    checkpoint needs. A file is kept until no checkpoint on disk needs it, so that a run can fall
    back on an earlier checkpoint.
    """

    def __init__(self, walker: Path) -> None:
        self._directory = walker / "windows"
        self._unsaved: dict[int, tuple[int, Arrays]] = {}
        self._committed: deque[int] = deque([0], maxlen=_CHECKPOINTS_IN_USE)

    def put(self, window: int, rounds: int, state: Arrays) -> None:
        """Keep the state of a window after `rounds` visits, in memory until the next `commit`."""
        self._unsaved[window] = rounds, state

    def get(self, window: int, rounds: int) -> Arrays:
        """Return the state of a window after `rounds` visits, or a newer state not yet written."""
        if window in self._unsaved:
            return self._unsaved[window][1]
        path = self._path(window, rounds)
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                return dict(arrays)
        except NPZ_FAULTS:
            raise self._lost(path) from None

    def commit(self, visits: int, windows: int) -> Indices:
        """Write the new states before a checkpoint, and delete the files that are not needed.

        Args:
            visits: The number of visits so far, to all windows together.
            windows: The number of windows.

        Returns:
            The numbers of visits at the last few checkpoints. The new checkpoint must store them
            for `resume`.
        """
        self._directory.mkdir(exist_ok=True)
        for window, (rounds, state) in self._unsaved.items():
            with replacing(self._path(window, rounds)) as file:
                np.savez(file, **state)  # type: ignore[arg-type]
        self._unsaved.clear()
        self._committed.append(visits)
        for path in self._directory.glob("*-*.npz"):
            window_text, _, rounds_text = path.stem.partition("-")
            if (window_text + rounds_text).isdecimal():
                needed = _visits_to(int(window_text), self._committed[0], windows)
                if int(rounds_text) < needed:
                    path.unlink()
        return np.array(self._committed)

    def resume(self, committed: Indices, windows: int) -> int:
        """Go back to the checkpoint that stored `committed`, and return its number of visits.

        `committed` is what `commit` returned, and `windows` is the number of windows.
        """
        self._committed = deque(committed.tolist(), maxlen=_CHECKPOINTS_IN_USE)
        visits = self._committed[-1]
        for window in range(min(visits, windows)):
            if not (path := self._path(window, _visits_to(window, visits, windows))).is_file():
                raise self._lost(path)
        return visits

    def _path(self, window: int, rounds: int) -> Path:
        return self._directory / f"{window}-{rounds}.npz"

    @staticmethod
    def _lost(path: Path) -> OpenFESError:
        return OpenFESError(
            f"{path} is missing or damaged, so its window cannot go on. Restore it from a backup. "
            "The samples so far are whole, and `openfes reconstruct` can use them."
        )


def _visits_to(window: int, visits: int, windows: int) -> int:
    """Return how many of the first `visits` went to `window`. Windows are visited in turn."""
    return (visits + windows - 1 - window) // windows
