"""The state of each window between its visits, in a file of its own."""

import zipfile
from collections import deque
from pathlib import Path

import numpy as np

from openfes.core.arrays import Arrays, Indices
from openfes.core.errors import OpenFESError
from openfes.core.files import replacing

_CHECKPOINTS = 3  # that may be resumed from: the one being written, and the two on disk


class WindowFiles:
    """`windows/W-R.npz` is window W after R visits.

    A checkpoint refers to them by the number of visits in all. A file stays until no
    checkpoint on disk needs it, so that a run can fall back on an earlier one.
    """

    def __init__(self, walker: Path) -> None:
        self._directory = walker / "windows"
        self._unsaved: dict[int, tuple[int, Arrays]] = {}
        self._committed: deque[int] = deque([0], maxlen=_CHECKPOINTS)

    def put(self, window: int, rounds: int, state: Arrays) -> None:
        self._unsaved[window] = rounds, state

    def get(self, window: int, rounds: int) -> Arrays:
        if window in self._unsaved:
            return self._unsaved[window][1]
        path = self._path(window, rounds)
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                return dict(arrays)
        except (OSError, EOFError, ValueError, zipfile.BadZipFile):
            raise self._lost(path) from None

    def commit(self, visits: int, windows: int) -> Indices:
        """Write what is new, and give what the checkpoint must hold."""
        self._directory.mkdir(exist_ok=True)
        for window, (rounds, state) in self._unsaved.items():
            with replacing(self._path(window, rounds)) as file:
                np.savez(file, **state)  # type: ignore[arg-type]
        self._unsaved.clear()
        self._committed.append(visits)
        for path in self._directory.glob("*-*.npz"):
            window_text, _, rounds_text = path.stem.partition("-")
            if (window_text + rounds_text).isdecimal():
                needed = _rounds(int(window_text), self._committed[0], windows)
                if int(rounds_text) < needed:
                    path.unlink()
        return np.array(self._committed)

    def resume(self, committed: Indices, windows: int) -> int:
        """Go back to a checkpoint, and give its number of visits."""
        self._committed = deque(committed.tolist(), maxlen=_CHECKPOINTS)
        visits = self._committed[-1]
        for window in range(min(visits, windows)):
            if not (path := self._path(window, _rounds(window, visits, windows))).is_file():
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


def _rounds(window: int, visits: int, windows: int) -> int:
    """How many of the first `visits` were to this window."""
    return (visits + windows - 1 - window) // windows
