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
    return yaml.safe_dump(json.loads(json.dumps(config, default=_plain)), sort_keys=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if unit.is_quantity(value) or isinstance(value, os.PathLike) or hasattr(value, "isoformat"):
        return str(value)
    raise InputError(
        f"a {type(value).__name__} cannot be handed to other processes. Give a file or text.",
        "walkers",
    )


def task_command(config: Path, base: Path) -> list[str]:
    """The paths in `config` are relative to `base`. Each scheduler adds the walker its own way."""
    return [sys.executable, "-m", "openfes", "task", str(config.resolve()), str(base.absolute())]
