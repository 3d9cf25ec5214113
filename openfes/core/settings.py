"""The base class of every group of settings, shared by the Python API and the YAML config.

A setting is a field with its description in the string below it. Two marks, which go into the
field's `Annotated` type, say how a stored run treats the setting: `Adjustable` and `NamesFile`. A
setting without a mark is recorded with the run, and cannot change when it resumes.
"""

import inspect
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainSerializer,
)
from pydantic.fields import FieldInfo


@dataclass(frozen=True)
class Adjustable:
    """Marks a setting that may change when a run resumes, because the surface stays the same."""


@dataclass(frozen=True)
class NamesFile:
    """Marks a setting whose text is a path, or a list of paths, relative to the config."""


@dataclass(frozen=True)
class Choice:
    """A default that depends on the system, with its reason.

    Attributes:
        key: The dotted key of the setting in a config, such as `dynamics.timestep`.
        value: The value, as a config would give it.
        reason: Sentences that say why. A choice that needs no word has none, and is not shown.
    """

    key: str
    value: Any
    reason: str = ""

    def __str__(self) -> str:
        value = str(self.value).lower() if isinstance(self.value, bool) else self.value
        return f"{self.key} is {value}. {self.reason}"


class Settings(BaseModel):
    """A group of settings that is checked when it is made, and cannot change afterwards.

    The descriptions of the fields are added to the docstring of each subclass, as its `Args`.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    adjustable: ClassVar[tuple[str, ...]] = ()  # the keys that are marked `Adjustable`
    files: ClassVar[tuple[str, ...]] = ()  # the keys that are marked `NamesFile`

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        cls.adjustable = cls._marked(Adjustable)
        cls.files = cls._marked(NamesFile)
        if cls.__doc__ and cls.model_fields:
            cls.__doc__ = _with_arguments(cls.__doc__, cls.model_fields)

    def record(self) -> dict[str, Any]:
        """Return all the settings, as a config would give them."""
        return self.model_dump(mode="json")

    def fixed_record(self) -> dict[str, Any]:
        """Return the settings that a run stores, and must still have when it resumes."""
        return {key: value for key, value in self.record().items() if key not in self.adjustable}

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Return a copy with other values for some keys, which are given as in a config."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return self.model_validate(given | dict(values)) if values else self

    @classmethod
    def _marked(cls, kind: type) -> tuple[str, ...]:
        """Return the keys of the settings that have a mark of this kind."""
        fields = cls.model_fields.items()
        return tuple(key for key, field in fields if kind in map(type, field.metadata))


class NamedSettings(Settings):
    """The settings of one of several alternatives, such as a method, which a config names."""

    name: ClassVar[str]
    papers: ClassVar[tuple[str, ...]] = ()  # what a publication that uses it should cite

    def record(self) -> dict[str, Any]:
        """Return the name and all the settings, as a config would give them."""
        return {"name": self.name, **super().record()}

    @classmethod
    def citations(cls, record: Mapping[str, Any]) -> tuple[str, ...]:
        """Return the papers that a publication should cite.

        Args:
            record: The settings that were used, as `record` gives them.
        """
        return cls.papers


def shown_default(field: FieldInfo) -> str | None:
    """Return the default of a setting as a config would give it, or None if it has no plain one."""
    default = field.default
    if field.is_required() or not isinstance(default, str | int | float):
        return None
    for writer in field.metadata:
        if isinstance(writer, PlainSerializer):
            return str(writer.func(default))  # type: ignore[call-arg]
    return str(default).lower() if isinstance(default, bool) else str(default)


def _with_arguments(docstring: str, fields: Mapping[str, FieldInfo]) -> str:
    """Put a list of the fields into a class's docstring, ahead of its examples."""
    entries = []
    for key, field in fields.items():
        text = f"{key}: {' '.join((field.description or '').split())}"
        if default := shown_default(field):
            text += f" The default is `{default}`."
        entries.append(textwrap.fill(text, 96, initial_indent=" " * 4, subsequent_indent=" " * 8))
    prose, heading, examples = inspect.cleandoc(docstring).partition("\n\nExamples:")
    return "\n".join([f"{prose}\n\nArgs:", *entries]) + heading + examples
