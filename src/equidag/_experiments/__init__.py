"""Experiments on single nodes: which to run, and what their outcomes leave.

The best single one: `ranking.py`, from the measures of `assessment.py`, whose kernels build on
`outcomes.pyx`. Several together: `batches.py` and `covers.py`, on the members of `components.py`.
What an outcome leaves: `splitting.py` and `responses.py`.
"""
