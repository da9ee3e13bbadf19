import numpy as np
import pytest

import equidag as ed


def random_case(seed, size, kind, rows=150, has_targets=False, has_knowledge=False):
    """(values, the keywords on the data, those of the knowledge), which may well be untrue."""
    rng = np.random.default_rng(seed)
    dag = ed.generate.dag(size, min(size - 1, rng.uniform(1, 3.5)), rng)
    targets = None
    if has_targets:
        regimes = [None, [int(rng.integers(size))], rng.choice(size, 2, replace=False).tolist()]
        targets = [regimes[at] for at in rng.integers(rng.integers(2), 3, rows)]
    values = ed.generate.data(dag, rows, rng, targets=targets)
    categorical = {"numbers": [], "mixed": [*range(0, size, 2)], "categories": [*range(size)]}[kind]
    for node in categorical:
        shares = np.linspace(0, 1, rng.integers(3, 6))[1:-1]
        values[:, node] = np.digitize(values[:, node], np.quantile(values[:, node], shares))
    knowledge = {}
    if has_knowledge:
        order = rng.permutation(size).tolist()
        pairs = [(a, b) for at, a in enumerate(order) for b in order[at + 1 :]]
        required = [pair for pair in pairs if rng.random() < 0.5 / size]
        both = [*pairs, *(pair[::-1] for pair in pairs)]
        forbidden = [pair for pair in both if pair not in required and rng.random() < 0.15]
        tiers = [[n for n in part if rng.random() < 0.7] for part in (order[:2], order[2:])]
        knowledge = {"required": required, "forbidden": forbidden, "tiers": tiers}
    return values, {"categorical": categorical, "targets": targets}, knowledge


@pytest.fixture
def case():
    return random_case


@pytest.fixture(params=["numbers", "mixed", "categories"])
def kind(request):
    return request.param
