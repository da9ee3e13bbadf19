"""The public functions. Each converts its input once, checks its arguments, calls the folder of its
subject, and puts the labels back. Begin with `counting.py`; `data.py` serves those that take data.
"""
