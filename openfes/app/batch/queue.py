"""What Slurm says of a run's latest job."""

import subprocess
from pathlib import Path

FOLDER = "slurm"  # the folder in the run directory that holds the job scripts and their logs

_SQUEUE_TIMEOUT = 20  # seconds; a busy Slurm controller may never answer


def queued(run: Path) -> tuple[str | None, dict[int, str] | None]:
    """Return the ID of a run's latest Slurm job, and the state of each task still in the queue.

    The ID is None if the run was never submitted. The states are by the walker's number, and are
    None if there is no job or if Slurm cannot be asked from this machine.
    """
    scripts = list((run / FOLDER).glob("*_submission.sh"))
    if not scripts:
        return None, None
    job = max(scripts, key=lambda path: path.stat().st_mtime).name.partition("_")[0]
    command = ["squeue", "--noheader", "--array", f"--jobs={job}", "--format=%K %T %r"]
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=_SQUEUE_TIMEOUT)
    except (OSError, subprocess.TimeoutExpired):
        return job, None
    if result.returncode and "Invalid job id" not in result.stderr:
        return job, None
    rows = (line.split(maxsplit=2) for line in result.stdout.splitlines())
    states = {}
    for row in rows:
        if len(row) == 3 and row[0].isdecimal():
            task, state, reason = row
            states[int(task)] = f"pending ({reason})" if state == "PENDING" else state.lower()
    return job, states
