"""Whether the GPUs that a task asks of Slurm are those that its walker will use."""

import logging
import os
import re

from openfes.app.batch.settings import SlurmSettings
from openfes.core.errors import InputError
from openfes.simulation.device.platforms import GPUS, spelled
from openfes.simulation.settings import Dynamics

logger = logging.getLogger(__name__)

# The options of sbatch whose value is a list of [type:]number.
_COUNTING_OPTIONS = ("gpus", "gpus-per-node", "gpus-per-task")
# With these options a task may get GPUs, and their number depends on the node.
_OPEN_OPTIONS = ("exclusive", "gpus-per-socket")
# These options choose nodes, and some clusters hand out the GPUs of a node unasked.
_NODE_OPTIONS = ("partition", "constraint", "nodelist", "nodefile", "reservation", "clusters")
_RESOURCE = re.compile(r"(?:gres[:/])?(?:gpu|shard|mps)(?::(?!\d+$)[^:=]+)?(?:[:=](\d{1,9}))?")


def gpus_per_task(settings: SlurmSettings) -> int | None:
    """Return the number of GPUs that each task asks for, or None if that depends on the node."""
    options = {"gres": f"gpu:{settings.gpus}", **settings.options}
    for name in ("gres", *_COUNTING_OPTIONS, *_OPEN_OPTIONS):
        # For sbatch, a variable such as SBATCH_GRES wins over the script.
        if value := os.environ.get(f"SBATCH_{name.upper().replace('-', '_')}"):
            options[name] = value
    if any(name in options for name in _OPEN_OPTIONS):
        return None
    counts = []
    for name in ("gres", "tres-per-task", *_COUNTING_OPTIONS):
        entries = str(options[name]).lower().split(",") if name in options else []
        if name in _COUNTING_OPTIONS:
            entries = [f"gpu:{entry}" for entry in entries]
        found = [_RESOURCE.fullmatch(entry.strip()) for entry in entries]
        if any("gpu" in entry and not one for entry, one in zip(entries, found, strict=True)):
            return None
        counts.append(sum(int(one[1] or 1) for one in found if one))
    return max(counts)


def check_gpus(settings: SlurmSettings, dynamics: Dynamics, walkers: int) -> None:
    """Refuse a job whose tasks would lack the GPU that they need, and warn if they might."""
    count, platform = gpus_per_task(settings), spelled(dynamics.platform)
    if count is None or platform not in (None, *GPUS):
        return
    if count and platform is None:
        logger.warning(
            "With dynamics.platform auto, a task whose GPU does not work runs on the CPU. "
            "Name the platform, such as CUDA, to have it stop instead."
        )
    if not count and platform:
        problem = f"dynamics.platform is {platform}, but the tasks ask Slurm for no GPU."
        chooses_nodes = settings.partition or any(key in settings.options for key in _NODE_OPTIONS)
        if platform != "OpenCL" and not chooses_nodes:  # OpenCL can also run on a CPU
            raise InputError(
                f"{problem} Set this to 1. If your cluster hands out GPUs unasked, name their "
                "partition in slurm.partition.",
                "slurm.gpus",
            )
        logger.warning("%s Most clusters then give none. Set slurm.gpus to 1.", problem)
    if count and max(dynamics.devices, default=0) >= count:
        problem = (
            f"each task asks for {count} GPU{'s' if count > 1 else ''} of its own, numbered from "
            f"0, so it has no GPU {max(dynamics.devices)}. Remove this key: Slurm gives each "
            "walker its own GPU."
        )
        if max(dynamics.devices[:walkers]) >= count:
            raise InputError(problem, "dynamics.device_index")
        logger.warning("dynamics.device_index: %s", problem)
