"""How much disk space a run will take, and whether that much is free."""

import logging
import math
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from openfes.app.running.job import Job
from openfes.simulation.biases.scheduler import WindowScheduler
from openfes.simulation.dynamics.assembly import build_parts
from openfes.simulation.dynamics.exchange import Exchange
from openfes.simulation.reporters.torsions import TorsionReporter
from openfes.simulation.reporters.trajectory import TrajectoryReporter
from openfes.simulation.task import Task
from openfes.store import refits
from openfes.store.writer import walker_directory

logger = logging.getLogger(__name__)

# Sizes in bytes.
_NUMBER = 8  # in a stream
_DCD_ATOM, _DCD_FRAME, _DCD_BOX = 12, 24, 56  # of an atom in a frame, and of what a frame adds
_RARE_STREAMS = (TorsionReporter.name, refits.STREAM)  # they get a row only now and then


@dataclass(frozen=True)
class DiskUse:
    """An estimate of the files that grow with a run, for all its walkers. Sizes are in bytes.

    It assumes that the run lasts its whole duration and drops hills to the end.
    """

    streams: int
    trajectory: int
    stored: int  # what the run holds already
    free: int | None  # None if the file system does not tell

    @property
    def total(self) -> int:
        """The size of the finished run."""
        return max(self.streams + self.trajectory, self.stored)

    @property
    def needed(self) -> int:
        """The space that the run has still to take."""
        return self.total - self.stored

    def __str__(self) -> str:
        text = f"about {_shown(self.total)}"
        if self.trajectory:
            text += f", with {_shown(self.trajectory)} of trajectory"
        if self.stored:
            text += f"; {_shown(self.stored)} is stored already"
        return text if self.free is None else f"{text}; {_shown(self.free)} is free"


def disk_use(job: Job) -> DiskUse:
    """Estimate the disk space of a job's run."""
    spec, walkers, steps = job.spec, job.spec.setup.walkers, sum(job.goal.steps)
    tasks = build_parts(spec).tasks
    atoms = len(spec.molecules.atoms)
    frame = _DCD_ATOM * atoms + _DCD_FRAME + (_DCD_BOX if spec.molecules.periodic else 0)
    frames = sum(steps // (t.interval or 1) for t in tasks if isinstance(t, TrajectoryReporter))
    return DiskUse(
        streams=sum(_stream_bytes(task, steps, walkers) for task in tasks),
        trajectory=frames * frame,
        stored=_stored_bytes(job.directory, walkers) if job.stored else 0,
        free=_free_bytes(job.directory),
    )


def check_disk(job: Job) -> DiskUse:
    """Estimate the disk space of a job's run, and log a warning if it will not fit."""
    use = disk_use(job)
    if use.free is not None and use.needed > use.free:
        key = "output.trajectory" if use.trajectory > use.streams else "dynamics.sample_interval"
        logger.warning(
            "The run will not fit on the disk: it needs about %s more in %s, where %s is free. "
            "Free some space, choose another output.directory, shorten dynamics.duration, or "
            "lengthen %s.",
            _shown(use.needed),
            job.directory,
            _shown(use.free),
            key,
        )
    return use


def _stream_bytes(task: Task, steps: int, walkers: int) -> int:
    """Return the size of a task's streams after so many steps of all walkers together."""
    interval = task.schedule.visit if isinstance(task, WindowScheduler) else task.interval
    rows = steps // interval if interval else 0
    if isinstance(task, Exchange):
        rows *= walkers - 1
    widths = (len(names) for name, names in task.columns().items() if name not in _RARE_STREAMS)
    return _NUMBER * rows * sum(widths)


def _stored_bytes(run: Path, walkers: int) -> int:
    """Return the size of the walkers' streams and trajectories."""
    files = (path for n in range(walkers) for path in walker_directory(run, n).glob("*"))
    return sum(path.stat().st_size for path in files if path.suffix in (".bin", ".dcd"))


def _free_bytes(directory: Path) -> int | None:
    """Return the free space where a directory is or will be, or None if that is not known."""
    for path in (whole := directory.absolute(), *whole.parents):
        with suppress(OSError):
            usage = shutil.disk_usage(path)
            return usage.free if usage.total else None
    return None


def _shown(size: int) -> str:
    """Return a size in bytes to two digits, such as 1.5 GB."""
    rounded = float(f"{size:.2g}")
    units = ("kB", "MB", "GB", "TB", "PB")
    power = min(max(int(math.log10(max(rounded, 1))) // 3, 1), len(units))
    return f"{rounded / 1000**power:,g} {units[power - 1]}"
