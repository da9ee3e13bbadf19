"""What to adjust for, in each member of a class. No data are needed here.

Begin with `cases.py`, which sorts the members by their optimal set. `methods.py` says what each
estimate adjusts for. `validity.py` tests any set in one DAG, and
`joint_sets.py` and `joint.py` are for several treatments at once.
"""
