"""Reading and writing YAML 1.2, so that each value means what was typed.

There are no octal or base-60 numbers and no dates, and every key is text. The type of an unquoted
`012345` or `no` depends on the setting that it is for, so such a value remembers how it was typed.
"""

import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError
from ruamel.yaml.tag import Tag

MAX_VALUES = 100_000  # keys count too, and an alias counts as all that it stands for
MAX_DEPTH = 50  # of lists and sections within each other
MAX_KEY_LENGTH = 200  # characters
MAX_TEXT_LENGTH = 100_000  # characters in one value
_MAX_DIGITS = 300  # a longer number overflows a float

_NULLS = ("", "~", "null", "Null", "NULL")
_TRUE, _FALSE = ("true", "yes", "on"), ("false", "no", "off")
_DECIMAL = re.compile(r"[-+]?[0-9][0-9_]*")
_PREFIXED = re.compile(r"[-+]?0(?:x[0-9a-fA-F][0-9a-fA-F_]*|b[01][01_]*)")
_REAL = re.compile(r"[-+]?(?:[0-9][0-9_]*(?:\.[0-9_]*)?|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)")
# Text that is written in quotes because a reader of some version of YAML sees another type in it.
_LOOKS_TYPED = re.compile(r"[-+.0-9][-+.:0-9a-fA-F_xoTtZ]*|[0-9]{4}-[0-9].*|<<|=|[yYnN]")
_TAG_PREFIX = "tag:yaml.org,2002:"


class YAMLProblem(ValueError):
    """A fault in YAML text. The message is a clause with its mend, and `line` counts from 1."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


class _SpelledInt(int):
    """A whole number that was not typed as Python would print it, such as 014."""

    spelling: str


class _SpelledFloat(float):
    """A real number that was not typed as Python would print it, such as 1e3."""

    spelling: str


class YesOrNo(str):
    """An unquoted yes, no, on or off. It is text, which a setting that is true or false takes."""

    @property
    def truth(self) -> bool:
        """Whether the word stands for true."""
        return self.lower() in _TRUE


def as_typed(value: object) -> str:
    """Return a number or a truth value from `read_yaml` as the text that was typed."""
    if isinstance(value, _SpelledInt | _SpelledFloat):
        return value.spelling
    return str(value).lower() if isinstance(value, bool) else str(value)


def read_yaml(text: str, lines: dict[str, int] | None = None) -> Any:
    """Return the data in YAML text, or raise a `YAMLProblem`.

    Args:
        text: One YAML document. It may use anchors and merge keys.
        lines: A table that gets the line of each key, by its dotted name.

    Examples:
        >>> read_yaml("{atom: 014, begin: 16:00, no: 2026-01-05}")
        {'atom': 14, 'begin': '16:00', 'no': '2026-01-05'}
    """
    # Each of these marks sets off a value. Counting them is far quicker than parsing.
    if len(re.findall(r",|[-:]\s", re.sub(r"(?m)(?:^|\s)#.*", "", text))) > MAX_VALUES:
        raise _too_many()
    try:
        parsed = YAML(typ="safe", pure=True).parse(text)
        return _Builder(parsed, {} if lines is None else lines).document()
    except YAMLProblem:
        raise
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        # The parser asserts that it knows the version in a %YAML line.
        line = mark.line + 1 if (mark := getattr(error, "problem_mark", None)) else None
        if (position := getattr(error, "position", None)) is not None:
            line = text.count("\n", 0, position) + 1
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise YAMLProblem(
            f"this is not valid YAML ({cause}). Check the brackets, the quotes and the "
            "indentation, which must be spaces and not tabs.",
            line,
        ) from None


def write_yaml(data: Any, *, one_line: bool = False, only_ascii: bool = False) -> str:
    """Return YAML text that `read_yaml` turns back into `data`, with the keys in their order.

    Args:
        data: Mappings, lists, text, numbers, truth values and None.
        one_line: Whether to use brackets in place of indentation.
        only_ascii: Whether to escape all other characters.
    """
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.width, writer.allow_unicode = 10**9, not only_ascii
    opening = [events.StreamStartEvent(), events.DocumentStartEvent()]
    closing = [events.DocumentEndEvent(), events.StreamEndEvent()]
    writer.emit([*opening, *_events(data, one_line), *closing], text)
    return text.getvalue()


def check_size(data: Any) -> None:
    """Raise a `YAMLProblem` if data that was made in Python is past a limit of `read_yaml`."""
    waiting, count = [(data, 0)], 1
    while waiting:
        value, depth = waiting.pop()
        if depth > MAX_DEPTH:
            raise _too_deep()
        if isinstance(value, str) and len(value) > MAX_TEXT_LENGTH:
            raise _too_long("value", MAX_TEXT_LENGTH)
        if isinstance(value, int) and abs(value) >= 10**_MAX_DIGITS:
            raise _too_long("number", _MAX_DIGITS)
        if isinstance(value, Mapping):
            if any(isinstance(key, str) and len(key) > MAX_KEY_LENGTH for key in value):
                raise _too_long("key", MAX_KEY_LENGTH)
            value = [*value, *value.values()]
        if isinstance(value, list | tuple):
            if (count := count + len(value)) > MAX_VALUES:
                raise _too_many()
            waiting.extend((inner, depth + 1) for inner in value)


def _too_many(line: int | None = None) -> YAMLProblem:
    return YAMLProblem(
        f"there are over {MAX_VALUES:,} keys and values, which is the limit. An alias counts as "
        "all that it stands for. Give long lists of atoms as selections.",
        line,
    )


def _too_deep(line: int | None = None) -> YAMLProblem:
    return YAMLProblem(
        f"lists and sections are nested over {MAX_DEPTH} deep, which is the limit. Check the "
        "brackets.",
        line,
    )


def _too_long(what: str, limit: int, line: int | None = None) -> YAMLProblem:
    return YAMLProblem(
        f"a {what} has over {limit:,} characters, which is the limit. Shorten it.", line
    )


def _unquoted(text: str) -> Any:
    """Return the value of a scalar that has no quotes and no tag."""
    word = text.lower()
    if text in _NULLS:
        return None
    if word in _TRUE + _FALSE and text in (word, word.title(), word.upper()):
        return word == "true" if word in ("true", "false") else YesOrNo(text)
    if len(text) > _MAX_DIGITS:
        return text
    digits = text.replace("_", "")
    if _DECIMAL.fullmatch(text):
        return _with_spelling(_SpelledInt(digits, 10), text)
    if _PREFIXED.fullmatch(text) and len(text) < _MAX_DIGITS / 2:
        return _with_spelling(_SpelledInt(digits, 0), text)
    if _REAL.fullmatch(text):
        return _with_spelling(_SpelledFloat(digits), text)
    if _NOT_FINITE.fullmatch(text):
        return _with_spelling(_SpelledFloat(text.replace(".", "")), text)
    return text


def _with_spelling(number: _SpelledInt | _SpelledFloat, text: str) -> float:
    if repr(number) == text:
        return int(number) if isinstance(number, int) else float(number)
    number.spelling = text
    return number


class _Builder:
    """A maker of data from the parser's events, which stops as soon as a limit is passed."""

    def __init__(self, parsed: Iterator[Any], lines: dict[str, int]) -> None:
        self._events, self._lines = parsed, lines
        self._count = self._deepest = 0
        # By anchor: the value, the number of values in it, and how deeply it is nested.
        self._anchors: dict[str, tuple[Any, int, int]] = {}

    def document(self) -> Any:
        """Return the value of the only document. Empty documents, as after a last ---, pass."""
        data = None
        for event in self._events:
            if isinstance(event, events.DocumentStartEvent):
                value = self._value(next(self._events), "", 0)
                if data is not None and value is not None:
                    raise YAMLProblem(
                        "a second YAML document starts here. Remove the line with ---.",
                        event.start_mark.line + 1,
                    )
                data = data if value is None else value
        return data

    def _value(self, event: Any, key: str, depth: int) -> Any:
        """Return the value that starts with `event`. `key` is its dotted place."""
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise YAMLProblem(
                    f"*{event.anchor} is an alias, but no whole value before it is marked "
                    f"&{event.anchor}. Add that anchor, or put text that starts with * in quotes.",
                    line,
                )
            value, count, levels = self._anchors[event.anchor]
            self._grow(count, depth + levels, line)
            return value
        count, deepest, self._deepest = self._count, self._deepest, 0
        self._grow(1, depth, line)
        tag = (event.tag or "").removeprefix(_TAG_PREFIX)
        if isinstance(event, events.ScalarEvent):
            value = _scalar(event, tag, line)
        elif tag not in ("", "!", "seq", "map"):
            raise _unknown_tag(tag, line)
        elif isinstance(event, events.MappingStartEvent):
            value = self._mapping(key, depth + 1)
        else:
            value = []
            while not isinstance(item := next(self._events), events.SequenceEndEvent):
                value.append(self._value(item, f"{key}.{len(value)}", depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - count, self._deepest - depth
        self._deepest = max(self._deepest, deepest)
        return value

    def _grow(self, count: int, depth: int, line: int) -> None:
        self._count, self._deepest = self._count + count, max(self._deepest, depth)
        if self._count > MAX_VALUES:
            raise _too_many(line)
        if depth > MAX_DEPTH:
            raise _too_deep(line)

    def _mapping(self, key: str, depth: int) -> dict[str, Any]:
        """Return a mapping, in which its own keys win over those that `<<` merges in."""
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        seen: dict[str, int] = {}
        while not isinstance(event := next(self._events), events.MappingEndEvent):
            line, name = event.start_mark.line + 1, self._value(event, key, depth)
            if isinstance(name, list | dict):
                raise YAMLProblem("a key must be a word. Check the brackets and colons.", line)
            name = event.value if isinstance(event, events.ScalarEvent) else as_typed(name)
            if len(name) > MAX_KEY_LENGTH:
                raise _too_long("key", MAX_KEY_LENGTH, line)
            inner = f"{key}.{name}" if key else name
            if name in seen:
                raise YAMLProblem(
                    f"{inner} is given twice, here and on line {seen[name]}. Keep one.", line
                )
            seen[name] = self._lines[inner] = line
            value = self._value(next(self._events), inner, depth)
            if name != "<<" or getattr(event, "style", None):
                own[name] = value
                continue
            for section in reversed(value if isinstance(value, list) else [value]):
                if not isinstance(section, dict):
                    raise YAMLProblem("<< merges sections. Give the alias of one.", line)
                merged |= section
        return merged | own


def _scalar(event: Any, tag: str, line: int) -> Any:
    """Return the value of a scalar, which may have one of the tags str, int, float, bool, null."""
    text = str(event.value)
    if len(text) > MAX_TEXT_LENGTH:
        raise _too_long("value", MAX_TEXT_LENGTH, line)
    if tag in ("str", "!") or (event.style and not tag):
        return text
    value = _unquoted(text)
    if tag == "float" and isinstance(value, int | float):
        return float(value)
    if tag == "bool" and isinstance(value, YesOrNo):
        return value.truth
    if not isinstance(
        value, {"": object, "int": int, "bool": bool, "null": type(None)}.get(tag, ())
    ):
        raise _unknown_tag(tag, line)
    return value


def _unknown_tag(tag: str, line: int) -> YAMLProblem:
    return YAMLProblem(
        f"the tag {tag} does not suit this value. Remove it, or put text that starts with ! in "
        "quotes.",
        line,
    )


def _events(value: Any, one_line: bool) -> Iterator[Any]:
    """Yield the events from which the library writes a value."""
    if isinstance(value, Mapping):
        yield events.MappingStartEvent(None, None, True, flow_style=one_line)
        for key, inner in value.items():
            yield from _events(key, one_line)
            yield from _events(inner, one_line)
        yield events.MappingEndEvent()
    elif isinstance(value, list | tuple):
        yield events.SequenceStartEvent(None, None, True, flow_style=one_line)
        for inner in value:
            yield from _events(inner, one_line)
        yield events.SequenceEndEvent()
    else:
        text, style = _written(value)
        yield events.ScalarEvent(None, Tag(suffix="!"), (True, True, True), text, style=style)


def _written(value: Any) -> tuple[str, str | None]:
    """Return the text of a scalar, and the quotation mark that it needs, if any."""
    if value is None:
        return "null", None
    if type(value) is float and not math.isfinite(value):
        return repr(value).replace("inf", ".inf").replace("nan", ".nan"), None
    if type(value) is float:  # readers of YAML 1.1 need the point in 1.0e-05
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value)), None
    if isinstance(value, int | float | YesOrNo):
        return as_typed(value), None
    if not isinstance(value, str):
        raise TypeError(f"a {type(value).__name__} cannot be written as YAML")
    if not value.isprintable():
        return value, '"'
    is_text = type(_unquoted(value)) is str and not _LOOKS_TYPED.fullmatch(value)
    return value, None if is_text and value[0] not in "?:" and value[-1] != ":" else "'"
