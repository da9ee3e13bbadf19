"""Experiments on single nodes: which to run, and what their outcomes leave.

The best single one: `ranking.py`, whose kernels build on `outcomes.pyx`, and whose result is in
`intervention.py`. Several together: `plans.py`, which tries them on members through
`member_trees.pyx` or, where a score leaves no class, `supports.py`. What an outcome leaves:
`outcome_classes.py`.
"""
