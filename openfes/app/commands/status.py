"""What `openfes status` prints. It only reads, and needs neither OpenMM nor torch."""

from collections.abc import Iterator
from datetime import timedelta

from openfes.app.batch.queue import FOLDER, queued
from openfes.core.files import PathLike, as_path
from openfes.store.goal import Goal, WalkerStatus
from openfes.store.manifest import FILE_NAME, Manifest
from openfes.store.writer import started_walkers


def status(run: PathLike) -> str:
    """Return a table of the progress, speed and state of each walker. This is `openfes status`.

    Args:
        run: The run directory. It is only read, so the run may be going on.
    """
    run = as_path(run, "run")
    goal = Goal.read(run)
    manifest = Manifest.load(run) if goal is None or (run / FILE_NAME).exists() else None
    targets = dict(enumerate(goal.steps if goal else ()))
    numbers = sorted({*targets, *started_walkers(run), *range(manifest.walkers if manifest else 0)})
    timestep = next(source.timestep for source in (manifest, goal) if source)
    reached = bool(goal and goal.reached(run))
    walkers = {n: WalkerStatus.of(run, n, 0 if reached else targets.get(n)) for n in numbers}
    job, tasks = queued(run)
    rows = [("Walker", "State", "Progress", "ns/day", "Left", "Platform", "")]
    for number, walker in walkers.items():
        posted, target, detail = walker.progress, targets.get(number), walker.detail
        progress, left = f"{posted.step * timestep:,.0f} ps", ""
        if target:
            progress += f", {min(100, 100 * posted.step // target)} %"
            if posted.speed and posted.step < target and not reached:
                days = (target - posted.step) * timestep / 1000 / posted.speed
                left = str(timedelta(seconds=round(86400 * days)))
        if tasks and number in tasks and walker.state != "running":
            detail = f"{tasks[number]} in Slurm"
        speed = f"{posted.speed:,.{1 if posted.speed < 100 else 0}f}" if posted.speed else ""
        rows.append((str(number), walker.state, progress, speed, left, posted.platform, detail))
    done = sum(walker.progress.step for walker in walkers.values()) * timestep
    total = f" of {sum(targets.values()) * timestep:,.0f}" if targets else ""
    lines = [f"{run}: {done:,.0f}{total} ps, as of the last checkpoints.", *_aligned(rows)]
    if reached:
        lines.append("The target error is reached.")
    if job:
        if tasks is None:  # Slurm cannot be asked from this machine
            where = "was its last"
        else:
            where = "is in the queue" if tasks else "has left the queue"
        lines.append(f"Slurm job {job} {where}. Its logs are in {run / FOLDER}.")
    if (run / "fes.dat").exists():
        lines.append(f"The surface so far is {run / 'fes.dat'}.")
    if not tasks and any(
        walker.state not in ("running", "finished") for walker in walkers.values()
    ):
        lines.append("Running or submitting the config again goes on from here.")
    return "\n".join(lines)


def _aligned(rows: list[tuple[str, str, str, str, str, str, str]]) -> Iterator[str]:
    """Return the rows as lines, with their cells padded to line up in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
