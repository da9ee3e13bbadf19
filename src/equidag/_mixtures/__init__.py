"""One view of a class, a weighted class and a pool, so that each question is written once.

Begin with `parts.py`: a `Part` is one class with weights on its members. A `Mixture` is one part,
or the mean of some. `causes.py` is the simplest question that is asked of it, and `answers.py` has
the dicts that users get.
"""
