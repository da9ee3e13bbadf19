import random
from itertools import combinations

import pytest

import brute_force
import equidag as ed
from equidag._shares.stars import Neighbourhood


@pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
def test_a_branch_never_promises_more_branches_than_there_are():
    rng, largest = random.Random(0), 0
    for _ in range(400):
        dag = brute_force.random_chordal_dag(rng, 4)
        dag += [(b, a) for b in range(4, 4 + rng.randint(0, 3)) for a in range(b)]
        known = rng.sample(dag, rng.randint(0, min(3, len(dag))))
        mec = ed.EquivalenceClass(ed.Graph(known, [arc for arc in dag if arc not in known]))
        prepared = mec._prepared
        for vertex in range(len(mec.nodes)):
            around = prepared.relaxed.neighbours()[vertex]
            near = Neighbourhood(prepared.graph, vertex, around)
            branches = list(near.branches(rng.getrandbits(len(around))))
            promised = max(branch.least_in_all for branch in branches)
            assert promised <= len(branches)
            largest = max(largest, promised)
    assert largest >= 16


def test_the_promise_is_exact_in_a_clique():
    prepared = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(6), 2)))._prepared
    branches = list(Neighbourhood(prepared.graph, 0, [1, 2, 3, 4, 5]).branches(0b11111))
    assert branches[0].least_in_all == len(branches) == 32
