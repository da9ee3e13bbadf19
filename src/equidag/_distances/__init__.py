"""How far a result is from a true graph.

Begin with `ranges.py`, the SHD and SID over all members. `sid_terms.pyx` is one node's part of the
SID. `marks.py` compares two graphs edge by edge, in one pass of `mark_counts.pyx`.
"""
