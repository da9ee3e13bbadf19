"""The labelled graph that all inner layers share: labels beside integers, checked once.

Begin with `structure.py`. `adjacency.pyx` holds its integer graph, as sorted `rows` or as bits.
`labels.py` numbers users' labels, `pairs.pyx` and `matrices.pyx` read their lists and matrices, and
`dags.pyx` gives arcs back. `walks.py` finds what vertices lead to. `words.pxd` and `ascending.pxd`
are the small tools of all kernels.
"""
