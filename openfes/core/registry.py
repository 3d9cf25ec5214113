"""The tables that list the methods and the estimators."""

import importlib
from collections.abc import Iterable
from typing import TypeVar

from openfes.core.settings import NamedSettings

Entry = TypeVar("Entry", bound=NamedSettings)


def by_name(package: str, entries: Iterable[str]) -> dict[str, type[Entry]]:
    """Import some classes, and return them by the names that a config uses.

    Args:
        package: The full name of the package that holds their modules.
        entries: The module and the class of each, as in "abf.EABF".
    """
    table: dict[str, type[Entry]] = {}
    for entry in entries:
        module, _, class_name = entry.rpartition(".")
        kind = getattr(importlib.import_module(f"{package}.{module}"), class_name)
        if table.setdefault(kind.name, kind) is not kind:
            raise ValueError(f"{entry} needs a name of its own: '{kind.name}' is taken")
    return table
