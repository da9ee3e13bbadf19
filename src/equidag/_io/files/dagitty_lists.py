"""dagitty's older format: a node and its status a line, a blank line, then each node's children.

Names are URL-encoded, a position follows an @, and opposite arcs are a bidirected edge.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from urllib.parse import unquote

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.shared import roles
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at, line_of
from equidag._io.shared.marks import ARC, BIDIRECTED
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_STATUS = re.compile(r"[0-9]+|[EOAU]+")
_ROLES = {"E": roles.TREATMENT, "O": roles.OUTCOME, "U": roles.UNOBSERVED}
# dagitty also finds names whose blanks are not encoded.
_MOST_WORDS = 20


def read(text: str, options: Options) -> Structure:
    first = line_of(text, len(text) - len(text.lstrip()))
    listed, *rest = re.split(r"\n[ \t]*\n", text.strip(), maxsplit=1)
    if not rest:
        raise InputError("expected dag { ... }, an arrow, or a list of nodes and a blank line")
    builder = Builder(options, own_marks=True)
    for number, line in enumerate(listed.split("\n"), first):
        name, status = _declared(line, number)
        if name in builder.positions:
            raise error_at(number, f"the node {brief(name)} is listed twice")
        builder.node(name)
        for letter in _ROLES.keys() & set(status):
            builder.mark(name, _ROLES[letter])
    names, cells = list(builder.positions), rest[0].split()
    if len(cells) == len(names) ** 2 and {*cells} <= {"0", "1"}:
        for at in (at for at, cell in enumerate(cells) if cell == "1"):
            builder.edge(names[at // len(names)], ARC, names[at % len(names)])
        return builder.graph()
    arcs: dict[tuple[str, str], int] = {}
    for number, line in enumerate(rest[0].split("\n"), first + len(names) + 1):
        row = list(_names(line, builder.positions, number))
        arcs |= {(row[0], child): number for child in row[1:]}
    for (tail, head), number in arcs.items():
        builder.edge(tail, BIDIRECTED if (head, tail) in arcs else ARC, head, number)
    return builder.graph()


def _declared(line: str, number: int) -> tuple[str, str]:
    """(name, status)"""
    words = line.split()
    if len(words) > 2 and words[-1].startswith("@"):
        words.pop()
    status = words.pop() if len(words) > 1 else "1"
    if not (words and _STATUS.fullmatch(status)):
        raise error_at(number, f'expected a node and its status, like "x E", not {brief(line)}')
    return unquote(" ".join(words)), status


def _names(line: str, nodes: Container[str], number: int) -> Iterator[str]:
    words: list[str] = []
    for word in line.split():
        if words or not word.startswith("@"):
            words.append(unquote(word))
            if (name := " ".join(words)) in nodes:
                words.clear()
                yield name
            elif len(words) == _MOST_WORDS:
                break
    if words:
        raise error_at(number, f"an edge names {brief(words[0])}, which is not among the nodes")
