"""The errors that a user can mend, and helpers that word them."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import UnionType
from typing import Any


class OpenFESError(Exception):
    """An error with a known cause, such as a bad setting or a damaged file.

    Its one argument is the message: a paragraph that says what is wrong and how to mend it. If the
    cause is a bad argument or setting, the error is also a `ValueError`.

    Examples:
        >>> import openfes
        >>> try:
        ...     openfes.Axis("d", 2.0, 1.0, unit="nm")
        ... except openfes.OpenFESError as error:
        ...     print(error)
        the range of d is 2 to 1 nm. Give two different finite bounds, the lower one first.
    """


class InputError(OpenFESError, ValueError):
    """An error in an argument or a setting that the user gave.

    Args:
        problem: What is wrong, and how to mend it.
        key: The name of the argument, or the dotted place of the setting in a config, such as
            "dynamics.timestep". The message begins with the key, if there is one.
    """

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(f"{key}: {problem}" if key else problem)
        self.problem = problem
        self.key = key


class Stopped(BaseException):
    """A request to stop, from Ctrl-C or a scheduler. `number` is the number of the signal.

    It does not derive from `KeyboardInterrupt`, which typer would swallow.
    """

    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def blame(key: str) -> Iterator[None]:
    """Give `key` to any `InputError` that is raised inside the block and has no key yet."""
    try:
        yield
    except InputError as error:
        if error.key:
            raise
        raise InputError(error.problem, key) from None


def require(name: str, value: object, kind: type | UnionType, example: str) -> None:
    """Check that the argument `name` has the type `kind`. The error offers `example` instead."""
    if not isinstance(value, kind):
        raise InputError(
            f"{shortened(repr(value))} does not fit here. Give a value such as {example}.", name
        )


def require_list(name: str, values: Any, kind: type, example: str) -> None:
    """Check that the argument `name` is a list of `kind`. The error offers `example` instead."""
    if not isinstance(values, Sequence) or not all(isinstance(item, kind) for item in values):
        raise InputError(f"{values!r} does not fit here. Give a list such as {example}.", name)


def shortened(value: object) -> str:
    """Return a user's value as text for a message, without its middle if it is long."""
    text = str(value)
    return text if len(text) <= 120 else f"{text[:80]} ... {text[-20:]}"


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice nearest to `word`, or else lists all choices."""
    options = list(choices)
    if not options:
        return "Remove it."
    near = difflib.get_close_matches(word.lower(), options, n=1, cutoff=0.7)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(options)}."
