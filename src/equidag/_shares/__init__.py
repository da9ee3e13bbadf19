"""What share of the members has an arc, a parent set or a descendant.

All of it is read off the terms of the counting sum, which `entry_counts.py` weighs and `terms.py`
looks up by vertex. Begin with the question: `edge_probabilities.py`, `parent_sets.py` or
`descendants.py`. `stars.py` has the ways to direct the edges at one vertex, and chooses how to
count their members. Under known arcs, `metered.py` holds the meter of one call.
"""
