"""Pictures: graphs as SVG, PNG and PDF, and effects through Matplotlib.

Begin with `picture.py`. `highlight.py` says what stands out and `lines.py` how the edges look,
`layout.py` places the nodes and routes the edges, and `svg.py` writes the file. `effect_plot.py`
stands alone.
"""

from equidag._base.released import forwarding

globals()["__getattr__"] = forwarding(__name__)
