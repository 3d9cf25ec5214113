"""A run's frames as a trajectory of MDTraj, with their weights."""

from pathlib import Path
from typing import Any

from openfes.analysis.reweighting.ensemble import Weights
from openfes.analysis.reweighting.frames import weights
from openfes.analysis.runs.reader import StoredRun
from openfes.core.errors import InputError
from openfes.core.files import PathLike
from openfes.store.checksums import check_files
from openfes.store.writer import walker_directory
from openfes.surface.surface import Surface


def load_frames(run: PathLike, surface: Surface | None = None) -> tuple[Any, Weights]:
    """Return the frames of all of a run's walkers as one MDTraj trajectory, and their weights.

    Args:
        run: The run directory. The run must have written a trajectory.
        surface: The run's surface, as for `weights`. By default it is reconstructed.

    Returns:
        An `mdtraj.Trajectory` with the true time of each frame, and the `Weights` of its frames.
    """
    import mdtraj  # it is slow to import

    stored, directory = StoredRun(run), Path(run)
    if not stored.manifest.settings["output"]["trajectory"]:
        raise InputError(
            f"{run} has no trajectory. Set output.trajectory, such as to 1 ps, in a new run."
        )
    check_files(directory, "start.pdb")
    found, parts = weights(run, surface), []
    try:
        topology = mdtraj.load_topology(directory / "start.pdb", standard_names=False)
        for walker in stored.walkers:
            count = int((found.walkers == walker.number).sum())
            if count:  # a walker that is still running may have written more frames
                path = walker_directory(directory, walker.number) / "trajectory.dcd"
                with mdtraj.open(str(path)) as file:
                    parts.append(file.read_as_traj(topology, n_frames=count))
    except (OSError, ValueError) as error:
        raise InputError(f"the frames of {run} cannot be read ({error}). Restore them.") from None
    if sum(map(len, parts)) != len(found.weights):
        raise InputError(f"a trajectory.dcd of {run} has lost frames. Restore it from a backup.")
    frames = mdtraj.join(parts)
    frames.time = found.times
    return frames, found
