"""Find the best-scoring DAG of a class on a Dask cluster.

    python examples/best_member_dask.py                    # on this machine's cores
    python examples/best_member_dask.py tcp://HOST:8786    # on a running scheduler

This is for a score that is no sum over the nodes, so that every member must be looked at. For one
that is, `EquivalenceClass.weighted` finds the best member without listing: see pc_lingam.py.

A class pickles as its graph, and its members are numbered alike on every machine. So a task needs
only the class and a range of numbers, and sends back only a score and a number.
"""

import sys
from functools import partial
from itertools import pairwise

import numpy as np
from dask.distributed import Client, LocalCluster

import equidag as ed

# No dashboard. The scheduler still serves status pages, so they too stay on this machine.
LOCAL_ONLY = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


def equal_variance_score(covariance, dag):
    """The least residual variance divided by the greatest: near 1 if the DAG is right.

    Unlike BIC, this tells equivalent DAGs apart, provided all noise terms have the same variance.
    """
    parents = {node: [] for node in dag.nodes}
    for parent, child in dag.directed:
        parents[child].append(parent)
    variances = []
    for node, inputs in parents.items():
        shared = covariance[inputs, node]
        explained = shared @ np.linalg.solve(covariance[np.ix_(inputs, inputs)], shared)
        variances.append(covariance[node, node] - explained)
    return float(min(variances) / max(variances))


def best_in_range(mec, score, start, stop):
    """The highest (score, number) among the members start..stop-1."""
    return max((score(dag), number) for number, dag in enumerate(mec[start:stop], start))


def best_member(client, mec, score, tasks=16):
    """The highest (score, number) in the class."""
    cuts = sorted({mec.size * i // tasks for i in range(tasks + 1)})
    futures = [client.submit(best_in_range, mec, score, *span) for span in pairwise(cuts)]
    return max(client.gather(futures))


def example():
    """A hidden DAG, its class, and a score from data simulated with it."""
    mec = ed.EquivalenceClass(ed.generate.thickening(10, 2, seed=1))
    truth = mec.sample(seed=2)
    # With given coefficients, all noise terms have the same variance.
    model = ed.generate.LinearModel(truth, coefficients=dict.fromkeys(truth.directed, 0.7))
    covariance = np.cov(ed.generate.data(model, 20_000, seed=3), rowvar=False)
    return truth, mec, partial(equal_variance_score, covariance)


def main(address=None):
    truth, mec, score = example()
    cluster = address or LocalCluster(**LOCAL_ONLY)
    with Client(cluster) as client:
        best, number = best_member(client, mec, score)
    if not address:
        cluster.close()
    print(f"best of {mec.size} DAGs: number {number}, score {best:.3f}")
    print("it is the DAG behind the data:", mec[number] == truth)


if __name__ == "__main__":
    main(*sys.argv[1:])
