"""Directing edges: one extension, the CPDAG, Meek's closure, knowledge, and why there may be none.

Begin with `closure.py`. It finds an extension by `peeling.pyx`, and the arcs that all members share
by `compelled.pyx`. `knowledge.py` narrows a class. `witnesses.py` explains a graph with no DAG, and
`clashes.py` such knowledge. It stands above `_cliques/`, whose search finds chordless cycles.
"""

from equidag._base.released import forwarding

globals()["__getattr__"] = forwarding(__name__)
