"""The base class of every group of settings, shared by the Python API and the YAML config.

A setting is a field with its description in the string below it. Three marks, which go into the
field's `Annotated` type, say how a stored run treats the setting: `Adjustable`, `NamesFile` and
`AddedLater`. A setting without a mark is recorded with the run, and cannot change when it resumes.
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
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo

_FROM_STORED_RUN = {"stored": True}  # the validation context of the settings in `run.json`


@dataclass(frozen=True)
class Adjustable:
    """Marks a setting that may change when a run resumes, because the surface stays the same."""


@dataclass(frozen=True)
class NamesFile:
    """Marks a setting whose text is a path, or a list of paths, relative to the config."""


@dataclass(frozen=True)
class AddedLater:
    """Marks a setting that earlier versions of openfes did not have.

    A stored run that lacks the key was made with the value `earlier`, and resumes with that value
    whatever the default is now.
    """

    earlier: Any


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
        cls.adjustable = tuple(cls._marks(Adjustable))
        cls.files = tuple(cls._marks(NamesFile))
        if cls.__doc__ and cls.model_fields:
            cls.__doc__ = _with_arguments(cls.__doc__, cls.model_fields)

    def record(self) -> dict[str, Any]:
        """Return all the settings, as a config would give them."""
        return self.model_dump(mode="json")

    def fixed_record(self) -> dict[str, Any]:
        """Return the settings that a run stores, and must still have when it resumes.

        An `AddedLater` setting is left out while it has its earlier value.
        """
        earlier = self._earlier_values()
        return {
            key: value
            for key, value in self.record().items()
            if key not in self.adjustable
            and not (key in earlier and getattr(self, key) == earlier[key])
        }

    def continuing(self, stored: Mapping[str, Any]) -> Self:
        """Return a copy for resuming a run, in which `AddedLater` settings keep their old values.

        Args:
            stored: The `fixed_record` of the stored run.
        """
        chosen = {*stored, *self.model_fields_set}
        earlier = {key: value for key, value in self._earlier_values().items() if key not in chosen}
        return self.model_copy(update=earlier)

    @classmethod
    def comparable(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        """Return a `fixed_record` of any version in a form that can be compared with another.

        Each value is written as this version writes it. An absent key gets its earlier value, or
        else its default. A record that this class cannot parse is returned unchanged.

        Args:
            stored: The settings as `run.json` holds them.
        """
        known = {key: value for key, value in stored.items() if key in cls.model_fields}
        try:
            parsed = cls.model_validate(known, context=_FROM_STORED_RUN)
        except ValidationError:
            return dict(stored)
        return dict(stored) | parsed.model_dump(mode="json", exclude=set(cls.adjustable))

    @model_validator(mode="before")
    @classmethod
    def _fill_stored_gaps(cls, data: Any, info: ValidationInfo) -> Any:
        if info.context == _FROM_STORED_RUN and isinstance(data, dict):
            return cls._earlier_values() | data
        return data

    @classmethod
    def _earlier_values(cls) -> dict[str, Any]:
        return {key: mark.earlier for key, mark in cls._marks(AddedLater).items()}

    @classmethod
    def _marks(cls, kind: type) -> dict[str, Any]:
        """Return the marks of one kind, by the key of the setting that has the mark."""
        return {
            key: mark
            for key, field in cls.model_fields.items()
            for mark in field.metadata
            if isinstance(mark, kind)
        }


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
