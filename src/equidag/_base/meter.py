"""The one meter for work that can be exponential and is not bounded by the size of the answer.

A step is about a microsecond. Work that can be foreseen is charged before it is done.
"""

from __future__ import annotations

from collections.abc import Callable

UNLIMITED = 2**60


class Meter:
    """The steps that all parts of one call share."""

    def __init__(self, steps: int) -> None:
        self.left = min(steps, UNLIMITED)


class Account:
    """One clique or node. It has steps of its own, since many easy ones are no reason to refuse."""

    def __init__(self, meter: Meter, own: int, refusal: Callable[[], Exception]) -> None:
        self._meter, self._refusal = meter, refusal
        self.own, self.spent = min(own, UNLIMITED), 0

    @property
    def left(self) -> int:
        return self.own + self._meter.left

    def spend(self, steps: int) -> None:
        self.spent += steps
        self.own -= steps
        if self.own < 0:
            self._meter.left += self.own
            self.own = 0
            if self._meter.left < 0:
                raise self._refusal()


def unlimited() -> Account:
    return Account(Meter(0), UNLIMITED, AssertionError)
