"""From a command's files and options to what it works on.

`graphs.py` reads a graph, and `classes.py` makes of it a class, a weighted class or a pool.
`causal.py` finds the treatment and the outcome, and `data.py` reads the data.
"""
