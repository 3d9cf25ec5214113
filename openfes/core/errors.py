"""The errors that a user can mend, and helpers that word them."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import UnionType
from typing import Any


class OpenFESError(Exception):
    """A fault with a known cause. The message is one paragraph that says how to mend it."""


class InputError(OpenFESError, ValueError):
    """A bad argument or setting. `key` is its dotted place in a config, where it has one."""

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(f"{key}: {problem}" if key else problem)
        self.problem = problem
        self.key = key


class Stopped(BaseException):
    """Ctrl-C, or a scheduler's signal. It is no KeyboardInterrupt, which typer would swallow."""

    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def blame(key: str) -> Iterator[None]:
    """Attach `key` to any input error raised inside that names none."""
    try:
        yield
    except InputError as error:
        if error.key:
            raise
        raise InputError(error.problem, key) from None


def require(name: str, value: object, kind: type | UnionType, example: str) -> None:
    """Check the type of an argument of the Python API."""
    if not isinstance(value, kind):
        raise InputError(f"{value!r} does not fit here. Give one such as {example}.", name)


def require_list(name: str, values: Any, kind: type, example: str) -> None:
    if not isinstance(values, Sequence) or not all(isinstance(one, kind) for one in values):
        raise InputError(f"{values!r} does not fit here. Give a list such as {example}.", name)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or else lists them all."""
    options = list(choices)
    if not options:
        return "Remove it."
    near = difflib.get_close_matches(word.lower(), options, n=1, cutoff=0.7)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(options)}."
