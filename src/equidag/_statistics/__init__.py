"""From columns of data to estimates.

Begin with `columns.py`, which finds each node's column. `covariance.py` checks the numbers,
`regression.py` gives effects with their errors, and `intervals.py` the intervals around them.
"""
