"""Edge lists as people type them: `a -> b`, `a -- b`, and a lone name for an isolated node."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from equidag._base.advice import Advice, Message
from equidag._base.errors import warn
from equidag._base.wording import brief
from equidag._io.files.detect import NO_EDGES
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import SPELLINGS
from equidag._io.shared.names import edge_lines, is_printable, isolated, names_to_write, tidy
from equidag._io.shared.options import Options
from equidag._io.tables.headers import HEADERS, folded
from equidag._structure.structure import Structure

_SIMPLE_LINE = re.compile(r"([A-Za-z0-9_.]+) (->|--) ([A-Za-z0-9_.]+)")
# Marks that begin or end with a letter, or are a single dash, need blanks around them.
_PIECE = re.compile(
    r"""("(?:[^"\\]|\\.)*"?|(?<!\S)\#.*|[,;]"""
    r"|(?<!\S)(?:o-[->o]|[-<]-o|[-\u2013\u2014])(?!\S)|<?-{1,2}>|<--?|---?|[→←↔])"
)
# Signs that unquoted text is more than a name: a bullet, a number, attributes, half an arrow.
_MORE_THAN_A_NAME = re.compile(r"^(?:\d+[.)]|[*•])\s|\s[(\[]|[{}<>=]|:(?:\s|$)|^-\D|-$|^'.*'$")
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
    builder = Builder(options, own_marks=True)
    doubtful: dict[str, tuple[int, bool]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        is_first = not builder.positions
        if simple := _SIMPLE_LINE.fullmatch(line):
            builder.edge(simple[1], SPELLINGS[simple[2]], simple[3], number)
        else:
            for chain in _chains(line, number):
                names = _names(chain, number)
                builder.node(names[0])
                _note_doubts(chain, names, number, doubtful)
                for left, mark, right in zip(names, chain[1::2], names[1:], strict=False):
                    builder.edge(left, SPELLINGS[mark], right, number)
        if is_first and '"' not in line and tuple(map(folded, builder.positions)) in HEADERS:
            warn(f"line {number} was read as an edge; if {brief(line)} is a header, delete it")
    graph = builder.graph()
    if options.extension in (".csv", ".tsv") and isolated(graph)[:1] == [0]:
        warn(f"{brief(graph.labels[0])} was read as a node; if it is a column's title, delete it")
    for name, (number, has_sign) in doubtful.items():
        parts = re.findall(r"[\w.]+", name)
        parts = [part for part in parts if part not in ("and", "or")]
        if has_sign or (len(parts) > 1 and all(part in builder.positions for part in parts)):
            warn(f"line {number}: {brief(name)} was read as one name; if it is, put it in quotes")
            break
    return graph


def _note_doubts(
    chain: list[str], names: list[str], number: int, doubtful: dict[str, tuple[int, bool]]
) -> None:
    """Keep each bare name that is not one word, its line, and whether it has part of an arrow."""
    for index, (written, name) in enumerate(zip(chain[::2], names, strict=True)):
        if written.lstrip()[0] != '"' and not name.isidentifier():
            has_sign = bool(
                _OTHER_ARROW.search(name)
                or (index > 0 and _ARROW_END.match(written))
                or (index < len(names) - 1 and _ARROW_START.search(written))
            )
            if has_sign or name not in doubtful:
                doubtful[name] = number, has_sign


def _chains(line: str, number: int) -> list[list[str]]:
    """The statements of a line, each as name, mark, name, ..., with quotes still on."""
    chains = [[""]]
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
    try:
        name: str = json.loads(written)
    except ValueError:
        raise error_at(
            number, f'{brief(written)} is not one quoted name; inside quotes, write \\" and \\\\'
        ) from None
    return name


def _written(name: str) -> str:
    if re.fullmatch(r"\w[\w.]*", name) and tidy(name) == name:
        return name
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
