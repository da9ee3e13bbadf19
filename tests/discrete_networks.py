"""Small discrete networks, solved by going through all their states."""

from itertools import product

import numpy as np

from causal_truth import parents


class Network:
    """Random tables on a DAG over 0..n-1. A smaller `evenness` makes rarer values."""

    def __init__(self, dag, levels, seed, evenness=2.0):
        rng = np.random.default_rng(seed)
        self.levels = levels
        self.parents = [sorted(parents(dag, node)) for node in range(len(levels))]
        self.tables = [
            rng.dirichlet([evenness] * count, [levels[one] for one in above])
            for count, above in zip(levels, self.parents, strict=True)
        ]

    def chance(self, state, without=None):
        factors = (
            table[(*(state[one] for one in above), state[node])]
            for node, (table, above) in enumerate(zip(self.tables, self.parents, strict=True))
            if node != without
        )
        return np.prod(list(factors))

    def states(self):
        return product(*map(range, self.levels))

    def effect(self, x, contrast, y, event):
        control, treated = (
            sum(self.chance(s, without=x) for s in self.states() if s[x] == value and s[y] == event)
            for value in contrast
        )
        return treated - control

    def sample(self, rows, rng):
        cells = np.full((rows, len(self.levels)), -1)
        while (open_ := np.flatnonzero(cells[0] < 0)).size:
            for node in open_:
                above = cells[:, self.parents[node]]
                if (above[0] >= 0).all():
                    steps = self.tables[node][tuple(above.T)].cumsum(axis=-1)[..., :-1]
                    cells[:, node] = (rng.random((rows, 1)) > steps).sum(axis=1)
        return cells
