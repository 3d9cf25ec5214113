"""Checking a section of a config against its model, with errors that a user can read."""

import re
import typing
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from openfes.core.errors import InputError, shortened, suggest
from openfes.core.quantities import FROM_FILE, SPLIT_NUMBER, is_split_number
from openfes.core.yaml_text import as_typed

Model = TypeVar("Model", bound=BaseModel)

_EXACT_FLOATS = 2**53  # a float holds every whole number below this


def validated(model: type[Model], data: Any, section: str = "", plain_cvs: bool = False) -> Model:
    """Build `model` from a section of a config, or raise an `InputError` for its first fault.

    Args:
        model: The class of the settings.
        data: The section, as YAML gives it.
        section: The dotted key of the section, with which the key in an error begins.
        plain_cvs: Whether the config has a CV without a unit, so that a setting for each CV may be
            a bare number.
    """
    context = FROM_FILE | {"plain_cvs": plain_cvs}
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        faults = error.errors()
    meant = ((fault["loc"], _as_meant(fault)) for fault in faults)
    if changes := [(place, value) for place, value in meant if value is not None]:
        try:
            return model.model_validate(_replaced(data, changes), context=context)
        except ValidationError as error:
            faults = error.errors()
    # A misspelt key is also a missing one, and the misspelling is the cause.
    fault = min(faults, key=lambda fault: fault["type"] != "extra_forbidden")
    path = _path_in(data, fault)
    raise InputError(_problem(model, fault, path), ".".join([section, *path]).strip("."))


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
    name = shortened(name)
    if name.lower() not in table:
        kind = section.rpartition(".")[2]
        key = section if isinstance(given, str) else f"{section}.name"
        raise InputError(f"there is no {kind} '{name}'. {suggest(name, table)}", key)
    return validated(table[name.lower()], settings, section, plain_cvs)


def _as_meant(fault: ErrorDetails) -> str | int | None:
    """Return the value in a fault with the type that its setting takes, if that is beyond doubt.

    A name or a path such as 007 looks like a number, and is the text that was typed. A count may
    be in quotes, or be written as 1e3.
    """
    given = fault["input"]
    if fault["type"] == "string_type" and isinstance(given, int | float):
        return None if isinstance(given, bool) else as_typed(given)
    if fault["type"] == "int_type" and isinstance(given, str):
        return int(given) if re.fullmatch(r"[0-9]{1,50}", given) else None
    if fault["type"] == "int_type" and isinstance(given, float) and abs(given) < _EXACT_FLOATS:
        # 1.000 may be a thousand.
        return int(given) if given.is_integer() and "e" in as_typed(given).lower() else None
    return None


def _replaced(data: Any, changes: Sequence[tuple[Sequence[int | str], Any]]) -> Any:
    """Return a copy of `data` with new values at some places, which are as pydantic gives them."""
    if not isinstance(data, dict | list):
        return changes[0][1]
    entries = data if isinstance(data, dict) else dict(enumerate(data))
    inner_changes = defaultdict(list)
    for place, value in changes:
        for depth, part in enumerate(place):  # it passes over pydantic's labels for unions
            if part in entries:
                inner_changes[part].append((place[depth + 1 :], value))
                break
    changed = entries | {key: _replaced(entries[key], own) for key, own in inner_changes.items()}
    return changed if isinstance(data, dict) else list(changed.values())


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
        if is_split_number(path[-1], fault["input"]):
            return SPLIT_NUMBER
        if fault["input"] is None and re.search("[:=]", path[-1]):
            return "this is read as one key. Write a key, a colon, a space and then the value."
        homes = [key for key in _all_keys(model) if key.endswith(f".{path[-1]}")]
        if homes:
            return f"this key is in the wrong place. Move it to {homes[0]}."
        return (
            f"this key is not known. {suggest(path[-1], _section(model, path[:-1]).model_fields)}"
        )
    if fault["type"] == "missing":
        return "this key is required. Add it; `openfes init` writes a config that shows how."
    given = shortened(repr(fault["input"]))
    if fault["type"] == "too_long" and fault["ctx"]["max_length"] > 1:
        return f"it has too many entries. Give at most {fault['ctx']['max_length']:,}."
    if fault["type"] == "less_than_equal":
        return f"{given} does not fit here. Give at most {fault['ctx']['le']:,.15g}."
    if fault["type"] == "float_parsing" and re.fullmatch(r"[-+]?\d+,\d+", fault["input"]):
        return f"{given} has a comma. Write the number with a decimal point, and no comma."
    if fault["type"] in ("model_type", "dict_type"):
        return f"{given} is not a section. Write keys and values indented under it."
    expectation = fault["msg"].replace("Input should be", "Give").replace("tuple", "list")
    expectation = expectation.replace("Give greater", "Give a number greater")
    return f"{given} does not fit here. {expectation}."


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
