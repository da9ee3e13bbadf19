"""The scores by their textbook formulas, and the best of all DAGs, with no code of equidag."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, permutations

import numpy as np


def local_scores(values, categorical=(), targets=None, penalty=None):
    """A function of a node and its parents. Categories are the codes 0, 1, ..."""
    size = values.shape[1]
    penalty = penalty if penalty is not None else 1 if len(categorical) == size else 2
    levels = {node: np.unique(values[:, node]) for node in categorical}
    sets = [() if one is None else np.atleast_1d(one) for one in targets or [None] * len(values)]

    def block(rows, node):
        return rows[:, [node]] == levels[node][:-1] if node in levels else rows[:, [node]]

    @cache
    def local(node, parents):
        rows = values[[node not in one for one in sets]]
        if not len(rows):
            return 0.0
        price = penalty / 2 * math.log(len(rows))
        if len(levels) == size:
            strata = Counter(map(tuple, rows[:, [*parents]].tolist()))
            cells = Counter(map(tuple, rows[:, [*parents, node]].tolist()))
            fit = sum(count * math.log(count / strata[cell[:-1]]) for cell, count in cells.items())
            free = math.prod(len(levels[one]) for one in parents) * (len(levels[node]) - 1)
            return fit - price * free
        own = block(rows, node).astype(float)
        design = np.hstack([np.ones((len(rows), 1)), *(block(rows, one) for one in parents)])
        left = own - design @ np.linalg.lstsq(design, own, rcond=None)[0]
        fit = -len(rows) / 2 * np.linalg.slogdet(left.T @ left / (len(rows) - 1))[1]
        return fit - price * own.shape[1] * (design.shape[1] - 1)

    return local


def total(local, arcs, size):
    return sum(local(b, tuple(sorted(a for a, head in arcs if head == b))) for b in range(size))


def obeys(arcs, required=(), forbidden=(), tiers=()):
    tier = {node: at for at, nodes in enumerate(tiers) for node in nodes}
    backward = any(a in tier and b in tier and tier[a] > tier[b] for a, b in arcs)
    return set(required) <= set(arcs) and not set(forbidden) & set(arcs) and not backward


def best_score(local, size, required=(), forbidden=(), tiers=()):
    """Every DAG has an order, and in each order the nodes choose their parents independently."""

    @cache
    def best_among(node, earlier):
        own = [arc for arc in required if arc[1] == node]
        sets = (one for count in range(size) for one in combinations(earlier, count))
        allowed = (one for one in sets if obeys([(a, node) for a in one], own, forbidden, tiers))
        return max((local(node, one) for one in allowed), default=-math.inf)

    return max(
        sum(best_among(node, tuple(sorted(order[:at]))) for at, node in enumerate(order))
        for order in permutations(range(size))
    )
