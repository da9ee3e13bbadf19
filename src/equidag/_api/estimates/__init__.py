"""The public functions that take data.

Begin with `effects.py`. `data.py` turns whatever they are given into a table, and `study.py` holds
that beside the DAGs. `estimators.py` chooses how one adjustment set gives a number.
"""
