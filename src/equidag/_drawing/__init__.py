"""Pictures: graphs as SVG, PNG and PDF, and effects through Matplotlib.

Begin with `picture.py`. `lines.py` says how the edges look, `layers.py` places the nodes,
`geometry.py` routes the edges, and `svg.py` writes the text.
"""

from equidag._base.released import forwarding

globals()["__getattr__"] = forwarding(__name__)
