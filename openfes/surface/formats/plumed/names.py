"""Names for the CVs of an exported file that no reader can take for another column or setting.

PLUMED looks up columns and `#! SET` keys in one list, by name.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from openfes.core.axis import Axis

logger = logging.getLogger(__name__)


# What PLUMED's biases print, as in `metad.bias`. A column with such a name is not a CV.
_BIAS_COMPONENTS = ("bias", "rbias", "rct", "work", "acc", "force2", "neff", "nker", "zed")
_FORCE_PREFIXES = ("force_", "f_", "icf_", "gradient_", "grad_", "der_")
_HILLS_FIELDS = ("time", "height", "biasf", "clock", "multivariate", "kerneltype")
_INTERVAL_KEYS = ("lower_int", "upper_int")


def component(name: str) -> str:
    """Return the part of a column's name after the action's label: `bias` for `metad.bias`."""
    return name.rpartition(".")[2]


def is_bias_output(name: str) -> bool:
    """Return whether a column holds something that one of PLUMED's biases prints."""
    return component(name) in _BIAS_COMPONENTS


def renamed_for_hills(axes: Sequence[Axis]) -> list[Axis]:
    """Return the axes with names that are safe in a HILLS file.

    The CVs of the hills are looked up by name in the run's COLVAR file, where `icf_` marks a force.
    """

    def clashes(name: str, others: list[str]) -> bool:
        derived = _derived(("sigma_", "min_", "max_"), others)
        return name in (*_HILLS_FIELDS, *_INTERVAL_KEYS, *derived) or name.startswith("icf_")

    return _renamed(axes, clashes)


def renamed_for_colvar(axes: Sequence[Axis]) -> list[Axis]:
    """Return the axes with names that are safe in a COLVAR file.

    Tables of forces are read without regard to case, and `height` beside `sigma_` marks hills.
    """

    def clashes(name: str, others: list[str]) -> bool:
        lowered, others = name.lower(), [other.lower() for other in others]
        derived = _derived(("", "error_", "min_", "max_", "unit_"), others)
        like_hills = lowered == "height" and any(other.startswith("sigma_") for other in others)
        like_others = lowered.startswith(_FORCE_PREFIXES) or lowered in ("time", "energy_unit")
        return like_hills or like_others or is_bias_output(name) or lowered in derived

    return _renamed(axes, clashes)


def renamed_for_grid(axes: Sequence[Axis], value_column: str) -> list[Axis]:
    """Return the axes with names that are safe in a grid with derivatives."""

    def clashes(name: str, others: list[str]) -> bool:
        derived = _derived(("der_", "min_", "max_", "nbins_", "periodic_"), others)
        return name in (value_column, *derived)

    return _renamed(axes, clashes)


def _derived(prefixes: Sequence[str], names: Sequence[str]) -> list[str]:
    return [prefix + name for prefix in prefixes for name in names]


def _renamed(axes: Sequence[Axis], clashes: Callable[[str, list[str]], bool]) -> list[Axis]:
    """Put `cv_` before each name that clashes with the others, and say so."""
    names = [axis.name for axis in axes]

    def first_clash() -> int | None:
        for n, name in enumerate(names):
            others = names[:n] + names[n + 1 :]
            if name in others or clashes(name, others):
                return n
        return None

    while (n := first_clash()) is not None:
        names[n] = new_name(names[n])
    for axis, name in zip(axes, names, strict=True):
        if name != axis.name:
            logger.warning(
                "The CV %s is named %s in this file, where its own name means something else.",
                axis.name,
                name,
            )
    return [replace(axis, name=name) for axis, name in zip(axes, names, strict=True)]


def new_name(name: str) -> str:
    """Return the name that a CV gets if its own clashes. An ending such as `.bias` goes as well."""
    return "cv_" + name.replace(".", "_")
