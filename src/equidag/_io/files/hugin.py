"""The structure of a Bayesian network in Hugin's NET language."""

from __future__ import annotations

from equidag._base.errors import warn
from equidag._io.files.blocks import Dialect, read_blocks
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_NET = Dialect(
    token=r'(?P<skip>[,;]|%.*)|(?P<symbol>[{}()|])|(?P<name>"(?:[^"\\]++|\\[\s\S])*"'
    r'|[^\s,;{}()|"%]+)',
    settings=("net",),
    variables=("node", "decision", "utility", "function"),
    family="potential",
    adjectives=("discrete", "continuous"),
    bar_is_optional=False,
)


def read(text: str, options: Options) -> Structure:
    families = read_blocks(text, options, _NET)
    graph = families.graph()
    if lacking := families.lacking():  # the language allows it
        warn(f"{lacking}, so it has no parents; is the file truncated?")
    return graph
