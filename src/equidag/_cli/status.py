"""The line on a terminal's stderr that shows a command at work.

A timer signal redraws it. A thread could not, since the kernels keep the interpreter's lock; but
they run signal handlers, as they must for Ctrl-C. Windows has no such signal, so there a thread
redraws it, between the calls of kernels.
"""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from equidag._base.interrupts import keeping_ctrl_c
from equidag._base.progress import bar, watching

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN_TICKS = 0.25


class _StatusLine:
    def __init__(self) -> None:
        self._width = 0
        self._is_held = self._is_hidden = False
        self._silent_since = 0.0
        self._drawing = threading.RLock()  # a signal may come while its own thread has it

    def tick(self, text: str) -> None:
        """Show the text, if nothing else has appeared for a while."""
        with self._drawing:
            waited = time.monotonic() - self._silent_since >= _SECONDS_BEFORE_SHOWING
            if waited and not (self._is_held or self._is_hidden):
                self._draw(text)

    def hold(self, text: str) -> None:
        """Show the text, and no tick until `release`."""
        self._is_held = True
        self._draw(text)

    def release(self) -> None:
        self._silent_since = time.monotonic()
        self._erase()
        self._is_held = False

    @contextmanager
    def hidden(self, even_if_held: bool = True) -> Iterator[None]:
        """Around output that may reach the terminal."""
        self._is_hidden = True
        try:
            if even_if_held or not self._is_held:
                self._erase()
            yield
        finally:
            self._silent_since, self._is_hidden = time.monotonic(), False

    def _draw(self, text: str) -> None:
        with self._drawing:
            self._width = max(self._width, len(text))
            print(f"\r{text:<{self._width}}", end="", file=sys.stderr, flush=True)

    def _erase(self) -> None:
        with self._drawing:
            if width := self._width:
                self._width = 0
                print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)


status_line = _StatusLine()


@contextmanager
def showing_work(command: str) -> Iterator[None]:
    """The time so far and, where a loop is tracked, how far it has come."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    started = time.monotonic()

    def tick(*_: object) -> None:
        seconds = time.monotonic() - started
        state = "|/-\\"[int(seconds / _SECONDS_BETWEEN_TICKS) % 4]
        for done, total, unit in steps[:1]:
            state = f"{bar(done, total)}  {done} of {total} {unit}"
        with suppress(OSError, RuntimeError):  # the terminal is gone, or is being written to
            status_line.tick(f"equidag {command} {state}  {seconds:.0f} s")

    with watching() as steps:
        status_line.release()
        try:
            with _ticking(tick):
                yield
        finally:
            status_line.release()


@contextmanager
def _ticking(tick: Callable[..., None]) -> Iterator[None]:
    """By the timer if it can be had, and else by a thread."""
    is_main = threading.current_thread() is threading.main_thread()
    if sys.platform != "win32" and is_main and not signal.getitimer(signal.ITIMER_REAL)[0]:
        previous = signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, _SECONDS_BETWEEN_TICKS, _SECONDS_BETWEEN_TICKS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
        return
    ended = threading.Event()

    def keep_ticking() -> None:
        while not ended.wait(_SECONDS_BETWEEN_TICKS):
            tick()

    thread = threading.Thread(target=keep_ticking, name="equidag-status", daemon=True)
    with keeping_ctrl_c():
        thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
