"""The nearest class to a graph that stands for no DAG.

Begin with `nearest.py`; `marks.pyx` defines the terms, and `part.py` the subgraph that each step
works on. `search.py` goes from `first_order.pyx` through `annealing.pyx` until it meets
`lower_bound.pyx`. `proof.py` asks a solver for the rest, and `account.py` puts the changes in
words.

The *cost* of a DAG is the number of triples on which it and the input differ, so all members of a
class cost the same. The annealer's move puts one vertex in another slot among its neighbours.
Patches of equal cost give the alternatives.
"""
