"""The members of a class: sampling, listing and numbering them, also under known arcs.

Begin with `prepared.py`, the clique tree and tables that every question shares. `picks.pyx` says
what makes up one member. `sampler.pyx` draws one for `sampling.py`, and `odometer.pyx` steps to the
next for `listing.py` and `numbering.py`. `known_arcs.py` counts the orders of a clique that keep
its arcs.
"""

from equidag._base.released import forwarding

globals()["__getattr__"] = forwarding(__name__)
