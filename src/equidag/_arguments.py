"""Checks on the numbers that users pass, and on the memory that a request would take."""

from __future__ import annotations

import operator
import os
from typing import Any

from equidag._errors import InputError, LimitError
from equidag._labels import brief


def whole_number(value: Any, name: str, least: int | None = 0) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {brief(value)}") from None
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least}, not {in_words(number)}")
    return number


def in_words(number: int) -> str:
    """A number of any size, short enough for a message."""
    if abs(number) < 10**24:
        return f"{number:,}"
    from math import log10

    exponent, fraction = divmod(log10(abs(number)), 1)
    return f"about {'-' if number < 0 else ''}{10**fraction:.2f}e{exponent:.0f}"


def memory_limit() -> int:
    """The most bytes that one result may take: half of the machine's memory."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
    except (AttributeError, ValueError, OSError):
        return 8 * 2**30


def check_memory(count: int, each: int, what: str, advice: str) -> None:
    if count * each > memory_limit():
        raise LimitError(
            f"{in_words(count)} {what} would take more than half of this machine's memory; {advice}"
        )
