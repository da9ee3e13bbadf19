"""One view of a class, a weighted class and a pool, so that each question is written once.

Begin with `mixture.py`. A `Part` is one class with weights on its members, and a `Mixture` is the
mean of some parts. `causes.py` is the simplest question that is asked of both.
`arcs.py` and `resamples.py` are what only a pool needs.
"""
