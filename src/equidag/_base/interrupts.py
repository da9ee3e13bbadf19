"""Answering Ctrl-C during one long call of NumPy or of Python, which would not look for it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from itertools import chain, islice
from typing import Any, TypeVar

_Item = TypeVar("_Item")
#: Work on fewer cells, or of fewer steps, is done before a person would notice.
_QUICK_CELLS, _ITEMS_AT_ONCE = 2**22, 2**14
_NAME = "equidag, interruptible"


def interruptible(cells: int, work: Callable[..., _Item], *arguments: Any) -> _Item:
    """`work(*arguments)`, which must change nothing that others use: on many cells it has a thread,
    which Ctrl-C leaves to finish alone.
    """
    if cells < _QUICK_CELLS:
        return work(*arguments)
    results: list[_Item] = []
    errors: list[BaseException] = []
    running = threading.Lock()  # Ctrl-C could leave an Event locked, and the thread with it
    running.acquire()

    def run() -> None:
        try:
            results.append(work(*arguments))
        except BaseException as error:
            errors.append(error)
        running.release()

    try:
        with keeping_ctrl_c():
            # No daemon, since BLAS frees its memory when Python exits.
            threading.Thread(target=copy_context().run, args=[run], name=_NAME).start()
    except RuntimeError:  # the system allows no more threads
        return work(*arguments)
    while not running.acquire(timeout=0.05):  # on Windows, a wait without an end ignores Ctrl-C
        pass
    if errors:
        raise errors.pop()
    return results.pop()


@contextmanager
def keeping_ctrl_c() -> Iterator[None]:
    """Around the waits of `threading`, out of which Ctrl-C can come as an error of a lock."""
    try:
        yield
    except RuntimeError as error:
        if isinstance(error.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise


def is_work_left() -> bool:
    """Whether Python would wait for such a thread before it exits."""
    return any(thread.name == _NAME for thread in threading.enumerate())


def polled(items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, for a loop in C such as that of `list`. Now and then it passes through Python."""
    rest = iter(items)
    return chain.from_iterable(iter(lambda: [*islice(rest, _ITEMS_AT_ONCE)], []))
