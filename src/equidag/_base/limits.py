"""Refusing work that would take too many steps, too much memory, or a thread that cannot be had."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from equidag._base.advice import Advice, Message
from equidag._base.errors import LimitError
from equidag._base.interrupts import keeping_ctrl_c
from equidag._base.wording import in_words

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor


# The one meter for work that can be exponential and is not bounded by the size of the answer.
#
# A step is about a microsecond. Work that can be foreseen is charged before it is done.

UNLIMITED = 2**60


class Meter:
    """The steps that all parts of one call share."""

    def __init__(self, steps: int) -> None:
        self.left = min(steps, UNLIMITED)


class Allowance:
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


def unlimited() -> Allowance:
    return Allowance(Meter(0), UNLIMITED, AssertionError)


# Refusing a result that would not fit in memory.

_PROCESS, _CGROUPS = "/proc/self", "/sys/fs/cgroup"
#: So little is not worth a look at the limits.
_ALWAYS_FITS = 2**20


def check_memory(count: int, each: int, what: str, advice: str | Advice) -> None:
    if count * each > _ALWAYS_FITS and count * each > memory_limit():
        problem = f"{in_words(count)} {what} would take more than half of the available memory; "
        raise LimitError(Message(problem, advice))


def memory_limit() -> int:
    """The most bytes that one result may take: half of what the process may have."""
    return min(_physical(), *_left_under_ulimits(), *_cgroup_limits(), 2**63) // 2


def _physical() -> int:
    """The machine's memory, or a guess where the system will not say."""
    size = 0
    if sys.platform == "win32":
        import ctypes

        # A MEMORYSTATUSEX, which begins with its own size. Its second word is the total.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            size = status[1]
    else:  # macOS has these names too
        with suppress(ValueError, OSError):
            size = os.sysconf("SC_PAGE_SIZE") * max(os.sysconf("SC_PHYS_PAGES"), 0)
    return size if size > 0 else 16 * 2**30


def _left_under_ulimits() -> Iterator[int]:
    """`ulimit -v` and `-d` count address space, of which libraries have reserved much already."""
    if sys.platform == "win32":
        return
    import resource

    pages = _text(f"{_PROCESS}/statm").split()
    for kind, field in (resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            yield max(limit - (int(pages[field]) * resource.getpagesize() if pages else 0), 0)


def _cgroup_limits() -> Iterator[int]:
    """Those of a container or a scheduler's job: of the process's group and all above it."""
    for line in _text(f"{_PROCESS}/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            folder, file = _CGROUPS, "memory.max"
        elif "memory" in controllers.split(","):
            folder, file = f"{_CGROUPS}/memory", "memory.limit_in_bytes"
        else:
            continue
        for name in group.rstrip("/").split("/"):
            folder = os.path.join(folder, name)
            if (limit := _text(os.path.join(folder, file)).strip()).isdigit():
                yield int(limit)


def _text(path: str) -> str:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()
    except OSError:
        return ""


# Starting work on another thread.


def submit(pool: ThreadPoolExecutor, work: Callable[[], Any], advice: str) -> Future[Any]:
    try:
        with keeping_ctrl_c():
            return pool.submit(work)
    except RuntimeError as error:
        raise LimitError(
            f"the system would not start another thread ({error}), perhaps for a limit on "
            f"processes or memory; {advice}"
        ) from None
