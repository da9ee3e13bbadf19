"""The nearest class to a graph that stands for no DAG.

Begin with `nearest.py`; `marks.pyx` defines the terms, and `part.py` the subgraph that each step
works on. `search.py` goes from `first_order.pyx` through `annealing.pyx` until it meets
`lower_bound.pyx`. `proof.py` asks a solver for the rest, and `account.py` puts the changes in
words.
"""
