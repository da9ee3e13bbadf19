"""How far a long loop has come, for an interface that wants to show it."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

_Item = TypeVar("_Item")
_BAR_WIDTH, _SECONDS_BEFORE_SHOWING = 24, 1.0


class Progress(NamedTuple):
    done: int
    total: int
    unit: str


_steps: ContextVar[list[Progress] | None] = ContextVar("steps", default=None)


@contextmanager
def watching() -> Iterator[list[Progress]]:
    """Yields a list that has the step of each `tracked` loop under way, the outermost first."""
    steps: list[Progress] = []
    token = _steps.set(steps)
    try:
        yield steps
    finally:
        _steps.reset(token)


def tracked(items: Collection[_Item], unit: str) -> Iterable[_Item]:
    """The items. It costs nothing unless someone is `watching`."""
    steps = _steps.get()
    return items if steps is None or len(items) < 2 else _recorded(items, unit, steps)


def _recorded(items: Collection[_Item], unit: str, steps: list[Progress]) -> Iterator[_Item]:
    depth = len(steps)
    try:
        for done, item in enumerate(items):
            steps[depth:] = [Progress(done, len(items), unit)]
            yield item
    finally:
        del steps[depth:]


def bar(done: int, total: int) -> str:
    return f"[{'#' * (_BAR_WIDTH * done // total):<{_BAR_WIDTH}}] {100 * done // total:3}%"


@contextmanager
def shown(total: int, unit: str, wanted: bool | None) -> Iterator[Callable[[], None]]:
    """A bar on stderr, for a long loop in a user's own program. Yields what to call after a step.

    By default it shows where a person watches, and only once the loop has taken a while.
    """
    stream, done, width = sys.stderr, 0, 0
    due = time.monotonic() + (0 if wanted else _SECONDS_BEFORE_SHOWING)
    if wanted is None:
        wanted = bool(stream and (stream.isatty() or "ipykernel" in sys.modules))

    def advance() -> None:
        nonlocal done, width, due
        done += 1
        if wanted and time.monotonic() >= due:
            text, due = f"{bar(done, total)}  {done} of {total} {unit}", time.monotonic() + 0.1
            width = len(text)
            print(f"\r{text}", end="", file=stream, flush=True)

    try:
        yield advance
    finally:
        if width:
            print(f"\r{' ' * width}\r", end="", file=stream, flush=True)
