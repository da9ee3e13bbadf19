"""A progress bar on stderr, for people only."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from equidag._cli.output import is_stdout, short

_SECONDS_BETWEEN_UPDATES = 0.2
_BAR_WIDTH = 24


@contextmanager
def progress(
    total: Callable[[], int | None], output: str | None
) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the number done. The bar is gone afterwards.

    It shows only on a terminal, and not where the results scroll past on that terminal.
    """
    wanted = sys.stderr.isatty() and not (is_stdout(output) and sys.stdout.isatty())
    started = updated = time.monotonic()
    width = 0
    known_total = cache(total)  # it can take a count, so it is asked for only if shown

    def update(done: int) -> None:
        nonlocal updated, width
        now = time.monotonic()
        if wanted and now - updated >= _SECONDS_BETWEEN_UPDATES:
            line = _line(done, known_total(), now - started).ljust(width)
            updated, width = now, len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if width:
            print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)


def _line(done: int, total: int | None, seconds: float) -> str:
    rate = f"{done / max(seconds, 1e-9):,.0f}/s"
    if not total:
        return f"{done} DAGs  {rate}"
    bar = "#" * (_BAR_WIDTH * done // total)
    return f"[{bar:<{_BAR_WIDTH}}] {100 * done // total:3}%  {done} of {short(total)}  {rate}"
