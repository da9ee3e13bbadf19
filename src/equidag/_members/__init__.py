"""The members of a class: sampling, listing and numbering them, also under known arcs.

Begin with `prepared.py`, the clique tree and tables that every question shares. `picks.pyx` says
what makes up one member. `sampler.pyx` draws one for `sampling.py`, and `odometer.pyx` steps to the
next for `listing.py` and `numbering.py`. `known_arcs.py` counts the orders of a clique that keep
its arcs.

Under known arcs every flower still occurs: were a tree edge always crossed in one direction, all
edges from its separator into that side would be directed, and that side would be another component.
"""

from equidag._base.released import forwarding

globals()["__getattr__"] = forwarding(__name__)
