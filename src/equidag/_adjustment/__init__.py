"""What to adjust for, in each member of a class. No data are needed here.

Begin with `cases.py`, which sorts the members by their optimal set, and says what each estimate
adjusts for. `validity.py` tests any set in one DAG, `separation.py` finds the sets that separate
two nodes, `minimal.py` lists the least valid sets, and `joint.py` is for several treatments.
"""
