"""The `slurm` section of a config."""

import math
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, field_validator

from openfes.core.errors import InputError
from openfes.core.quantities import Count, PositiveCount
from openfes.core.settings import Settings

_MINUTES = {"min": 1, "minute": 1, "h": 60, "hour": 60, "d": 1440, "day": 1440}
# The script sets these itself, and a run would not requeue or merge without them.
_RESERVED = {"array", "error", "no-requeue", "nodes", "ntasks", "open-mode", "output", "requeue"}
_RESERVED |= {"ntasks-per-node", "signal", "time", "wrap"}


def _minutes(given: Any) -> int:
    """YAML reads an unquoted 12:00:00 as a number, so no bare number is safe."""
    text, minutes = str(given).strip().lower(), 0.0
    if (found := re.fullmatch(r"(\d{1,6}\.?\d*)\s*([a-z]+?)s?", text)) and found[2] in _MINUTES:
        minutes = float(found[1]) * _MINUTES[found[2]]
    elif found := re.fullmatch(r"(?:(\d{1,4})-)?(\d{1,4}):(\d\d):(\d\d)", text):
        days, hours, whole, seconds = (int(part or 0) for part in found.groups())
        minutes = 1440 * days + 60 * hours + whole + seconds / 60
    if minutes <= 0:
        raise InputError(
            "this is not a time limit. Write it as 12 h, 90 min, 2 days, or '12:00:00' in quotes."
        )
    return math.ceil(minutes)


def _one_line(text: str) -> str:
    """It stands in a comment of the script, which a line break would end."""
    if not text.strip() or not text.isprintable():
        raise InputError(f"{text!r} is empty, or holds a line break or the like. Give plain text.")
    return text


Limit = Annotated[int, BeforeValidator(_minutes), PlainSerializer(lambda minutes: f"{minutes} min")]
Word = Annotated[
    str, BeforeValidator(lambda v: str(v) if type(v) is int else v), AfterValidator(_one_line)
]


class SlurmSettings(Settings):
    """What each walker's task asks for. `setup` is shell code; all else is passed as text."""

    time: Limit | None = None
    partition: Word | None = None
    account: Word | None = None
    gpus: Count = 0
    cpus: PositiveCount = 1
    memory: Word | None = None
    setup: tuple[str, ...] = ()
    options: dict[str, bool | Word] = {}  # noqa: RUF012

    @field_validator("setup", mode="before")
    @classmethod
    def _lines(cls, lines: Any) -> Any:
        return lines.splitlines() if isinstance(lines, str) else lines or ()

    @field_validator("memory")
    @classmethod
    def _size(cls, size: str | None) -> str | None:
        if size is None:
            return None
        if not (found := re.fullmatch(r"(\d+)\s*([MGT])I?B?", size.upper())):
            raise InputError(f"'{size}' is not understood. Write it as 8 GB or 500 MB.")
        return found[1] + found[2]

    @field_validator("options")
    @classmethod
    def _flags(cls, options: dict[str, bool | str]) -> dict[str, bool | str]:
        flags = {name.lstrip("-").replace("_", "-"): value for name, value in options.items()}
        for name in flags:
            if not re.fullmatch(r"[a-z][a-z-]+", name):
                raise InputError(f"{name!r} is no long option of sbatch. Give one such as qos.")
            if name == "cpus-per-task":
                raise InputError("give --cpus-per-task as slurm.cpus, which sets the threads too.")
            if name in _RESERVED:
                raise InputError(f"openfes sets --{name} itself. Remove it from here.")
        return {name: value for name, value in flags.items() if value is not False}
