"""Writing the files of one walker into a run directory."""

import contextlib
import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from openfes.core.arrays import Arrays
from openfes.core.files import remove_partial_files
from openfes.store import checksums
from openfes.store.checkpoint import Checkpoint, checkpoint_to_resume, stream_path
from openfes.store.claim import Claim
from openfes.store.progress import WalkerProgress
from openfes.store.streams import Mark, StreamWriter


def walker_directory(run: Path, walker: int) -> Path:
    """Return the directory that holds one walker's files."""
    return run / f"walker-{walker}"


def prior_prefix(walker: int) -> str:
    """Return how the name begins of the directory in which a walker computes the run's prior."""
    return f".prior-{walker}-"


def started_walkers(run: Path) -> list[int]:
    """Return the numbers of the walkers that have a directory in the run, in rising order."""
    matches = (re.fullmatch(r"walker-(0|[1-9][0-9]*)", name) for name in os.listdir(run))  # noqa: PTH208
    return sorted(int(match[1]) for match in matches if match)


class WalkerStore:
    """The writer of one walker's files. It claims the walker, so that no other process writes.

    It then removes what killed processes have left. `intent` is as for a `Claim`.
    """

    def __init__(self, run: Path, walker: int = 0, intent: str | None = None) -> None:
        run.mkdir(parents=True, exist_ok=True)
        self.directory = walker_directory(run, walker)
        self.streams: dict[str, StreamWriter] = {}
        self.progress = WalkerProgress()
        self.claim = Claim(run, walker, intent)
        for path in run.glob(f"{prior_prefix(walker)}*"):
            shutil.rmtree(path, ignore_errors=True)
        for path in list(self.directory.rglob(".*.partial")):
            path.unlink()
        for folder in (run, run / checksums.FOLDER):
            remove_partial_files(folder)

    def last_checkpoint(self) -> Checkpoint | None:
        """Return the checkpoint to resume from, or None if the walker has recorded nothing."""
        return checkpoint_to_resume(self.directory)

    def open_streams(self, marks: Mapping[str, Mark]) -> None:
        """Open each stream that `marks` names, and cut it back to its mark."""
        self.claim.check()
        self.directory.mkdir(exist_ok=True)
        for name, mark in marks.items():
            path = stream_path(self.directory, name)
            self.streams[name] = StreamWriter(path, mark, self.claim.check)

    def flush(self) -> None:
        """Write the buffered rows of all streams, so that readers can see them."""
        for stream in self.streams.values():
            stream.flush()

    def commit(self, step: int, states: dict[str, Arrays]) -> None:
        """Write a checkpoint at `step`, with the `states` of the dynamics and of each task.

        The streams reach the disk first, so that a checkpoint never refers to rows that were lost.
        """
        for stream in self.streams.values():
            stream.sync()
        marks = {name: stream.mark for name, stream in self.streams.items()}
        self.claim.check()
        Checkpoint(step, marks, states).save(self.directory)
        self.post_progress(step, marks)

    def post_progress(self, step: int, marks: dict[str, Mark]) -> None:
        """Tell the other walkers and `openfes status` of the checkpoint at this step."""
        self.claim.check()
        self.progress.step, self.progress.marks = step, marks
        self.progress.post(self.directory)

    def report_failure(self, message: str) -> None:
        """Record an error for `openfes status`, if the disk can be written and the claim holds."""
        with contextlib.suppress(Exception):
            self.claim.check()
            self.progress.failure = message
            self.progress.post(self.directory)

    def close(self) -> None:
        """Close the streams without flushing them, and end the claim on the walker."""
        for stream in self.streams.values():
            stream.close()
        self.claim.release()
