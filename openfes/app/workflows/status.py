"""What `openfes status` prints. It only reads, and needs neither OpenMM nor torch."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from openfes.app.batch.queue import FOLDER, queued
from openfes.store.goal import Goal, WalkerStatus
from openfes.store.manifest import FILE_NAME, Manifest
from openfes.store.writer import started_walkers


def describe_status(run: Path) -> str:
    goal = Goal.read(run)
    manifest = Manifest.load(run) if goal is None or (run / FILE_NAME).exists() else None
    targets = dict(enumerate(goal.steps if goal else ()))
    numbers = sorted({*targets, *started_walkers(run), *range(manifest.walkers if manifest else 0)})
    timestep = next(one.timestep for one in (manifest, goal) if one)
    reached = bool(goal and goal.reached(run))
    walkers = {n: WalkerStatus.of(run, n, 0 if reached else targets.get(n)) for n in numbers}
    job, tasks = queued(run)
    rows = [("Walker", "State", "Progress", "ns/day", "Left", "Platform", "")]
    for number, standing in walkers.items():
        bulletin, target, detail = standing.progress, targets.get(number), standing.detail
        progress, left = f"{bulletin.step * timestep:,.0f} ps", ""
        if target:
            progress += f", {min(100, 100 * bulletin.step // target)} %"
            if bulletin.speed and bulletin.step < target and not reached:
                days = (target - bulletin.step) * timestep / 1000 / bulletin.speed
                left = str(timedelta(seconds=round(86400 * days)))
        if tasks and number in tasks and standing.state != "running":
            detail = f"{tasks[number]} in Slurm"
        speed = f"{bulletin.speed:,.{1 if bulletin.speed < 100 else 0}f}" if bulletin.speed else ""
        rows.append((str(number), standing.state, progress, speed, left, bulletin.platform, detail))
    done = sum(one.progress.step for one in walkers.values()) * timestep
    total = f" of {sum(targets.values()) * timestep:,.0f}" * bool(targets)
    lines = [f"{run}: {done:,.0f}{total} ps, as of the last checkpoints.", *_aligned(rows)]
    if reached:
        lines.append("The target error is reached.")
    if job:
        where = (
            "has left the queue" if tasks == {} else "is in the queue" if tasks else "was its last"
        )
        lines.append(f"Slurm job {job} {where}. Its logs are in {run / FOLDER}.")
    if (run / "fes.dat").exists():
        lines.append(f"The surface so far is {run / 'fes.dat'}.")
    if not tasks and any(one.state not in ("running", "finished") for one in walkers.values()):
        lines.append("Running or submitting the config again goes on from here.")
    return "\n".join(lines)


def _aligned(rows: list[tuple[str, str, str, str, str, str, str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
