"""A run's frames as a trajectory of MDTraj, with their weights."""

from typing import Any

from openfes.analysis.inputs import Runs
from openfes.analysis.reweighting.ensemble import Weights
from openfes.analysis.reweighting.frames import weights
from openfes.analysis.runs.reader import StoredRun
from openfes.core.errors import InputError
from openfes.core.files import as_paths
from openfes.store.checksums import check_files
from openfes.store.trajectory import FILE_NAME
from openfes.surface.surface import Surface


def load_frames(run: Runs, surface: Surface | None = None) -> tuple[Any, Weights]:
    """Return the frames of all of a run's walkers as one MDTraj trajectory, and their weights.

    Args:
        run: The run directory, or a list of runs to merge. Each must have written a trajectory.
        surface: The run's surface, as for `weights`. By default it is reconstructed.

    Returns:
        An `mdtraj.Trajectory` with the true time of each frame, and the `Weights` of its frames.
    """
    import mdtraj  # it is slow to import

    runs = [StoredRun(path) for path in as_paths(run, "run")]
    for stored in runs:
        if not stored.manifest.settings["output"]["trajectory"]:
            raise InputError(
                f"{stored.directory} has no trajectory. Set output.trajectory, such as to 1 ps, in "
                "a new run."
            )
    directory, parts = runs[0].directory, []
    check_files(directory, "start.pdb")
    found = weights([stored.directory for stored in runs], surface)
    path = directory / "start.pdb"
    try:
        topology = mdtraj.load_topology(path, standard_names=False)
        for place, stored in enumerate(runs):
            for walker in stored.walkers:
                count = int(((found.runs == place) & (found.walkers == walker.number)).sum())
                if count:  # a walker that is still running may have written more frames
                    with mdtraj.open(str(path := walker.directory / FILE_NAME)) as file:
                        parts.append(file.read_as_traj(topology, n_frames=count))
                    if len(parts[-1]) != count:
                        raise ValueError("it has lost frames")
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Restore it from a backup.") from None
    frames = mdtraj.join(parts)
    frames.time = found.times
    return frames, found
