"""Experiments on single nodes: what their outcomes can be, and which to run next.

Begin with `ranking.py`. `splitting.py` gives the class that each outcome leaves.
"""
