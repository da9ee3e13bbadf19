"""Drawing members in batches, on several threads, and without replacement."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from equidag._base.advice import ITERATE
from equidag._base.arguments import generator
from equidag._base.errors import InputError
from equidag._base.limits import check_memory, submit
from equidag._base.wording import in_words
from equidag._members.odometer import Odometer

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._base.arguments import Seed
    from equidag._members.prepared import Prepared

# About 10 ms of work: the longest that Ctrl-C waits, and little idle time for a thread at the end.
_CELLS_PER_BATCH = 2**18
_MOST_THREADS = 256


def _seeds(rng: np.random.Generator | None, rows: int) -> bytes:
    """Four random 64-bit words for each row."""
    # Making a generator takes longer than a small sample. The system's needs no care under fork.
    if rng is None:
        return os.urandom(32 * rows)
    if type(rng.bit_generator) is np.random.PCG64:  # the same words, at a tenth of the overhead
        return rng.bit_generator.random_raw(4 * rows).tobytes()
    return rng.integers(2**64, size=4 * rows, dtype=np.uint64).tobytes()


def draw_orders(prepared: Prepared, size: int, seed: Seed, workers: int) -> NDArray[np.int32]:
    """The orders of `size` independent uniform members, drawn on up to `workers` threads.

    Each row has its own four random words, so batches and threads do not show in the result.
    """
    width, rng = prepared.tree.size, None if seed is None else generator(seed)
    if size * (width + 8) <= _CELLS_PER_BATCH:
        orders = np.empty((size, width), np.int32)
        prepared.sampler.fill(orders, _seeds(rng, size))
        return orders
    check_memory(size, 4 * max(width, 1), "orders", "draw them in batches from one Generator")
    sampler, orders = prepared.sampler, np.empty((size, width), np.int32)
    rows = max(1, _CELLS_PER_BATCH // (width + 8))
    starts: Iterator[int] = iter(range(0, size, rows))
    turn, stopped = threading.Lock(), threading.Event()

    def work() -> None:
        try:
            while not stopped.is_set():
                # A batch and its seeds are taken together, so the words go to the rows in order.
                with turn:
                    start = next(starts, None)
                    if start is None:
                        return
                    batch = orders[start : start + rows]
                    seeds = _seeds(rng, len(batch))
                # The sampler lets go of the GIL, so outside the lock the threads run at once.
                sampler.fill(batch, seeds)
        finally:
            stopped.set()

    helpers = min(workers, _MOST_THREADS, -(-size // rows)) - 1
    if helpers <= 0:
        work()
        return orders
    from concurrent.futures import ThreadPoolExecutor  # kept out of start-up

    with ThreadPoolExecutor(helpers) as pool:
        try:
            others = [submit(pool, work, "ask for fewer workers") for _ in range(helpers)]
            work()  # this thread works too, and is the one that sees Ctrl-C
        finally:
            stopped.set()
    # This raises what a helper has raised.
    for other in others:
        other.result()
    return orders


def draw_distinct_orders(
    prepared: Prepared, size: int, seed: Seed, workers: int
) -> NDArray[np.int32]:
    """The orders of `size` uniform members, drawn without replacement."""
    width, rng = prepared.tree.size, generator(seed)
    if size > prepared.size:
        raise InputError(
            f"cannot draw {in_words(size)} distinct DAGs from a class of {in_words(prepared.size)}"
        )
    check_memory(size, 16 * width + 100, "distinct DAGs", ITERATE)
    # Repeats would be common, so the class is listed and shuffled. In a larger class, more than
    # half of the draws are new.
    if prepared.size <= 2 * size:
        members = np.empty((prepared.size, width), np.int32)
        Odometer(prepared.picks, prepared.constraints).fill(members)
        return members[rng.permutation(prepared.size)[:size]]
    # The sampler has one order for each member, so equal members have equal rows.
    distinct: dict[bytes, None] = {}
    while len(distinct) < size:
        for order in draw_orders(prepared, size - len(distinct), rng, workers):
            distinct[order.tobytes()] = None
    # An array on `bytes` would be read-only.
    return np.frombuffer(bytearray().join(distinct), np.int32).reshape(size, width)
