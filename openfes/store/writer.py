"""One walker's hold on a run directory."""

import contextlib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from openfes.core.arrays import Arrays
from openfes.store.checkpoint import Checkpoint, checkpoint_to_resume, stream_path
from openfes.store.claim import Claim
from openfes.store.progress import WalkerProgress
from openfes.store.streams import Mark, StreamWriter


def walker_directory(run: Path, walker: int) -> Path:
    return run / f"walker-{walker}"


def started_walkers(run: Path) -> list[int]:
    matches = (re.fullmatch(r"walker-(0|[1-9][0-9]*)", name) for name in os.listdir(run))  # noqa: PTH208
    return sorted(int(match[1]) for match in matches if match)


class WalkerStore:
    """Claims a walker's files and writes them. No other process writes there."""

    def __init__(self, run: Path, walker: int = 0) -> None:
        run.mkdir(parents=True, exist_ok=True)
        self.directory = walker_directory(run, walker)
        self.streams: dict[str, StreamWriter] = {}
        self.progress = WalkerProgress()
        self.claim = Claim(run, walker)

    def last_checkpoint(self) -> Checkpoint | None:
        return checkpoint_to_resume(self.directory)

    def open_streams(self, marks: Mapping[str, Mark]) -> None:
        self.claim.check()
        self.directory.mkdir(exist_ok=True)
        for name, mark in marks.items():
            path = stream_path(self.directory, name)
            self.streams[name] = StreamWriter(path, mark, self.claim.check)

    def flush(self) -> None:
        for stream in self.streams.values():
            stream.flush()

    def commit(self, step: int, states: dict[str, Arrays]) -> None:
        """Checkpoint. The streams reach the disk first, so no checkpoint is ahead of them."""
        for stream in self.streams.values():
            stream.sync()
        marks = {name: stream.mark for name, stream in self.streams.items()}
        self.claim.check()
        Checkpoint(step, marks, states).save(self.directory)
        self.post_progress(step, marks)

    def post_progress(self, step: int, marks: dict[str, Mark]) -> None:
        """Tell the other walkers and `openfes status` of the checkpoint at this step."""
        self.progress.step, self.progress.marks = step, marks
        self.progress.post(self.directory)

    def report_failure(self, message: str) -> None:
        """For `openfes status`, if the disk and the claim allow."""
        with contextlib.suppress(Exception):
            self.claim.check()
            self.progress.failure = message
            self.progress.post(self.directory)

    def close(self) -> None:
        for stream in self.streams.values():
            stream.close()
        self.claim.release()
