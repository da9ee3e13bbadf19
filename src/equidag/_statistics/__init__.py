"""From columns of data to estimates, and to tests of the graph.

Begin with `columns.py`, which finds each node's column, and `samples.py`, which reads those by
`cells.py`. For amounts, `covariance.py` leads to `regression.py`, and to `screening.py` for all
pairs. For categories there is `strata.py`. `fit.py` runs the tests of `independence.py`.
"""
