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
from ruamel.yaml.composer import MaxDepthExceededError
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.tag import Tag

from openfes.core.files import UNREADABLE

MAX_VALUES = 100_000  # keys count too, and an alias counts as all that it stands for
MAX_DEPTH = 50  # of lists and sections within each other
MAX_KEY_LENGTH = 200  # characters
MAX_TEXT_LENGTH = 100_000  # characters in one value
_MAX_DIGITS = 300  # a longer number overflows a float

_YES_OR_NO = re.compile("yes|Yes|YES|on|On|ON|no|No|NO|off|Off|OFF")
# Text that is written in quotes because a reader of some version of YAML sees another type in it.
_LOOKS_TYPED = re.compile(
    r"[-+.0-9][-+.:0-9a-fA-F_xoTtZ]*|[0-9]{4}-[0-9].*|<<|=|~"
    r"|(?i:y|n|yes|no|on|off|true|false|null|[-+]?\.inf|\.nan)"
)
_TAG_PREFIX = "tag:yaml.org,2002:"


class YAMLProblem(ValueError):
    """A fault in YAML text. The message is a clause with its mend, and `line` counts from 1."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line or None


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
        return self.lower() in ("yes", "on")


class _Resolver(VersionedResolver):
    """The types of YAML 1.2, also under a line `%YAML 1.1`."""

    processing_version = (1, 2)


class _Constructor(SafeConstructor):
    """The library's safe maker of values, with a memory for how they were typed."""

    _merged = 0  # entries so far, with those that merges have copied

    def flatten_mapping(self, node: MappingNode) -> None:
        super().flatten_mapping(node)
        self._merged += len(node.value)
        if self._merged > MAX_VALUES:
            raise _too_many(_line_of(node))

    def _number(self, node: ScalarNode) -> float | str:
        text = self.construct_scalar(node)
        if len(text) > _MAX_DIGITS or "o" in text or not text.strip("+-._"):
            return str(text)
        is_whole = node.tag == f"{_TAG_PREFIX}int"
        value = self.construct_yaml_int(node) if is_whole else self.construct_yaml_float(node)
        if repr(value) == text:
            return value
        spelled = _SpelledInt(value) if is_whole else _SpelledFloat(value)
        spelled.spelling = text
        return spelled

    def _text(self, node: ScalarNode) -> str:
        text = str(self.construct_scalar(node))
        if UNREADABLE in text:
            raise _not_utf8(_line_of(node))
        return YesOrNo(text) if not node.style and _YES_OR_NO.fullmatch(text) else text

    # No other tag is allowed. A date, a lone = and a lone << have tags of their own, and are text.
    yaml_constructors = {  # noqa: RUF012
        None: SafeConstructor.construct_undefined,
        f"{_TAG_PREFIX}null": SafeConstructor.construct_yaml_null,
        f"{_TAG_PREFIX}bool": SafeConstructor.construct_yaml_bool,
        f"{_TAG_PREFIX}seq": SafeConstructor.construct_yaml_seq,
        f"{_TAG_PREFIX}map": SafeConstructor.construct_yaml_map,
        **dict.fromkeys((_TAG_PREFIX + tag for tag in ("int", "float")), _number),
        **dict.fromkeys(
            (_TAG_PREFIX + tag for tag in ("str", "timestamp", "value", "merge")), _text
        ),
    }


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
    loader, lines = YAML(typ="safe", pure=True), {} if lines is None else lines
    loader.Resolver, loader.Constructor, loader.max_depth = _Resolver, _Constructor, MAX_DEPTH + 1
    loader.composer.warn_double_anchors = False
    try:
        # An empty document, as after a last ---, does not count.
        roots = [root for root in loader.compose_all(text) if root.value != ""]
        if len(roots) > 1:
            raise YAMLProblem(
                "a second YAML document starts here. Remove the --- above it.", _line_of(roots[1])
            )
        if not roots:
            return None
        _read_keys(roots[0], "", lines, set())
        data = loader.constructor.construct_document(roots[0])
        check_size(data, lines)
        return data
    except YAMLProblem:
        raise
    except MaxDepthExceededError as error:
        raise _too_deep(error.problem_mark.line + 1) from None
    except (YAMLError, AssertionError, ValueError, KeyError, OverflowError) as error:
        # The library asserts that it knows the version in a %YAML line, and raises built-in errors
        # for a value that does not suit its tag.
        line = mark.line + 1 if (mark := getattr(error, "problem_mark", None)) else None
        if (position := getattr(error, "position", None)) is not None:
            line = text.count("\n", 0, position) + 1
        if "\0" in text:
            raise _not_utf8(line) from None
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise YAMLProblem(
            f"this is not valid YAML ({cause}). Check the brackets and the indentation, which "
            "must be spaces and not tabs. Put text that starts with * or ! in quotes.",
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


def check_size(data: Any, lines: Mapping[str, int] | None = None) -> None:
    """Raise a `YAMLProblem` if data is past a limit. `lines` is as `read_yaml` fills it."""
    lines, waiting, count = lines or {}, [(data, 0, "", 0)], 1
    while waiting:
        value, depth, key, line = waiting.pop()
        line = lines.get(key, line)
        if depth > MAX_DEPTH:
            raise _too_deep(line)
        if isinstance(value, str) and len(value) > MAX_TEXT_LENGTH:
            raise _too_long("value", MAX_TEXT_LENGTH, line)
        if isinstance(value, int) and abs(value) >= 10**_MAX_DIGITS:
            raise _too_long("number", _MAX_DIGITS, line)
        if isinstance(value, Mapping) and any(len(str(name)) > MAX_KEY_LENGTH for name in value):
            raise _too_long("key", MAX_KEY_LENGTH, line)
        if isinstance(value, Mapping | list | tuple):
            if (count := count + len(value) * (1 + isinstance(value, Mapping))) > MAX_VALUES:
                raise _too_many(line)
            for name, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
                dotted = _dotted(key, name)
                waiting.append((inner, depth + 1, dotted if dotted in lines else key, line))


def _too_many(line: int | None = None) -> YAMLProblem:
    return YAMLProblem(
        f"there are over {MAX_VALUES:,} keys and values, which is the limit. An alias counts as "
        "all that it stands for. Give long lists of atoms as selections.",
        line,
    )


def _too_deep(line: int) -> YAMLProblem:
    return YAMLProblem(
        f"lists and sections are nested over {MAX_DEPTH} deep, which is the limit. Check the "
        "brackets, and that no alias stands within its own anchor.",
        line,
    )


def _too_long(what: str, limit: int, line: int) -> YAMLProblem:
    return YAMLProblem(
        f"a {what} has over {limit:,} characters, which is the limit. Shorten it.", line
    )


def _not_utf8(line: int | None) -> YAMLProblem:
    return YAMLProblem("a character here is not in UTF-8. Save the file as UTF-8.", line)


def _line_of(node: Node) -> int:
    return int(node.start_mark.line) + 1


def _dotted(section: str, name: object) -> str:
    return f"{section}.{name}" if section else str(name)


def _read_keys(node: Node, section: str, lines: dict[str, int], seen: set[Node]) -> None:
    """Mark the keys in a node as text, refuse one that is repeated, and note their `lines`."""
    if node in seen or isinstance(node, ScalarNode):
        return
    seen.add(node)
    own: dict[str, int] = {}
    for place, entry in enumerate(node.value):
        if not isinstance(node, MappingNode):
            _read_keys(entry, _dotted(section, place), lines, seen)
            continue
        key, value = entry
        if not isinstance(key, ScalarNode):
            raise YAMLProblem("a key must be a word. Check the brackets and colons.", _line_of(key))
        if len(key.value) > MAX_KEY_LENGTH:
            raise _too_long("key", MAX_KEY_LENGTH, _line_of(key))
        if (name := _dotted(section, key.value)) in own:  # the library allows it beside a merge
            raise YAMLProblem(
                f"{name} is given twice, here and on line {own[name]}. Keep one.", _line_of(key)
            )
        own[name] = lines[name] = _line_of(key)
        if key.tag != f"{_TAG_PREFIX}merge":
            key.tag, key.style = f"{_TAG_PREFIX}str", "'"
        _read_keys(value, name, lines, seen)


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
    is_text = bool(value) and not _LOOKS_TYPED.fullmatch(value)
    return value, None if is_text and value[0] not in "?:" and value[-1] != ":" else "'"
