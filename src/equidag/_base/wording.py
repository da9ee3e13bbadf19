"""Values, lists and numbers of any size, made short enough for a message."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import log10
from typing import Any

import gmpy2

_LONGEST_VALUE = 80


def brief(value: object) -> str:
    """The repr, which spells out control characters; of a long one, its start and closing mark."""
    text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 4]}...{text[-1]}"


def listing(items: Iterable[object], separator: str = ", ", most: int = 20) -> str:
    """The items joined, with the middle of a long list left out."""
    shown = list(items)
    if len(shown) > most:
        shown = [*shown[: most - 3], f"({len(shown) - most + 1} more)", *shown[-2:]]
    return separator.join(map(str, shown))


def quoted(labels: Iterable[Hashable]) -> str:
    """A `listing` of reprs, for labels whose type or blanks may be what is wrong."""
    return listing(map(brief, labels), most=12)


def in_words(number: int) -> str:
    if abs(number) < 10**24:
        return f"{number:,}"
    exponent, fraction = divmod(log10(abs(number)), 1)
    return f"about {'-' if number < 0 else ''}{10**fraction:.2f}e{exponent:.0f}"


def digits(number: int) -> str:
    """In full: `str` refuses more than 4300 digits."""
    return str(gmpy2.mpz(number))


def fraction(number: Any) -> str:
    return f"{digits(number.numerator)}/{digits(number.denominator)}"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"
