"""What every layer shares, and what knows no graph: errors, limits, progress and wording.

Begin with `errors.py`. `advice.py` lets one message name a keyword in Python and an option on the
command line, and `report.py` is how a result says itself.
"""
