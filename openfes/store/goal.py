"""`job.json`: what the latest config asked of each walker. And how far each has got."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from openfes.files import write_text
from openfes.store.bulletin import Bulletin
from openfes.store.checkpoint import recover
from openfes.store.claim import holders
from openfes.store.writer import walker_directory

FILE_NAME = "job.json"

State = Literal["not started", "running", "stopped", "finished", "failed", "died"]


class Goal(BaseModel):
    steps: tuple[int, ...]  # by walker
    timestep: float  # ps

    def save(self, run: Path) -> None:
        run.mkdir(parents=True, exist_ok=True)
        write_text(run / FILE_NAME, self.model_dump_json() + "\n")

    @classmethod
    def read(cls, run: Path) -> "Goal | None":
        try:
            return cls.model_validate_json((run / FILE_NAME).read_bytes())
        except (OSError, ValueError):
            return None


@dataclass(frozen=True)
class Standing:
    """Where a walker is, as of its last checkpoint."""

    state: State
    bulletin: Bulletin
    detail: str = ""

    @classmethod
    def of(cls, run: Path, walker: int, steps: int | None) -> "Standing":
        """`steps` are those that it is to take, if that is known."""
        # The claim comes first: a walker posts its last bulletin before it lets go.
        claims, directory = holders(run, walker), walker_directory(run, walker)
        bulletin = Bulletin.read(directory)
        if bulletin is None and (checkpoint := recover(directory).checkpoint):
            bulletin = Bulletin(step=checkpoint.step)
        for holder in claims:
            if holder.alive(time.time()) is not False:
                return cls("running", bulletin or Bulletin(), str(holder))
        if bulletin and steps is not None and bulletin.step >= steps:
            return cls("finished", bulletin)
        if claims:
            return cls("died", bulletin or Bulletin(), f"it was {claims[0]}")
        if bulletin is None:
            return cls("not started", Bulletin())
        return cls("failed" if bulletin.failure else "stopped", bulletin, bulletin.failure or "")


def standings(run: Path, goal: Goal) -> list[Standing]:
    return [Standing.of(run, walker, steps) for walker, steps in enumerate(goal.steps)]
