"""The command that runs one walker from a frozen copy of the config.

A task may start days after it was asked for, when the user's file has been edited.
"""

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from openmm import unit

from openfes.core.errors import InputError


def frozen(config: Mapping[str, Any]) -> str:
    """Return the data of a config as YAML text, which another process can read."""
    return yaml.safe_dump(json.loads(json.dumps(config, default=_plain)), sort_keys=False)


def _plain(value: Any) -> Any:
    """Return a NumPy value, a quantity, a path or a date in a form that JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if unit.is_quantity(value) or isinstance(value, os.PathLike) or hasattr(value, "isoformat"):
        return str(value)
    raise InputError(
        f"a {type(value).__name__} cannot be handed to other processes. Give a file or text.",
        "walkers",
    )


def task_command(config: Path, base: Path) -> list[str]:
    """Return the command that runs a walker from `config`, whose paths are relative to `base`.

    The caller adds `--walker=K` or `--slurm`, which says which walker that is.
    """
    return [sys.executable, "-m", "openfes", "task", str(config.resolve()), str(base.absolute())]
