"""Pictures: graphs as SVG, and effects through Matplotlib.

Begin with `picture.py`. `layers.py` places the nodes, `geometry.py` routes the edges, and `svg.py`
writes the text.
"""

from equidag._base.released import forwarding

globals()["__getattr__"] = forwarding(__name__)
