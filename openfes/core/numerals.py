"""Numbers as people type them: 0,5 and 10 000, 1.5×10³, and multiples of π."""

import math
import re
import unicodedata

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("º˚", "°") | dict.fromkeys("×⋅∙•·", "*")
)

_PLAIN = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_MULTIPLE_OF_PI = re.compile(rf"(?:({_PLAIN})\s*\*?\s*)?(?:pi|π)(?![a-z])(?:\s*/\s*({_PLAIN}))?")
_POWER_OF_TEN = re.compile(r"(?:(\d+\.?\d*|\.\d+)\s*[x*]\s*)?10\^[({]?([+-]?\d+)[)}]?(?![.\d])")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?: \d{3})+(?!\d)")  # digits in groups of three
_AMBIGUOUS_COMMA = re.compile(r"[1-9]\d{0,2},\d{3}(?![\d,.])")


class AmbiguousComma(ValueError):
    """A comma that may set off thousands or decimals. The message gives both readings."""


def normalised(text: str) -> str:
    """Return text in lower case, with ^ before superscripts, and with plain signs."""
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text.replace("^⁻", "⁻").translate(_LOOK_ALIKES))
    text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)
    return " ".join(text.lower().replace("**", "^").split())


def leading_number(text: str) -> tuple[float, str, bool] | None:
    """Split `normalised` text into the number at its start, the rest, and whether it has π.

    The result is None if the text starts with no number.

    Raises:
        AmbiguousComma: If the number is such as 1,500.

    Examples:
        >>> leading_number("0,5 ns"), leading_number("2 x 10^3 ps")
        ((0.5, 'ns', False), (2000.0, 'ps', False))
    """
    sign = -1.0 if text.startswith("-") else 1.0
    text = text[1:].lstrip() if text.startswith(("+", "-")) else text
    if found := _GROUPED.match(text):
        text = found[0].replace(" ", "") + text[found.end() :]
    elif found := _AMBIGUOUS_COMMA.match(text):
        raise AmbiguousComma(f"{found[0].replace(',', '')} or {found[0].replace(',', '.')}")
    else:
        text = re.sub(r"^(\d+),(?=\d)", r"\1.", text)
    if found := _MULTIPLE_OF_PI.match(text):
        divisor = float(found[2] or 1)
        value = float(found[1] or 1) * math.pi / divisor if divisor else math.inf
        return sign * value, text[found.end() :].strip(), True
    if found := _POWER_OF_TEN.match(text):
        value = float(f"{found[1] or 1}e{found[2]}")
    elif found := re.match(_PLAIN, text):
        value = float(found[0])
    else:
        return None
    return sign * value, text[found.end() :].strip(), False


def rounded_for_reading(text: str) -> str:
    """Return a text whose numbers have at most 12 digits, as 209.2 for 209.20000000000002."""
    return re.sub(r"\d+\.\d{13,}", lambda number: f"{float(number[0]):.12g}", text)
