"""The optional libraries of chemistry, and the error that says how to install a missing one."""

import importlib
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from openfes.core.errors import InputError

_CONDA = "conda env create -f environment.yml && conda activate openfes"
# The name of each library by its first module, and the command that installs it from a checkout.
_LIBRARIES = {
    "rdkit": ("RDKit", 'pip install ".[rdkit]"'),
    "openff": ("the OpenFF toolkit", _CONDA),
    "openmmforcefields": ("openmmforcefields", _CONDA),
    "parmed": ("ParmEd", 'pip install ".[rdkit]"'),
    "openmmml": ("OpenMM-ML", 'pip install ".[ml]"'),
}


def library(module: str) -> Any:
    """Import a module of an optional library, or raise an error with the command to install it."""
    name, command = _LIBRARIES[module.partition(".")[0]]
    try:
        with silenced():
            return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {name}, which cannot be imported ({error}). In a checkout of openfes, "
            f"install it with: {command}"
        ) from None


@contextmanager
def silenced() -> Iterator[None]:
    """Hold back the warnings and the log messages that a library writes inside the block."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
