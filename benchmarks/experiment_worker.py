"""Times solvers in a process of their own, so that one that hangs or crashes can be replaced."""

from __future__ import annotations

import contextlib
import faulthandler
import gc
import hashlib
import multiprocessing
import signal
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, Literal, NamedTuple

import numpy as np
from experiment_families import Edges

Pairs = list[tuple[int, int]]
Solver = Callable[[Pairs], int]

# A quick call is repeated for this many seconds and the best time kept: one call is mostly noise.
REPEAT_FOR = 0.01
# Beyond the time limit, the worker gets this long to answer.
GRACE = 0.05


class Outcome(NamedTuple):
    status: Literal["solved", "timeout", "failed"]
    #: The time taken, or for a timeout the limit.
    seconds: float = 0.0
    #: A digest of the count, which may have thousands of digits, or the reason for a failure.
    answer: str = ""


class Worker:
    """One process for as many calls as it survives. Graphs reach it as arrays, which is cheap."""

    def __init__(self, solvers: dict[str, Solver]) -> None:
        self.solvers = solvers
        self.process: multiprocessing.process.BaseProcess | None = None
        self.loaded: Edges | None = None

    def solve(self, solver: str, edges: Edges, limit: float) -> Outcome:
        if self.process is None:
            self.start()
        try:
            if self.loaded is not edges:
                self.connection.send(edges)
                self.connection.recv()
                self.loaded = edges
            self.connection.send((solver, limit))
            if not self.connection.poll(limit + GRACE):
                self.stop()
                return Outcome("timeout", limit)
            outcome: Outcome = self.connection.recv()
        except (EOFError, ConnectionError):
            return Outcome("failed", answer=f"the process ended with status {self.stop()}")
        return Outcome("timeout", limit) if outcome.seconds > limit else outcome

    def start(self) -> None:
        # A fork has every library loaded already.
        forks = "fork" in multiprocessing.get_all_start_methods()
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        self.connection, far_end = context.Pipe()
        process = context.Process(target=serve, args=(far_end, self.connection, self.solvers))
        process.start()
        self.process = process
        far_end.close()

    def stop(self) -> int | None:
        """End the process, if there is one, and return its exit status."""
        process, self.process, self.loaded = self.process, None, None
        if process is None:
            return None
        process.kill()
        process.join()
        self.connection.close()
        return process.exitcode


def serve(connection: Connection, parents_end: Connection, solvers: dict[str, Solver]) -> None:
    parents_end.close()  # or the worker would wait for ever once its parent is gone
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # As in timeit, no solver pays for collections, which would walk the whole list of pairs.
    gc.disable()
    gc.freeze()
    pairs: Pairs = []
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            request = connection.recv()
            if isinstance(request, tuple):
                solver, limit = request
                # Should the parent be killed, nothing else would stop an exponential solver.
                faulthandler.dump_traceback_later(limit + 5, exit=True)
                outcome = measure(solvers[solver], pairs)
                faulthandler.cancel_dump_traceback_later()
                connection.send(outcome)
            else:
                pairs.clear()
                gc.collect()
                # An inherited list would be copied page by page, on a solver's time.
                pairs = both_directions(request)
                connection.send(None)


def both_directions(edges: Edges) -> Pairs:
    labels = np.arange(edges.max(initial=0) + 1).astype(object)  # one int for each node
    tails, heads = labels[edges.ravel()].tolist(), labels[edges[:, ::-1].ravel()].tolist()
    return list(zip(tails, heads, strict=True))


def measure(solver: Solver, pairs: Pairs) -> Outcome:
    best, spent = float("inf"), 0.0
    try:
        while spent < REPEAT_FOR:
            start = time.perf_counter()
            count = solver(pairs)
            seconds = time.perf_counter() - start
            best, spent = min(best, seconds), spent + seconds
    except BaseException as error:  # a Rust panic is no Exception
        return Outcome("failed", answer=f"{type(error).__name__}: {error}")
    return Outcome("solved", best, hashlib.sha256(hex(count).encode()).hexdigest()[:16])
