"""A progress bar for members as they are written, for people only."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from equidag._base.progress import bar
from equidag._cli.output import is_stdout, short
from equidag._cli.status import status_line

_SECONDS_BETWEEN_UPDATES = 0.2


@contextmanager
def progress(
    total: Callable[[], int | None], output: str | None
) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the number done. The bar is gone afterwards.

    It shows only on a terminal, and not where the results scroll past on that terminal.
    """
    wanted = sys.stderr.isatty() and not (is_stdout(output) and sys.stdout.isatty())
    started = updated = time.monotonic()
    known_total = cache(total)  # it can take a count, so it is asked for only if shown

    def update(done: int) -> None:
        nonlocal updated
        now = time.monotonic()
        if wanted and now - updated >= _SECONDS_BETWEEN_UPDATES:
            updated = now
            status_line.hold(_line(done, known_total(), now - started))

    try:
        yield update
    finally:
        status_line.release()


def _line(done: int, total: int | None, seconds: float) -> str:
    rate = f"{done / max(seconds, 1e-9):,.0f}/s"
    if not total:
        return f"{done} DAGs  {rate}"
    return f"{bar(done, total)}  {done} of {short(total)}  {rate}"
