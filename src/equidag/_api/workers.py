"""Calling one function many times, here or on joblib's workers, with its warnings and its errors.

A worker in another process sends back bytes that it has pickled itself. Whatever cannot be pickled
is then a failure of that call, where it would break the workers or, under Dask, hang them.
"""

from __future__ import annotations

import os
import pickle
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from equidag._base.errors import InputError
from equidag._base.optional import require

#: With the process's number it tells processes apart, even those of two machines.
_TOKEN = os.urandom(8)
#: A backend that gives no results one by one gets so many calls for each worker at a time.
_CALLS_A_BATCH = 4


class CallResult(NamedTuple):
    """What a call has returned, or the error that it has raised."""

    value: Any = None
    error: Exception | None = None


class _PickledCall(NamedTuple):
    """A call in another process."""

    result: bytes
    #: What stands for the result if the caller cannot unpickle it.
    summary: str
    traceback: str
    #: (its text, itself pickled, its file, its line) for each distinct warning.
    warnings: list[tuple[str, bytes, str, int]]


@contextmanager
def results_of(
    function: Callable[..., Any], arguments: Iterable[Sequence[Any]], workers: int
) -> Iterator[Iterator[CallResult]]:
    """The result for each set of arguments, in order. Each distinct warning is shown once."""
    with _each_warning_once():
        if workers == 1:
            yield (_called(function, *given) for given in arguments)
            return
        joblib, has_failed = require("joblib", "equidag[parallel]"), False
        backend = joblib.parallel.get_active_backend()[0]
        # Dask would wait for ever for a task that it cannot send.
        if not getattr(backend, "supports_sharedmem", False) and not _pickled((function,)):
            raise InputError(
                "the function cannot be pickled, so no other process can run it; let it open its "
                "files, locks or connections itself, or use workers=1"
            )
        call = partial(_called_for, (_TOKEN, os.getpid()), _portable(partial(function)))
        tasks = (joblib.delayed(call)(*given) for given in arguments if not has_failed)
        sent = _sent_out(joblib, tasks, workers)
        try:
            yield map(_received, sent)
        except Exception:
            # Let the calls that were sent out end: cancelling just after a result can crash a
            # thread of joblib's. Ctrl-C does not wait.
            has_failed = True
            list(sent)
            raise
        finally:
            with warnings.catch_warnings(action="ignore"):  # that the other calls were cancelled
                sent.close()


def _sent_out(joblib: Any, tasks: Iterator[Any], workers: int) -> Any:
    """A generator of the tasks' results."""

    def in_batches() -> Iterator[Any]:
        size = _CALLS_A_BATCH * joblib.effective_n_jobs(workers)
        with joblib.Parallel(workers) as parallel:
            while batch := list(islice(tasks, size)):
                yield from parallel(batch)

    try:
        parallel = joblib.Parallel(workers, return_as="generator")
    except ValueError:  # as under the backend "multiprocessing"
        return in_batches()
    return parallel(tasks)


def _portable(value: Any) -> Any:
    """Unpickles as the value, even with a lambda or a local class in it."""
    return require("joblib", "equidag[parallel]").wrap_non_picklable_objects(value, False)


def _called(function: Callable[..., Any], *arguments: Any) -> CallResult:
    try:
        return CallResult(function(*arguments))
    except Exception as error:
        return CallResult(error=error)


def _called_for(
    caller: tuple[bytes, int], function: Callable[..., Any], *arguments: Any
) -> CallResult | _PickledCall:
    """On a worker. A thread of the caller's shares its warnings, and need not pickle."""
    if caller == (_TOKEN, os.getpid()):
        return _called(function, *arguments)
    with _RECORDER.recording() as caught:
        result = _called(function, *arguments)
    error, distinct = result.error, {(str(one.message), one.category): one for one in caught}
    return _PickledCall(
        _pickled(result),
        f"{type(error).__name__}: {error}" if error else "its result cannot be pickled",
        "".join(traceback.format_exception(error)) if error else "",
        [(str(w.message), _pickled((w.message,)), w.filename, w.lineno) for w in distinct.values()],
    )


def _pickled(values: tuple[Any, ...]) -> bytes:
    """Empty if they cannot be."""
    try:
        return pickle.dumps(_portable(values))
    except Exception:
        return b""


def _unpickled(pickled: bytes, default: Any) -> Any:
    try:
        return pickle.loads(pickled)
    except Exception:
        return default


def _received(call: CallResult | _PickledCall) -> CallResult:
    """Gives a worker's warnings here, and puts its traceback below its error."""
    if isinstance(call, CallResult):
        return call
    for text, pickled, file, line in call.warnings:
        (warning,) = _unpickled(pickled, (UserWarning(text),))
        warnings.warn_explicit(warning, type(warning), file, line)
    result: CallResult = _unpickled(call.result, CallResult(error=RuntimeError(call.summary)))
    if result.error is not None and call.traceback:
        result.error.add_note(f"On the worker:\n{call.traceback.rstrip()}")
    return result


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """The user's filters stay in force, for all threads; only repeats are dropped."""
    show, seen = warnings.showwarning, dict[tuple[str, type], object]()

    def show_new(message: Warning | str, category: type[Warning], *at: Any, **more: Any) -> None:
        # One step of the dict, so that two threads cannot both be the first.
        if seen.setdefault((str(message), category), own := object()) is own:
            show(message, category, *at, **more)

    warnings.showwarning = show_new
    try:
        yield
    finally:
        warnings.showwarning = show


class _WarningRecorder:
    """`warnings.catch_warnings` for a worker with several threads, which must all share one."""

    def __init__(self) -> None:
        self._lock, self._stack, self._users = threading.Lock(), ExitStack(), 0
        self._log: list[warnings.WarningMessage] = []

    @contextmanager
    def recording(self) -> Iterator[list[warnings.WarningMessage]]:
        """At its end, the list has the warnings that no other thread has taken."""
        with self._lock:
            if not self._users:
                catching = warnings.catch_warnings(record=True, action="always")
                self._log = self._stack.enter_context(catching)
            self._users += 1
        caught: list[warnings.WarningMessage] = []
        try:
            yield caught
        finally:
            with self._lock:
                caught += self._log
                del self._log[: len(caught)]
                self._users -= 1
                if not self._users:
                    self._stack.close()


_RECORDER = _WarningRecorder()
