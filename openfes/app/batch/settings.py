"""The `slurm` section of a config."""

import math
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, field_validator

from openfes.core.errors import InputError, shortened
from openfes.core.settings import Settings
from openfes.core.yaml_text import YesOrNo, as_typed

_MINUTES_PER_UNIT = {"min": 1, "minute": 1, "h": 60, "hour": 60, "d": 1440, "day": 1440}
# The job script decides these options of sbatch. With other values, a run would not requeue or
# merge.
_RESERVED_OPTIONS = {
    "array",
    "error",
    "no-requeue",
    "nodes",
    "ntasks",
    "ntasks-per-node",
    "open-mode",
    "output",
    "requeue",
    "signal",
    "time",
    "wrap",
}
# These options of sbatch may stand alone, so yes or no turns them on or off. To any other option
# such a word is text.
_SWITCHES = re.compile(
    "contiguous|exclusive|get-user-env|hold|ignore-pbs|nice|no-kill|overcommit|oversubscribe"
    "|parsable|propagate|quiet|reboot|spread-job|stepmgr|test-only|use-min-nodes|verbose|wait"
)
_MAX_DAYS = 10_000
_MAX_GPUS, _MAX_CPUS = 1000, 10_000  # for one task
_MAX_WORD_LENGTH = 10_000  # characters


def _minutes(given: Any) -> int:
    """Return a time limit such as "12 h" or "1-12:00:00" in whole minutes, rounded up.

    A bare number or 12:00 is refused, because Slurm reads minutes where hours may be meant.
    """
    text, minutes = str(given).strip().lower(), 0.0
    found = re.fullmatch(r"(\d{1,9}(?:\.\d*)?)\s*([a-z]+?)s?", text)
    if found and found[2] in _MINUTES_PER_UNIT:
        minutes = float(found[1]) * _MINUTES_PER_UNIT[found[2]]
    elif found := re.fullmatch(r"(?:(\d{1,4})-)?(\d{1,4}):(\d\d):(\d\d)", text):
        days, hours, whole_minutes, seconds = (int(part or 0) for part in found.groups())
        minutes = 1440 * days + 60 * hours + whole_minutes + seconds / 60
    if minutes <= 0:
        raise InputError("this is not a time limit. Write it as 12 h, 90 min, 2 days, or 12:00:00.")
    if minutes > 1440 * _MAX_DAYS:
        raise InputError(f"the time limit is too long. Give at most {_MAX_DAYS:,} days.")
    return math.ceil(minutes)


def _one_line(text: str) -> str:
    """Refuse text with a line break, which would end its `#SBATCH` comment in the job script."""
    if len(text) > _MAX_WORD_LENGTH:
        raise InputError(f"this is too long. Use at most {_MAX_WORD_LENGTH:,} characters.")
    if not text.strip() or not text.isprintable():
        raise InputError(
            f"{shortened(text)!r} is empty, or holds a line break or the like. Give plain text."
        )
    return text


def _spelled(value: Any) -> Any:
    """Return a number as the text that was typed, since an account 012345 is not 12345."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return as_typed(value) if is_number else value


def _long_name(name: object) -> str:
    """Return an option's name as sbatch spells it, without the leading hyphens."""
    return str(name).lstrip("-").replace("_", "-")


Limit = Annotated[int, BeforeValidator(_minutes), PlainSerializer(lambda minutes: f"{minutes} min")]
Word = Annotated[str, BeforeValidator(_spelled), AfterValidator(_one_line)]


class SlurmSettings(Settings):
    """The `slurm` section of a config: what `openfes submit` asks for each walker's task.

    `setup` is run as shell code. Every other value is passed to Slurm as quoted text. All keys may
    change when the run resumes.
    """

    time: Limit | None = None
    """The time limit of each task, such as `12 h`, `90 min`, `2 days`, or `1-12:00:00`. `openfes
    submit` needs it, and it must be at least 2 min. A walker that needs longer writes a
    checkpoint and requeues itself.
    """
    partition: Word | None = None
    """The partition to submit to. By default the cluster chooses."""
    account: Word | None = None
    """The account to charge. By default the cluster chooses."""
    gpus: Annotated[int, Field(strict=True, ge=0, le=_MAX_GPUS)] = 0
    """The number of GPUs for each walker, requested as `--gres=gpu:N`. A walker uses one GPU."""
    cpus: Annotated[int, Field(strict=True, gt=0, le=_MAX_CPUS)] = 1
    """The number of CPU cores for each walker, which is also its number of threads."""
    memory: Word | None = None
    """The memory for each walker, such as `8 GB`. The walker that ends last also computes the
    surface, which takes up to 2 GB. By default the cluster chooses.
    """
    setup: tuple[str, ...] = ()
    """Shell lines that run before the walker, such as `[module load cuda]`. By default there are
    none.
    """
    options: dict[str, bool | Word] = {}  # noqa: RUF012
    """Other long options of `sbatch`, such as `{qos: long, gres: "gpu:a100:1"}`. The value true
    gives an option that takes no value. By default there are none.
    """

    @field_validator("setup", mode="before")
    @classmethod
    def _lines(cls, lines: Any) -> Any:
        return lines.splitlines() if isinstance(lines, str) else lines or ()

    @field_validator("memory")
    @classmethod
    def _size(cls, size: str | None) -> str | None:
        if size is None:
            return None
        if not (found := re.fullmatch(r"(\d{1,9})\s*([MGT])I?B?", size.upper())):
            raise InputError(f"'{shortened(size)}' is not understood. Write it as 8 GB or 500 MB.")
        return found[1] + found[2]

    @field_validator("options", mode="before")
    @classmethod
    def _switches(cls, options: Any) -> Any:
        if not isinstance(options, dict):
            return options
        switches = {
            name: value.truth
            for name, value in options.items()
            if isinstance(value, YesOrNo) and _SWITCHES.fullmatch(_long_name(name))
        }
        return options | switches

    @field_validator("options")
    @classmethod
    def _flags(cls, options: dict[str, bool | str]) -> dict[str, bool | str]:
        flags = {_long_name(name): value for name, value in options.items()}
        for name in flags:
            if not re.fullmatch(r"[a-z][a-z-]+", name):
                raise InputError(f"{name!r} is not a long option of sbatch. Give one such as qos.")
            if name == "cpus-per-task":
                raise InputError("give --cpus-per-task as slurm.cpus, which sets the threads too.")
            if name in _RESERVED_OPTIONS:
                raise InputError(f"openfes sets --{name} itself. Remove it from here.")
        return {name: value for name, value in flags.items() if value is not False}
