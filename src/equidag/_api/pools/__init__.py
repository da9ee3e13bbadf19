"""Many results of a search, asked as one.

Begin with `pool.py`. `runs.py` turns whatever it is given into distinct classes, and `bootstrap.py`
makes the runs. The questions themselves are those of `_mixtures/`.
"""
