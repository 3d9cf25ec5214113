"""`job.json`: what the latest config asked of the walkers. And how far they have got."""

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


class _Note(BaseModel):
    """A small file that any walker may write, and whose loss costs no data."""

    file_name: ClassVar[str]

    def save(self, run: Path) -> None:
        run.mkdir(parents=True, exist_ok=True)
        write_text(run / self.file_name, self.model_dump_json() + "\n")

    @classmethod
    def read(cls, run: Path) -> Self | None:
        try:
            return cls.model_validate_json((run / cls.file_name).read_bytes())
        except (OSError, ValueError):
            return None


class Target(BaseModel):
    error: float  # kJ/mol
    below: float | None  # likewise; the ceiling of the region of interest
    estimate: str  # the estimator's settings and the grid, on which the error bar depends
    extrapolates: bool  # as the estimator has it


class Verdict(_Note):
    """What the last look at the error bar found."""

    file_name: ClassVar[str] = "target.json"

    target: Target
    next_look: int  # steps of all walkers together
    reached_at: int | None = None  # likewise


class Goal(_Note):
    file_name: ClassVar[str] = "job.json"

    steps: tuple[int, ...]  # by walker
    timestep: float  # ps
    below: float | None = None  # kJ/mol; the ceiling of the region of interest
    target: Target | None = None

    def verdict(self, run: Path) -> Verdict | None:
        """One on another target does not count."""
        verdict = Verdict.read(run) if self.target else None
        return verdict if verdict and verdict.target == self.target else None

    def reached(self, run: Path) -> bool:
        """Not if samples that met the target have since been removed."""
        steps = verdict.reached_at if (verdict := self.verdict(run)) else None
        return steps is not None and steps <= steps_done(run)


def steps_done(run: Path) -> int:
    """Of all walkers, as of their last checkpoints."""
    walkers = started_walkers(run) if run.is_dir() else []
    progress_files = (WalkerProgress.read(walker_directory(run, walker)) for walker in walkers)
    return sum(progress.step for progress in progress_files if progress)


@dataclass(frozen=True)
class WalkerStatus:
    """Where a walker is, as of its last checkpoint."""

    state: State
    progress: WalkerProgress
    detail: str = ""

    @classmethod
    def of(cls, run: Path, walker: int, steps: int | None) -> "WalkerStatus":
        """`steps` are those that it is to take, if that is known."""
        # The claim comes first: a walker posts its last progress before it lets go.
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
    targets = [0] * len(goal.steps) if goal.reached(run) else goal.steps
    return [WalkerStatus.of(run, walker, steps) for walker, steps in enumerate(targets)]
