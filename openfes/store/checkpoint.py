"""Checkpoints, which hold all that a walker needs to resume, and the length of its streams."""

import logging
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openfes.core.arrays import Arrays
from openfes.core.errors import OpenFESError
from openfes.core.files import replacing
from openfes.store.progress import WalkerProgress
from openfes.store.streams import Mark

logger = logging.getLogger(__name__)

LATEST = "checkpoint.npz"
PREVIOUS = "checkpoint-previous.npz"  # the fallback, if the latest checkpoint is damaged
# What reading a missing or damaged .npz file may raise.
NPZ_FAULTS = (OSError, EOFError, KeyError, TypeError, ValueError, RuntimeError, zipfile.BadZipFile)


def stream_path(directory: Path, name: str) -> Path:
    """Return the file of the stream `name` in a walker's directory."""
    return directory / f"{name}.bin"


@dataclass(frozen=True)
class Checkpoint:
    """The state of one walker at one step, and how far each of its streams had been written."""

    step: int
    marks: dict[str, Mark]  # by stream
    states: dict[str, Arrays]  # by owner: the dynamics, and each task

    def save(self, directory: Path) -> None:
        """Write the checkpoint into a walker's directory, and keep the one before as a fallback."""
        arrays: Arrays = {"step": np.array(self.step)}
        for name, mark in self.marks.items():
            arrays[f"marks.{name}"] = np.array([mark.length, mark.checksum], dtype=np.int64)
        for owner, state in self.states.items():
            arrays |= {f"{owner}.{key}": value for key, value in state.items()}
        with replacing(directory / LATEST, backup=directory / PREVIOUS) as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]

    def check_owner(self, directory: Path, owner: str) -> None:
        """Raise if another walker than `owner` wrote this checkpoint, which is in `directory`."""
        if str(self.states["dynamics"].get("owner", owner)) != owner:
            raise OpenFESError(
                f"{directory} was written by another walker or another run. Move it away. To merge "
                "runs, give all their directories to `openfes reconstruct`."
            )

    @classmethod
    def load(cls, path: Path) -> "Checkpoint":
        """Read a checkpoint file, without checking it against the streams."""
        states: dict[str, Arrays] = {}
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            step = int(arrays["step"])
            for name in arrays.files:
                owner, _, key = name.partition(".")
                if key:
                    states.setdefault(owner, {})[key] = arrays[name]
        marks = {name: Mark(*mark.tolist()) for name, mark in states.pop("marks", {}).items()}
        return cls(step, marks, states)


@dataclass(frozen=True)
class Recovery:
    """The result of searching a walker's directory for its newest sound checkpoint.

    Attributes:
        checkpoint: That checkpoint, or None if there is no sound one.
        path: The file of the checkpoint, or the directory if there is no sound checkpoint.
        faults: What is wrong with each newer checkpoint, as a clause for a message.
        streams_damaged: Whether a newer checkpoint was readable, but a stream did not match it.
    """

    checkpoint: Checkpoint | None
    path: Path
    faults: tuple[str, ...]
    streams_damaged: bool


def recover(directory: Path) -> Recovery:
    """Find the newest checkpoint of a walker that is readable and matches the streams."""
    faults: list[str] = []
    streams_damaged = False
    for path in (directory / LATEST, directory / PREVIOUS):
        try:
            checkpoint = Checkpoint.load(path)
        except FileNotFoundError:
            faults.append(f"{path} is missing")
            continue
        except NPZ_FAULTS:
            faults.append(f"{path} is damaged")
            continue
        files = {stream_path(directory, name): mark for name, mark in checkpoint.marks.items()}
        broken = [file for file, mark in files.items() if not mark.holds_for(file)]
        if not broken:
            return Recovery(checkpoint, path, tuple(faults), streams_damaged)
        streams_damaged = True
        faults.append(f"{broken[0]} is shorter than {path.name} records, or was changed")
    return Recovery(None, directory, tuple(faults), streams_damaged)


def checkpoint_to_resume(directory: Path) -> Checkpoint | None:
    """Return a walker's newest sound checkpoint, or None if the walker has recorded nothing.

    If that is the previous checkpoint, a warning is logged and the latest is deleted. If the walker
    has data but no sound checkpoint, an `OpenFESError` is raised and nothing is changed.
    """
    recovery = recover(directory)
    if recovery.checkpoint is None:
        # Other streams may get a row at step 0, before the first checkpoint.
        samples, progress = stream_path(directory, "samples"), WalkerProgress.read(directory)
        has_samples = samples.exists() and samples.stat().st_size
        if recovery.streams_damaged or has_samples or (progress and progress.step):
            raise OpenFESError(
                f"the run cannot resume: {'; '.join(recovery.faults)}. Nothing was changed. "
                "Restore the files from a backup, or start again in another output directory."
            )
        return None
    if recovery.faults:
        logger.warning(
            "%s. Going on from the last good state, %s, at step %d.",
            recovery.faults[0],
            recovery.path,
            recovery.checkpoint.step,
        )
        # Otherwise the next save would keep the bad checkpoint and drop this one.
        (directory / LATEST).unlink(missing_ok=True)
    return recovery.checkpoint
