"""What Slurm says of a run's latest job."""

import subprocess
from pathlib import Path

FOLDER = "slurm"  # in the run directory

_PATIENCE = 20  # seconds


def queued(run: Path) -> tuple[str | None, dict[int, str] | None]:
    """The job's ID, and the state of each walker's task that is still in the queue.

    The former is None if there was no job, and the latter if Slurm cannot be asked from here.
    """
    scripts = list((run / FOLDER).glob("*_submission.sh"))
    if not scripts:
        return None, None
    job = max(scripts, key=lambda path: path.stat().st_mtime).name.partition("_")[0]
    command = ["squeue", "--noheader", "--array", f"--jobs={job}", "--format=%K %T %r"]
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE)
    except (OSError, subprocess.TimeoutExpired):
        return job, None
    if result.returncode and "Invalid job id" not in result.stderr:
        return job, None
    rows = (line.split(maxsplit=2) for line in result.stdout.splitlines())
    return job, {
        int(task): state.lower() + f" ({reason})" * (state == "PENDING")
        for task, state, reason in (row for row in rows if len(row) == 3 and row[0].isdecimal())
    }
