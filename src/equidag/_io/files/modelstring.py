"""bnlearn's model strings: [a][b][c|a:b] gives each node with its parents."""

from __future__ import annotations

from equidag._base.wording import brief
from equidag._io.files.tokens import END, Tokens
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC
from equidag._io.shared.names import tidy
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

# R prints a string as [1] "...".
_TOKEN = r"""(?P<skip>\[1\] +"(?=\[)|["']|#.*)|(?P<family>\[[^\[\]]*\])"""


def read(text: str, options: Options) -> Structure:
    tokens, builder = Tokens(text, _TOKEN), Builder(options, own_marks=True)
    families: list[tuple[str, list[str], int]] = []
    while tokens.kind != END:
        line, family = tokens.line, tokens.take()
        child, bar, listed = map(tidy, family[1:-1].partition("|"))
        if not child or child in builder.positions:
            raise error_at(line, f"{brief(family)} must begin with a node not given before")
        if "," in child and not families and tokens.kind == END:
            raise error_at(line, f"{brief(family)} is a list, not a model string")
        builder.node(child)
        families.append((child, listed.split(":") if bar else [], line))
    for child, parents, line in families:
        for parent in parents:
            builder.declared_edge(tidy(parent), ARC, child, line)
    return builder.graph()
