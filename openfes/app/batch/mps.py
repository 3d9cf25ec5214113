"""Letting walkers share a GPU through NVIDIA's Multi-Process Service (MPS).

Without MPS, processes take turns on a GPU. With it their kernels run side by side, which fills a
GPU that one small system leaves idle. It runs as the user, and changes no setting of a GPU.
"""

import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from openfes.core.scratch import scratch_directory

logger = logging.getLogger(__name__)

_CONTROL = "nvidia-cuda-mps-control"
_PIPES, _LOGS = "CUDA_MPS_PIPE_DIRECTORY", "CUDA_MPS_LOG_DIRECTORY"
_NODE_SERVICE = Path("/tmp/nvidia-mps/control")  # where a service for the whole node listens
# The shell ends the service once its input closes, and so also if this process is killed.
_KEEPER = f"{_CONTROL} -d >&2 && echo started && read line; echo quit | {_CONTROL} >&2"
_TRIAL = (
    "import sys; from openfes.simulation.device.platforms import Hardware; "
    "sys.exit(Hardware('CUDA').fault())"
)


@contextmanager
def sharing_gpus() -> Iterator[dict[str, str]]:
    """Start a private service if the node has MPS, and yield the environment for the walkers.

    A service that the node or the user runs already is left to serve them.
    """
    plain = dict(os.environ)
    if _PIPES in plain or _NODE_SERVICE.exists():
        yield plain
        return
    if not shutil.which(_CONTROL):
        logger.info("The walkers take turns on a GPU, since this node has no %s.", _CONTROL)
        yield plain
        return
    with scratch_directory("MPS") as scratch:
        own = plain | dict.fromkeys((_PIPES, _LOGS), str(scratch))
        with subprocess.Popen(
            ["sh", "-c", _KEEPER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=own,
            start_new_session=True,  # the walkers need the service for their checkpoints at Ctrl-C
        ) as keeper:
            own.pop("CUDA_VISIBLE_DEVICES", None)  # the service numbers the visible GPUs anew
            if keeper.stdout and keeper.stdout.readline() and _cuda_starts(own):
                logger.info("The walkers share the GPUs through MPS.")
                yield own
                return
    logger.warning("MPS does not start on this node, so the walkers take turns on a GPU.")
    yield plain


def _cuda_starts(environment: dict[str, str]) -> bool:
    trial = subprocess.run([sys.executable, "-c", _TRIAL], env=environment, capture_output=True)
    return trial.returncode == 0
