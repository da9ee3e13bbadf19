"""From columns of data to estimates, and to tests of the graph.

Begin with `dataset.py`, which holds a table beside the DAGs. `columns.py` finds each node's column,
and `samples.py` reads it. `effects.py` and `screening.py` go through the adjustment sets, and ask
one of the `estimators.py` for each, on the rows that `runs.py` chooses. Those compute by
`regression.py` from a covariance, or by `strata.py` from rows. `tally.pyx` sums up a screen.
`fit.py` runs the tests of `independence.py`. `targets.py` reads which nodes were set in each row,
and `regimes.py` says which of those rows an estimate or a test may use.
"""
