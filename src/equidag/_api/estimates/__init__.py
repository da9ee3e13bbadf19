"""The public functions that take data.

Begin with `effects.py`. `data.py` turns whatever they are given into named columns.
"""
