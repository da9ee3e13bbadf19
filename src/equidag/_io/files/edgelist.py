"""Lists of edges: `a -> b`, `a -- b` and lone names as people type them, and the numbers of .gr.

A .gr file has the numbers of nodes and edges, then one undirected edge on 1..n a line.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, LimitError
from equidag._base.names import folded, tidy
from equidag._base.wording import brief
from equidag._io.files.registry import NO_EDGES
from equidag._io.shared.builder import Builder, edge_lines, is_printable, isolated, names_to_write
from equidag._io.shared.integer_lines import read_pairs
from equidag._io.shared.marks import HEADERS, SPELLINGS
from equidag._io.shared.options import Options, error_at, line_of
from equidag._structure.structure import MAX_NODES, Structure

# Most lines are like this, and need not be split into pieces.
_SIMPLE_LINE = re.compile(r"([A-Za-z0-9_.]+) (->|--) ([A-Za-z0-9_.]+)")
# Marks that begin or end with a letter, or are a single dash, need blanks around them.
_PIECE = re.compile(
    r"""("(?:[^"\\]|\\.)*"?|(?<!\S)\#.*|[,;]"""
    r"|(?<!\S)(?:o-[->o]|[-<]-o|[-\u2013\u2014])(?!\S)|<?-{1,2}>|<--?|---?|[→←↔])"
)
# Signs that unquoted text is more than a name: a bullet, a number, attributes, half an arrow.
_MORE_THAN_A_NAME = re.compile(r"^(?:\d+[.)]|[*•])\s|\s[(\[]|[{}<>=]|:(?:\s|$)|^-\D|-$|^'.*'$")
# It may be a weight, as in `a -> b 0.5`.
_LAST_NUMBER = re.compile(r"\s[-+]?[\d.]+(?:e[-+]?\d+)?$")
# An arrow that we do not know, or the part of one that is left on a name, as in `a o->b`.
_OTHER_ARROW = re.compile("[\u2190-\u21ff\u2794-\u27bf\u27f5-\u27ff\u2900-\u297f]")
_ARROW_START = re.compile(r"\s(?:[ox]|-[ox]|[-@*~|/!.]{1,3})$")
_ARROW_END = re.compile(r"(?:[ox]|[-@*~/!]{1,3})\s+\S|\|")
_QUOTE_IT = Message(
    "put a name in double quotes, and # before a comment. For dagitty's statements choose ",
    Advice("format", ("dagitty",)),
)


def read(text: str, options: Options) -> Structure:
    """The graph of an edge list, with a warning where a name may be more than one."""
    builder = Builder(options, own_marks=True)
    suspects: dict[str, tuple[int, bool]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        is_first = not builder.positions
        if simple := _SIMPLE_LINE.fullmatch(line):
            builder.edge(simple[1], SPELLINGS[simple[2]], simple[3], number)
        else:
            for chain in _chains(line, number):
                names = _names(chain, number)
                builder.node(names[0])
                _note_suspect_names(chain, names, number, suspects)
                for left, mark, right in zip(names, chain[1::2], names[1:], strict=False):
                    builder.edge(left, SPELLINGS[mark], right, number)
        if is_first and '"' not in line and tuple(map(folded, builder.positions)) in HEADERS:
            options.warner.warn(
                f"line {number} was read as an edge; if {brief(line)} is a header, delete it"
            )
    graph = builder.graph()
    if options.extension in (".csv", ".tsv") and isolated(graph)[:1] == [0]:
        options.warner.warn(
            f"{brief(graph.labels[0])} was read as a node; if it is a column's title, delete it"
        )
    for name, (number, has_sign) in suspects.items():
        # `a + b` or `a and b` is suspect if a and b are nodes too.
        parts = [part for part in re.findall(r"[\w.]+", name) if part not in ("and", "or")]
        if has_sign or (len(parts) > 1 and all(part in builder.positions for part in parts)):
            options.warner.warn(
                f"line {number}: {brief(name)} was read as one name; if it is, put it in quotes"
            )
            break
    return graph


def _note_suspect_names(
    chain: list[str], names: list[str], number: int, suspects: dict[str, tuple[int, bool]]
) -> None:
    """Keep each bare name that is not one word, its line, and whether it has part of an arrow."""
    for index, (written, name) in enumerate(zip(chain[::2], names, strict=True)):
        if written.lstrip()[0] != '"' and not name.isidentifier():
            has_sign = bool(
                _OTHER_ARROW.search(name)
                or (index > 0 and _ARROW_END.match(written))
                or (index < len(names) - 1 and _ARROW_START.search(written))
            )
            if has_sign or name not in suspects:
                suspects[name] = number, has_sign


def _chains(line: str, number: int) -> list[list[str]]:
    """The statements of a line, each as name, mark, name, ..., with quotes still on."""
    chains = [[""]]
    # The odd pieces are what the pattern matched, and the even ones the text between.
    for index, piece in enumerate(_PIECE.split(line)):
        if index % 2 and piece[0] == '"' and chains[-1][-1].strip():
            raise error_at(number, f"expected an arrow before {brief(piece)}; ", _QUOTE_IT)
        if index % 2 == 0 or piece[0] == '"':
            chains[-1][-1] += piece
        elif piece in ",;":
            chains.append([""])
        elif piece[0] != "#":
            chains[-1] += [piece, ""]
    chains = [chain for chain in chains if len(chain) > 1 or chain[0].strip()]
    if len(chains) > 1 and any(len(chain) == 1 for chain in chains):
        raise error_at(number, "a comma or semicolon may only separate whole edges; ", _QUOTE_IT)
    return chains


def _names(chain: list[str], number: int) -> list[str]:
    """The names in a chain, without quotes. A bare one that may be more than a name is refused."""
    names = []
    for index, written in enumerate(word.strip() for word in chain[::2]):
        if not written:
            raise error_at(number, "an edge lacks a node at one end")
        if written[0] == '"':
            names.append(_unquoted(written, number))
            continue
        name = tidy(written)
        # Several words could be a title if alone, two edges if mid-chain, a weight if last.
        alone_or_between = len(chain) == 1 or 0 < 2 * index < len(chain) - 1
        weighted = index and _LAST_NUMBER.search(name) and not _LAST_NUMBER.search(names[0])
        unclear = weighted or (alone_or_between and " " in name) or _MORE_THAN_A_NAME.search(name)
        if unclear or not name or not is_printable(name):
            raise error_at(number, f"cannot tell whether {brief(name)} is one name; ", _QUOTE_IT)
        names.append(name)
    return names


def _unquoted(written: str, number: int) -> str:
    import json  # kept out of start-up

    try:
        return str(json.loads(written))
    except ValueError:
        raise error_at(
            number, f'{brief(written)} is not one quoted name; inside quotes, write \\" and \\\\'
        ) from None


def _written(name: str) -> str:
    if re.fullmatch(r"\w[\w.]*", name) and tidy(name) == name:
        return name
    import json  # kept out of start-up

    return json.dumps(name, ensure_ascii=not name.isprintable())


def write(graph: Structure, options: Options) -> Iterator[str]:
    names = [_written(name) for name in names_to_write(graph, "an edge list", lambda name: True)]
    # Quotes keep an edge such as cause -> effect from looking like a header.
    first_words = {pair[0] for pair in HEADERS}
    names = [f'"{n}"' if n[0] != '"' and folded(n) in first_words else n for n in names]
    if not any(map(len, graph.index_edges())):
        yield NO_EDGES
    yield from edge_lines(graph, names, "{} -> {}", "{} -- {}")
    yield from (names[node] for node in isolated(graph))


def read_gr(text: str, options: Options) -> Structure:
    """The undirected graph of a .gr file, whose edges must be as many as its header says."""
    if "c" in text or "#" in text:
        text = re.sub(r"(?m)^(?:c\b|#).*", "", text)
    start = len(text) - len(text.lstrip())
    header_line = line_of(text, start)
    header, _, body = text[start:].partition("\n")
    # The header may also be `p tw n m`.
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


def write_gr(graph: Structure, options: Options) -> Iterator[str]:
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
