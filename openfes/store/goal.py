"""What the latest config asked of the walkers (`job.json`), and how far they have got."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal, Self

from pydantic import BaseModel

from openfes.core.files import write_text
from openfes.store.checkpoint import recover
from openfes.store.claim import holders
from openfes.store.progress import WalkerProgress
from openfes.store.writer import started_walkers, walker_directory

State = Literal["not started", "running", "stopped", "finished", "failed", "died"]


class _JsonNote(BaseModel):
    """A small JSON file in the run directory. Any walker may write it, and it holds no samples."""

    file_name: ClassVar[str]

    def save(self, run: Path) -> None:
        """Write the file into the run directory `run`."""
        run.mkdir(parents=True, exist_ok=True)
        write_text(run / self.file_name, self.model_dump_json() + "\n")

    @classmethod
    def read(cls, run: Path) -> Self | None:
        """Read the file from the run directory, or return None if it is missing or damaged."""
        try:
            return cls.model_validate_json((run / cls.file_name).read_bytes())
        except (OSError, ValueError):
            return None


class Target(BaseModel):
    """The error bar at which a run may stop early, and how that error bar is estimated."""

    error: float  # kJ/mol
    below: float | None  # kJ/mol; the region of interest is the part of the surface under this
    estimate: str  # the estimator's settings and the grid, on which the error bar depends
    extrapolates: bool  # whether the estimator's error bars also hold at unvisited points


class Verdict(_JsonNote):
    """The result of the last check of the error bar against the target, kept in `target.json`."""

    file_name: ClassVar[str] = "target.json"

    target: Target
    # Both are counted in steps of all walkers together.
    next_look: int  # when the next check is due
    reached_at: int | None = None  # when the target was met, or None if it has not been met


class Goal(_JsonNote):
    """How long each walker is to run, and the target error if there is one, kept in `job.json`."""

    file_name: ClassVar[str] = "job.json"

    steps: tuple[int, ...]  # by walker
    timestep: float  # ps
    below: float | None = None  # kJ/mol; the region of interest is the surface under this
    target: Target | None = None

    def verdict(self, run: Path) -> Verdict | None:
        """Return the stored result of the last check, or None if none was made for this target."""
        verdict = Verdict.read(run) if self.target else None
        return verdict if verdict and verdict.target == self.target else None

    def reached(self, run: Path) -> bool:
        """Return whether the target error was met, by samples that have not since been removed."""
        steps = verdict.reached_at if (verdict := self.verdict(run)) else None
        return steps is not None and steps <= steps_done(run)


def steps_done(run: Path) -> int:
    """Return the steps that all walkers together had taken at their last checkpoints."""
    walkers = started_walkers(run) if run.is_dir() else []
    progress_files = (WalkerProgress.read(walker_directory(run, walker)) for walker in walkers)
    return sum(progress.step for progress in progress_files if progress)


@dataclass(frozen=True)
class WalkerStatus:
    """The state of a walker, and its progress at its last checkpoint.

    `detail` names the process of a walker that runs or has died, or gives the error of a walker
    that has failed.
    """

    state: State
    progress: WalkerProgress
    detail: str = ""

    @classmethod
    def of(cls, run: Path, walker: int, steps: int | None) -> "WalkerStatus":
        """Read the status of a walker. `steps` is the number that it is to take, if known."""
        # Read the claims first, because a walker posts its last progress before it ends its claim.
        claims, directory = holders(run, walker), walker_directory(run, walker)
        progress = WalkerProgress.read(directory)
        if progress is None and (checkpoint := recover(directory).checkpoint):
            progress = WalkerProgress(step=checkpoint.step)
        for holder in claims:
            if holder.alive(time.time()) is not False:
                return cls("running", progress or WalkerProgress(), str(holder))
        if progress and steps is not None and progress.step >= steps:
            return cls("finished", progress)
        if claims:
            return cls("died", progress or WalkerProgress(), f"it was {claims[0]}")
        if progress is None:
            return cls("not started", WalkerProgress())
        return cls("failed" if progress.failure else "stopped", progress, progress.failure or "")


def walker_statuses(run: Path, goal: Goal) -> list[WalkerStatus]:
    """Return the status of each walker. Once the target error is met, no more steps are due."""
    targets = [0] * len(goal.steps) if goal.reached(run) else goal.steps
    return [WalkerStatus.of(run, walker, steps) for walker, steps in enumerate(targets)]
