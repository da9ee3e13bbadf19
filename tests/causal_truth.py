"""Descendants and adjustment in one DAG, a set of arcs, by their definitions: path by path."""

import random
from itertools import pairwise

import numpy as np

import brute_force
import equidag as ed


def parents(dag, node):
    return frozenset(tail for tail, head in dag if head == node)


def descendants(dag, node):
    """With the node itself."""
    found = [node]
    for tail in found:
        found += [head for start, head in dag if start == tail and head not in found]
    return set(found)


def paths(dag, start, end):
    """Every path, whichever way its arcs point."""
    edges, growing = brute_force.both_ways(dag), [(start,)]
    for path in growing:
        if path[-1] == end:
            yield path
        else:
            growing += [(*path, b) for a, b in edges if a == path[-1] and b not in path]


class Question:
    """The effect of x on y in one DAG."""

    def __init__(self, dag, x, y):
        self.dag, self.x, self.y = dag, x, y
        self.causal, self.other = [], []
        for path in paths(dag, x, y):
            directed = all(arc in dag for arc in pairwise(path))
            (self.causal if directed else self.other).append(path)
        self.on_paths = {node for path in self.causal for node in path[1:]}
        self.forbidden = {x}.union(*(descendants(dag, node) for node in self.on_paths))

    def optimal_set(self):
        if not self.causal:
            return None
        return frozenset(tail for tail, head in self.dag if head in self.on_paths) - self.forbidden

    def is_valid(self, nodes):
        if self.y in nodes or self.forbidden & set(nodes):
            return False
        return all(self._is_blocked(path, set(nodes)) for path in self.other)

    def _is_blocked(self, path, nodes):
        for before, node, after in zip(path, path[1:], path[2:], strict=False):
            if (before, node) in self.dag and (after, node) in self.dag:
                if not descendants(self.dag, node) & nodes:
                    return True
            elif node in nodes:
                return True
        return False


def random_class(seed, most_nodes=7):
    """A CPDAG for an even seed, else a PDAG with known arcs. Most have an undirected part with
    other nodes before and after it, which is where the questions are hard.
    """
    rng = random.Random(seed)
    size = rng.randint(4, most_nodes)
    if rng.random() < 0.2:
        dag = brute_force.random_dag(rng, size, 0.5)
    else:
        inner = rng.randint(3, size)
        dag = brute_force.random_chordal_dag(rng, inner)
        for node in range(inner, size):
            if node == inner and rng.random() < 0.3:
                dag += [(node, child) for child in range(inner)]
            else:
                dag += [(parent, node) for parent in range(node) if rng.random() < 0.35]
    graph = ed.cpdag(ed.Graph(dag, nodes=range(size)))
    free = [arc for arc in dag if arc not in graph.directed]
    known = rng.sample(free, min(len(free), rng.randint(1, 3) * (seed % 2)))
    undirected = [arc for arc in free if arc not in known]
    return ed.Graph([*graph.directed, *known], undirected, rng.sample(range(size), size))


def linear_model(dag, size, rng):
    """(a random model, its total effects from row to column, its covariance)"""
    model = ed.generate.LinearModel(ed.Graph(dag, nodes=range(size)), rng.getrandbits(64))
    total = model.total_effects()
    return model, total, total.T @ np.diag([*model.noise.values()]) ** 2 @ total


def effect_in(dag, samples, x, y):
    """By least squares on the parents of x; exactly 0 without a path."""
    if y not in descendants(dag, x):
        return 0.0
    design = np.column_stack([samples[:, [x, *parents(dag, x)]], np.ones(len(samples))])
    return np.linalg.lstsq(design, samples[:, y], rcond=None)[0][0]
