"""Checking a section of a config against its model, with errors that a user can read."""

import typing
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from openfes.core.errors import InputError, suggest
from openfes.core.quantities import FROM_FILE

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: Any, section: str = "", plain_cvs: bool = False) -> Model:
    """Build `model` from a section of a config, or raise an `InputError` for its first fault.

    Args:
        model: The class of the settings.
        data: The section, as YAML gives it.
        section: The dotted key of the section, with which the key in an error begins.
        plain_cvs: Whether the config has a CV without a unit, so that a setting for each CV may be
            a bare number.
    """
    try:
        return model.model_validate(data, context=FROM_FILE | {"plain_cvs": plain_cvs})
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        path = _path_in(data, faults[0])
        problem = _problem(model, faults[0], path)
        raise InputError(problem, ".".join([section, *path]).strip(".")) from None


def validated_choice(
    table: Mapping[str, type[Model]],
    given: str | Mapping[str, Any],
    section: str,
    plain_cvs: bool = False,
) -> Model:
    """Build the entry of `table` that a section of a config names, such as a method.

    `given` is a name, or a mapping with the key `name` and the settings. A mapping without a name
    chooses the first entry. `section` and `plain_cvs` are as in `validated`.
    """
    settings = {"name": given} if isinstance(given, str) else dict(given)
    name = settings.pop("name", next(iter(table)))
    if name is None:  # as text it would pass for the method `none`
        raise InputError(f"it is empty. Choose from: {', '.join(table)}.", f"{section}.name")
    name = str(name)
    if name.lower() not in table:
        kind = section.rpartition(".")[2]
        key = section if isinstance(given, str) else f"{section}.name"
        raise InputError(f"there is no {kind} '{name}'. {suggest(name, table)}", key)
    return validated(table[name.lower()], settings, section, plain_cvs)


def _path_in(data: Any, fault: ErrorDetails) -> list[str]:
    """Return the keys that lead to a fault, without the labels that pydantic adds for unions."""
    path = []
    for part in fault["loc"]:
        if not isinstance(data, dict) or (part not in data and fault["type"] != "missing"):
            break
        path.append(str(part))
        data = data.get(part)
    return path


def _problem(model: type[BaseModel], fault: ErrorDetails, path: list[str]) -> str:
    """Reword one of pydantic's errors as sentences that say what is wrong and how to mend it."""
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.problem
    if fault["type"] == "extra_forbidden":
        homes = [key for key in _all_keys(model) if key.endswith(f".{path[-1]}")]
        if homes:
            return f"this key is in the wrong place. Move it to {homes[0]}."
        return (
            f"this key is not known. {suggest(path[-1], _section(model, path[:-1]).model_fields)}"
        )
    if fault["type"] == "missing":
        return "this key is required. Add it; `openfes init` writes a config that shows how."
    if fault["type"] in ("model_type", "dict_type"):
        return f"{fault['input']!r} is not a section. Write keys and values indented under it."
    expectation = fault["msg"].replace("Input should be", "Give").replace("tuple", "list")
    expectation = expectation.replace("Give greater", "Give a number greater")
    return f"{fault['input']!r} does not fit here. {expectation}."


def _inner_model(annotation: Any) -> type[BaseModel] | None:
    """Return the model in a field's type, as in `Model | None` or `dict[str, Model]`, if any."""
    for candidate in (annotation, *typing.get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, BaseModel):
            return candidate
    return None


def _section(model: type[BaseModel], path: list[str]) -> type[BaseModel]:
    """Return the model of the section at `path`, which is at most one model deep."""
    return (_inner_model(model.model_fields[path[0]].annotation) or model) if path else model


def _all_keys(model: type[BaseModel]) -> Iterator[str]:
    """Yield the dotted key of every setting in the sections of `model`."""
    for name, field in model.model_fields.items():
        if inner := _inner_model(field.annotation):
            place = f"{name}.NAME" if typing.get_origin(field.annotation) is dict else name
            yield from (f"{place}.{key}" for key in inner.model_fields)
