"""The .gr format: the numbers of nodes and edges, then one undirected edge on 1..n a line."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from equidag._base.errors import InputError, LimitError
from equidag._base.wording import brief
from equidag._io.shared.common import error_at, line_of
from equidag._io.shared.integer_lines import read_pairs
from equidag._io.shared.options import Options
from equidag._structure.structure import MAX_NODES, Structure


def read(text: str, options: Options) -> Structure:
    if "c" in text or "#" in text:
        text = re.sub(r"(?m)^(?:c\b|#).*", "", text)
    start = len(text) - len(text.lstrip())
    header_line = line_of(text, start)
    header, _, body = text[start:].partition("\n")
    counts = header.split()[2:] if header.startswith("p ") else header.split()
    if len(counts) != 2 or not all(map(_is_number, counts)):
        raise error_at(header_line, f"expected the numbers of nodes and edges, not {brief(header)}")
    size, promised = map(int, counts)
    if size > MAX_NODES:
        raise LimitError(f"line {header_line}: {size:,} nodes; a graph may have {MAX_NODES:,}")
    edges, stop = read_pairs(body.encode(errors="replace"), 1, size)
    if stop is not None:
        raise error_at(header_line + 1 + stop, _fault(body.split("\n", stop + 1)[stop], size))
    if len(edges) != promised:
        raise error_at(
            header_line,
            f"the .gr header promises {promised} edges, but {len(edges)} follow"
            + ("; is the file truncated?" if len(edges) < promised else ""),
        )
    edges -= 1
    return Structure.from_indices(range(1, size + 1), edges[:0], edges)


def _is_number(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 30


def _fault(line: str, size: int) -> str:
    words = line.split()
    if len(words) == 2 and all(map(_is_number, words)):
        if words[0] == words[1]:
            return f"a self-loop on {words[0]}"
        for word in words:
            if not 1 <= int(word) <= size:
                return f"the node {word} is outside 1..{size}, the range that the header gives"
    return f"expected an edge as two plain numbers, not {brief(line)}"


def write(graph: Structure, options: Options) -> Iterator[str]:
    arcs, edges = graph.index_edges()
    if len(arcs):
        tail, head = (brief(graph.nodes[end]) for end in arcs[0])
        raise InputError(f".gr cannot hold the arc {tail} -> {head}: its edges are undirected")
    size = len(graph.nodes)
    numbers = {str(number): number for number in range(1, size + 1)}
    for label in graph.nodes:
        if numbers.pop(str(label), None) is None:
            raise InputError(f".gr cannot hold the label {brief(label)}: its nodes are 1..{size}")
    labels = np.array([int(str(label)) for label in graph.nodes], np.int64)
    yield f"{size} {len(edges)}\n"
    yield from map("{} {}".format, *labels[edges].T.tolist())
