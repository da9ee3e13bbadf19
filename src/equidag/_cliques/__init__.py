"""The paper: counting the members of a class by Clique-Picking.

Read it in this order. `search.pyx` is the maximum cardinality search, which builds the clique
tree of `tree.pyx`. `flowers.pyx` lists the subproblems that the paper recurses on, and `ratios.pyx`
is its sum, in the arithmetic of `exact.pyx`. `count.py` drives them, through `counting.pyx` where
only the number is wanted. `equidag.reference` has the same in plain Python.

The search hangs each clique below the one that introduced the last vertex of its separator, so
cliques with equal separators are siblings. It takes dense graphs as bit sets, with the counters
sliced into bit planes. Below a clique with many separators, those that contain a stem are found by
its rarest vertex.
"""
