"""The keys of a CV or a restraint in a config, which are the arguments of its class.

An argument is a key if its type has the mark `Key`. Its entry under `Args` in the class's docstring
describes it in both the API reference and the config reference. The first such argument goes by the
name of the kind, so `Distance("d", [1, 18])` is `d: {distance: [1, 18]}`.
"""

import inspect
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, create_model

from openfes.core import quantities, units
from openfes.core.settings import Settings
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.selection.atoms import Selection


@dataclass(frozen=True)
class Key:
    """Marks an argument that a config can give. pydantic checks it against the type `accepted`."""

    accepted: Any


def with_unit(example: str) -> Any:
    """Return the type of a quantity of any dimension, which needs a unit unless it is zero."""

    def check(quantity: Any) -> Any:
        units.require_unit(quantity, example)
        return quantity

    return Annotated[Any, AfterValidator(check)]


_Bound: Any = with_unit("12 angstrom' or '90 deg")

Point = Annotated[Selection, Key(int | str | list[Any])]  # an atom, or the centre of a group
Points = Annotated[Sequence[Selection], Key(list[Any])]
Group = Annotated[Selection, Key(str | list[Any])]  # several atoms
Length = Annotated[object, Key(quantities.Length)]
Range = Annotated[Sequence[object] | None, Key(list[Any] | None)]
RangeWithUnits = Annotated[Sequence[object] | None, Key(list[_Bound] | None)]
Inputs = Annotated[Sequence[CollectiveVariable], Key(dict[str, Any] | None)]  # the key `of`
XYZ = Literal["x", "y", "z"]


@cache
def section_of(name: str, kind: type) -> type[Settings]:
    """Return the model that checks the keys of the class `kind`, which a config calls `name`."""
    entries = (inspect.getdoc(kind) or "").partition("\nArgs:\n")[2].partition("\n\n")[0]
    descriptions = dict(re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", entries, re.MULTILINE))
    fields: dict[str, Any] = {}
    for argument in inspect.signature(kind).parameters.values():
        for key in getattr(argument.annotation, "__metadata__", ()):
            default = ... if argument.default is argument.empty else argument.default
            field = Field(default, description=descriptions.get(argument.name))
            fields[argument.name if fields else name] = (key.accepted, field)
    return create_model(name, __base__=Settings, **fields)


def all_keys(kinds: Mapping[str, type]) -> list[str]:
    """Return the keys of all the kinds in a table, each once."""
    keys = (key for name, kind in kinds.items() for key in section_of(name, kind).model_fields)
    return list(dict.fromkeys(keys))


def unchecked_section(keys: Iterable[str]) -> type[Settings]:
    """Return a model that takes any value for these keys, and refuses all other keys.

    The advice in a config's errors ("Did you mean", "Move it to") comes from the fields of its
    sections, so a section that holds one of several kinds needs a field for each key of each kind.
    """
    fields: dict[str, Any] = dict.fromkeys(keys, (Any, None))
    return create_model("AllKeys", __base__=Settings, **fields)
