"""Whether a call is refused depends on that call alone, and on its hardest clique."""

from itertools import combinations

import equidag as ed
from equidag._members import known_arcs

ZIGZAG = 2_702_765  # the orders of a fence of 12: OEIS A000111


def fences(number):
    arcs = {(12 * k + v // 2, 12 * k + 6 + (v + 1) // 2) for k in range(number) for v in range(11)}
    pairs = {pair for k in range(number) for pair in combinations(range(12 * k, 12 * k + 12), 2)}
    return ed.Graph(arcs, pairs - arcs, range(12 * number))


def answered(call, *arguments):
    try:
        call(*arguments)
    except ed.LimitError:
        return False
    return True


def least_budget():
    return next(b for b in range(1000) if answered(lambda b: ed.count(fences(1), budget=b), b))


def test_many_easy_cliques_are_no_reason_to_refuse():
    assert ed.count(fences(100), budget=least_budget()) == ZIGZAG**100


def test_asking_again_does_not_wear_down_a_refusal():
    mec = ed.EquivalenceClass(fences(1), budget=least_budget() - 1)
    assert not any(answered(lambda: mec.size) for _ in range(5))


def test_what_can_be_counted_can_be_sampled_numbered_and_averaged():
    tight = ed.EquivalenceClass(fences(1), budget=least_budget())
    ample = ed.EquivalenceClass(fences(1))
    assert tight.sample(30, seed=1) == ample.sample(30, seed=1)
    assert tight[10**6] == ample[10**6]
    assert tight.edge_probabilities() == ample.edge_probabilities()


def test_earlier_calls_change_no_refusal(monkeypatch):
    monkeypatch.setattr(known_arcs, "_BUDGETS_A_QUESTION", 0)

    def fresh():
        return ed.EquivalenceClass(fences(1), budget=least)

    least, nodes = least_budget(), range(12)
    alone = [answered(fresh().parent_sets, node) for node in nodes]
    assert set(alone) == {True, False}
    used = fresh()
    used.sample(20, seed=1)
    for _ in range(2):
        assert [answered(used.parent_sets, node) for node in nodes] == alone
