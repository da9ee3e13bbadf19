"""The nodes and edges that a picture draws attention to, and its words on them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Literal, NamedTuple

from equidag._base.errors import Pair, Problem

_MOST_CAPTIONS = 3


class Highlight(NamedTuple):
    kind: Literal["witness", "changed"]
    nodes: Set[Hashable]
    #: For each edge, what to add to its tooltip.
    edges: Mapping[frozenset[Hashable], str]
    captions: Sequence[str]

    @staticmethod
    def of_problems(problems: Sequence[Problem]) -> Highlight:
        captions = [problem.description for problem in problems[:_MOST_CAPTIONS]]
        if len(problems) > _MOST_CAPTIONS:
            captions.append(f"And {len(problems) - _MOST_CAPTIONS} more.")
        nodes = {node for problem in problems for node in problem.nodes}
        edges = {frozenset(edge): "" for problem in problems for edge in problem.edges}
        return Highlight("witness", nodes, edges, captions)

    @staticmethod
    def of_changes(old: Mapping[Pair, str], colliders: Set[Hashable], headline: str) -> Highlight:
        edges = {frozenset((a, b)): f" (was {a} {mark} {b})" for (a, b), mark in old.items()}
        captions = [headline]
        if edges:
            captions.append("Orange edges had other marks before.")
        if colliders:
            captions[-1] += " Orange nodes gained or lost a v-structure."
        return Highlight("changed", colliders, edges, captions)
