"""The structure of a Bayesian network in BIF, or in DSC, which differs in its keywords."""

from __future__ import annotations

from equidag._base.errors import InputError
from equidag._io.files.blocks import Dialect, read_blocks
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_BIF = Dialect(
    token=r'(?P<skip>[,;]|//.*|/\*[\s\S]*?\*/)|(?P<symbol>[{}()|])|(?P<name>"[^"]*"'
    r'|(?!/\*)[^\s,;{}()|"]+)',
    settings=("network", "properties", "domain"),
    variables=("variable", "node"),
    family="probability",
    adjectives=("belief",),
    bar_is_optional=True,
)


def read(text: str, options: Options) -> Structure:
    families = read_blocks(text, options, _BIF)
    if lacking := families.lacking():
        raise InputError(f"{lacking}; is the file truncated?")
    return families.graph()
