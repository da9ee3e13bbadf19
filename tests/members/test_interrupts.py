"""A signal must get through while a kernel runs. How soon is measured in benchmarks/."""

import random
import signal
import sys
import threading
import time
from itertools import combinations, repeat

import numpy as np
import pytest

import equidag as ed
from alarms import interrupted_in
from equidag._base.interrupts import interruptible, is_work_left, polled

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")


def test_counting_can_be_interrupted_and_taken_up_again():
    first, second = np.triu_indices(400, 1)
    edges = np.concatenate([np.c_[first, second], np.c_[first, second + 400]])
    graph = ed.Graph.from_arcs(np.concatenate([edges, edges[:, ::-1]]))
    mec = ed.EquivalenceClass(graph)
    assert interrupted_in(lambda: mec.size, "ratios.pyx")
    assert mec.size == ed.count(graph)


def test_the_exponential_step_can_be_interrupted():
    rng = random.Random(1)
    arcs = {(a, b) for a in range(40) for b in range(40, 80) if rng.random() < 0.15}
    graph = ed.Graph(arcs, set(combinations(range(80), 2)) - arcs)
    assert interrupted_in(lambda: ed.count(graph, budget=10**7), "linear_extensions.pyx")


def test_the_shares_of_orders_can_be_interrupted():
    pairs = list(combinations(range(36), 2))
    mec = ed.EquivalenceClass(ed.Graph(undirected=pairs)).given(random.Random(0).sample(pairs, 38))
    expected = mec.edge_probabilities()
    assert interrupted_in(mec.edge_probabilities, "order_tables.pyx")
    assert mec.edge_probabilities() == expected


@pytest.mark.parametrize("has_categories", [False, True])
def test_a_search_can_be_interrupted(has_categories):
    values = ed.generate.data(ed.generate.dag(60, 6, 1), 2000, 1)
    rows = values > 0 if has_categories else values
    assert interrupted_in(lambda: ed.search(rows, penalty=2, restarts=10**6), "orders.pyx")


def test_listing_can_be_interrupted():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(12), 2)))
    assert interrupted_in(lambda: mec.orders(0, 10**7), "odometer.pyx")


def test_sampling_can_be_interrupted_and_leaves_no_thread():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(12), 2)))
    mec.sample_orders(10**5, workers=2)
    threads = threading.active_count()
    assert interrupted_in(lambda: mec.sample_orders(10**7, workers=2), "sampling.py")
    deadline = time.monotonic() + 10
    while threading.active_count() > threads and time.monotonic() < deadline:
        time.sleep(0.01)  # one that was cut off while starting ends by itself
    assert threading.active_count() <= threads


def test_no_python_code_of_numpy_runs_where_it_would_mask_an_interrupt():
    """NumPy reads a buffer's format in Python, and turns whatever is raised there to ValueError."""
    mec, called = ed.EquivalenceClass(ed.generate.interval(9, seed=1)), set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code.co_name))
    try:
        mec.edge_probabilities(exact=True)
        mec.edge_probabilities()
        ed.rank_interventions(mec)
    finally:
        sys.setprofile(None)
    assert "exact_weights" in called
    assert "_dtype_from_pep3118" not in called


def test_a_long_call_is_left_to_its_thread():
    may_end = threading.Event()
    assert interrupted_in(lambda: interruptible(2**30, may_end.wait), "_base")
    assert is_work_left()
    may_end.set()
    assert interruptible(2**30, divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        interruptible(2**30, divmod, 7, 0)


@pytest.mark.parametrize(
    "task",
    [
        lambda: interruptible(2**30, divmod, 7, 2),
        lambda: ed.EquivalenceClass([(0, 1), (1, 0)]).sample_orders(10**6, workers=2),
    ],
)
def test_ctrl_c_while_a_thread_starts_is_no_other_error(task, monkeypatch):
    def start(_):
        # What `Event.wait` does if the signal comes while it has let go of its lock.
        with (lock := threading.Condition(threading.Lock())):
            lock.release()
            raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", start)
    with pytest.raises(KeyboardInterrupt):
        task()


def test_a_long_call_does_without_a_thread_if_none_can_be_had(monkeypatch):
    def start(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", start)
    assert interruptible(2**30, divmod, 7, 2) == (3, 1)


def test_a_loop_in_c_can_be_interrupted():
    assert interrupted_in(lambda: sum(polled(repeat(0, 10**8))), "_base")
    assert [*polled(range(40_000))] == [*range(40_000)]
