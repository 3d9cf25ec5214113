"""The command that runs one walker from a frozen copy of the config.

A task may start days after it was asked for, when the user's file has been edited.
"""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from openmm import unit

from openfes.core.errors import InputError
from openfes.core.yaml_text import write_yaml


def frozen(config: Mapping[str, Any]) -> str:
    """Return the data of a config as YAML text, which another process can read."""
    return write_yaml(_plain(config), only_ascii=True)


def _plain(value: Any) -> Any:
    """Return data with its NumPy values, quantities, paths and dates in forms that YAML holds."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, str | int | float | None):
        return value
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
    return [sys.executable, "-m", "openfes", *task_words(config, base)]


def task_words(config: Path, base: Path) -> list[str]:
    """Return the words of `task_command` that follow the program's name."""
    return ["task", str(config.resolve()), str(base.absolute())]
