"""Whether a task asks Slurm for the GPU that its walker will use."""

import logging
import os
import re

from openfes.app.batch.settings import SlurmSettings
from openfes.simulation.device.platforms import GPUS, spelled
from openfes.simulation.settings import Dynamics

logger = logging.getLogger(__name__)

_MAY_GIVE_GPUS = re.compile("gpu|gres|exclusive", re.IGNORECASE)


def check_gpus(settings: SlurmSettings, dynamics: Dynamics, walkers: int) -> None:
    """Warn if the tasks may lack the GPU that they need. Only Slurm knows what they will get."""
    platform, highest = spelled(dynamics.platform), max(dynamics.devices[:walkers], default=0)
    variables = [name for name in os.environ if name.startswith("SBATCH_")]
    asks = settings.gpus or _MAY_GIVE_GPUS.search(f"{settings.options} {variables}")
    past_its_own = platform in (None, *GPUS) and highest >= max(settings.gpus, 1)
    if past_its_own or (platform in GPUS and not asks):
        logger.warning(
            "The tasks may lack GPU %d, which the config needs. Slurm numbers each task's own GPUs "
            "from 0, so set slurm.gpus to 1 and leave out dynamics.device_index.",
            highest,
        )
    elif asks and platform is None:
        logger.warning(
            "With dynamics.platform auto, a task whose GPU does not work runs on the CPU. "
            "Name the platform, such as CUDA, to have it stop instead."
        )
