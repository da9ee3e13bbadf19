"""From a command's files and options to what it works on.

Begin with `loading.py`, which gives a class. `dags.py` adds weights and pools, and `data.py` reads
the data.
"""
