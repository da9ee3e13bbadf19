"""What users know or believe about arcs, from files and from other libraries' objects.

`statements.py` gathers required and forbidden arcs and tiers. `beliefs.py` reads probabilities.
"""
