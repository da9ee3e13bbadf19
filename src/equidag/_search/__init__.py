"""From columns of data to the class with the best score.

Begin with `learning.py`, which runs one search under the user's knowledge. `scores.py` defines the
two scores. The kernels are in three layers: `orders.pyx` moves nodes through an order,
`families.pyx` remembers each node's parent sets, and `scorers.pyx` rates a new one.
"""
