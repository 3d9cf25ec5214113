"""The grammar of a selection of atoms: MDTraj's, with the names that structure files really have.

MDTraj's own parser takes no bare name with a prime or a leading digit, such as `C1'` or `36H`. It
also needs minutes for a long list of alternatives, and binds `and` more tightly than `lt`.
"""

import re
from collections.abc import Sequence

from openfes.core.errors import InputError
from openfes.molecules.selection.atom_table import KEYWORDS, AtomTable, Mask, Word

MAX_LENGTH = 100_000  # characters
MAX_DEPTH = 50  # of parentheses

_TOKEN = re.compile(
    r"""\s*(?:"(?P<double>[^"]*)"|'(?P<single>[^']*)'"""
    r"""|(?P<bare>&&|\|\||=~|[<>=!]=|[()<>!]|[^\s()<>=!&|"',][^\s()<>=!&|,]*))"""
)
_COMPARISONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}
_COMPARISONS |= {sign: sign for sign in (*_COMPARISONS.values(), "=~")}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_AND, _OR, _NOT = ("and", "&&"), ("or", "||"), ("not", "!")
_RESERVED = {*_AND, *_OR, *_NOT, *_COMPARISONS, "(", ")", "to"}


def evaluate(expression: str, table: AtomTable) -> Mask:
    """Return the atoms that a selection stands for.

    Raises:
        SyntaxError: With the reason, if the text is no selection.
        InputError: If the selection is past a limit.
    """
    if len(expression) > MAX_LENGTH:
        raise InputError(
            f"the selection has {len(expression):,} characters, and the limit is {MAX_LENGTH:,}. "
            "Use ranges, as in 'index 10 to 500', or a list of indices."
        )
    return _Parser(_words(expression), table).whole()


def _words(expression: str) -> list[Word]:
    words, place, end = [], 0, len(expression.rstrip())
    while place < end:
        match = _TOKEN.match(expression, place)
        if match is None or match.lastgroup is None:
            raise SyntaxError(f"it cannot be read from {expression[place:].strip()[:20]} on")
        words.append(Word(match[match.lastgroup], match.lastgroup != "bare"))
        place = match.end()
    return words


class _Parser:
    """Evaluates the words of a selection. `not` binds most tightly, then `and`, and then `or`."""

    def __init__(self, words: Sequence[Word], table: AtomTable) -> None:
        self._left, self._table = list(reversed(words)), table

    def whole(self) -> Mask:
        mask = self._alternatives(0)
        if self._left:
            raise SyntaxError(f"'and' or 'or' must come before {self._left[-1].text}")
        return mask

    def _alternatives(self, depth: int) -> Mask:
        mask = self._conditions(depth)
        while self._take(*_OR):
            mask = mask | self._conditions(depth)
        return mask

    def _conditions(self, depth: int) -> Mask:
        mask = self._negated(depth)
        while self._take(*_AND):
            mask = mask & self._negated(depth)
        return mask

    def _negated(self, depth: int) -> Mask:
        negate = False
        while self._take(*_NOT):
            negate = not negate
        if not self._take("("):
            mask = self._condition()
        elif depth >= MAX_DEPTH:
            raise InputError(f"the selection nests more than {MAX_DEPTH} parentheses. Use fewer.")
        else:
            mask = self._alternatives(depth + 1)
            if not self._take(")"):
                raise SyntaxError("a parenthesis is not closed")
        return ~mask if negate else mask

    def _condition(self) -> Mask:
        first = self._value()
        if not self._is_keyword(first):  # as in `5 < index`
            sign = self._take(*_COMPARISONS)
            if sign is None or not self._is_keyword(keyword := self._value()):
                raise SyntaxError(f"{first.text} is not a keyword")
            sign = _COMPARISONS[sign]
            mask = self._compared(keyword.text, _MIRRORED.get(sign, sign), first)
            if sign := self._take(*_COMPARISONS):
                mask = mask & self._compared(keyword.text, _COMPARISONS[sign], self._value())
            return mask
        if sign := self._take(*_COMPARISONS):
            return self._compared(first.text, _COMPARISONS[sign], self._value())
        values = []
        while self._left and (self._left[-1].quoted or self._left[-1].text not in _RESERVED):
            values.append(self._value())
            if len(values) > 1 and self._is_keyword(values[-1]):
                raise SyntaxError(f"'and' or 'or' must come before {values[-1].text}")
        if len(values) == 1 and self._take("to"):
            lower = self._table.compare(first.text, ">=", values[0])
            return lower & self._table.compare(first.text, "<=", self._value())
        if values:
            return self._table.among(first.text, values)
        return self._table.holds(first.text)

    def _compared(self, keyword: str, sign: str, value: Word) -> Mask:
        if sign not in ("==", "!="):
            return self._table.compare(keyword, sign, value)
        equal = self._table.among(keyword, [value])
        return equal if sign == "==" else ~equal

    def _is_keyword(self, word: Word) -> bool:
        return not word.quoted and word.text in KEYWORDS

    def _take(self, *operators: str) -> str | None:
        """Remove and return the next word if it is one of these operators."""
        if self._left and not self._left[-1].quoted and self._left[-1].text in operators:
            return self._left.pop().text
        return None

    def _value(self) -> Word:
        if not self._left:
            raise SyntaxError("it ends too early")
        word = self._left.pop()
        if not word.quoted and word.text in _RESERVED:
            raise SyntaxError(f"{word.text} is out of place")
        return word
