"""Tables with a whole edge in one cell, as r-causal's `$edges`; and networkx's lists of edges."""

from __future__ import annotations

import re

from equidag._base.wording import brief
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC, DASHES, NO_EDGE, SPELLINGS, mark_of_attributes
from equidag._io.shared.names import is_printable, tidy
from equidag._io.shared.options import Options
from equidag._io.tables.grid import Table, check_widths, number_in
from equidag._io.tables.listing import Listing
from equidag._structure.structure import Structure

_MARKS = {*SPELLINGS, NO_EDGE} - {*DASHES}
# Tetrad's notes on an edge.
_PROPERTIES = ("dd", "nl", "pd", "pl")
_BARE = re.compile(r"\{(?:'weight': [-+.0-9e]+)?\}")
_WITH_ATTRIBUTES = re.compile(r'([^\s,;"{]+)[ \t,;]([^\s,;"{]+)[ \t,;](\{.{0,10000}\})')


def split_edge(cell: str) -> tuple[str, str, str] | None:
    """The tail, mark and head of `a --> b`, `1. a --> b dd nl` or `a->b`."""
    words = cell.split(" ")
    if len(words) > 3 and re.fullmatch(r"[0-9]+\.", words[0]):
        del words[0]
    # Bootstrap shares, which have marks of their own, come in brackets.
    stop = next((i for i, word in enumerate(words) if i > 2 and word[:1] == "["), len(words))
    places = [index for index, word in enumerate(words[:stop]) if word in _MARKS]
    if len(places) == 1 and 0 < places[0] < stop - 1:
        middle = places[0]
        while stop > middle + 2 and words[stop - 1] in ("", *_PROPERTIES):
            stop -= 1
        tail, head = " ".join(words[:middle]).strip(), " ".join(words[middle + 1 : stop]).strip()
        return tail, words[middle], head
    parts = re.split(r"(<-{1,2}>|-{1,2}>|<--?|---|[→←↔])", cell)
    if len(words) == 1 and len(parts) == 3 and all(parts):
        return parts[0], parts[1], parts[2]
    return None


def listing_of(table: Table) -> Listing | None:
    """The table with its column of edges split in three, if it has one."""
    table = _unwrapped(table)
    last = table.rows[-1]
    places = [place for place, cell in enumerate(last) if split_edge(cell)]
    if len(places) != 1:
        return None
    place = places[0]
    # Beside a name, `a -> b` may be a name too.
    if len(last) == 2 and last[1 - place] and number_in(last[1 - place]) is None:
        titles = table.rows[0]
        if not all(split_edge(row[place]) for row in table.rows[1:] if len(row) == 2):
            return None
        if len(titles) != 2 or split_edge(titles[place]):
            return None
    first, header, body = table.rows[0], list[str](), table
    if len(table.rows) > 1 and not any(map(split_edge, first)):
        header, body = [""] * (len(last) - len(first)) + [*first], table.below(1)
    check_widths(body, len(header or last))
    rows = []
    for row, line in zip(body.rows, body.lines, strict=True):
        edge = split_edge(row[place])
        if edge is None:
            raise error_at(line, f"{brief(row[place])} is no edge, such as a --> b")
        tail, mark, head = edge
        mark = "no edge" if mark == NO_EDGE else mark
        rows.append((*row[:place], tail, mark, head, *row[place + 1 :]))
    if header:
        header[place : place + 1] = "from", "mark", "to"
    return Listing(header, Table([*rows], body.lines, table.delimiter), (place, place + 2))


def _unwrapped(table: Table) -> Table:
    """R prints a vector with several elements a line, after [1]."""
    if not all(re.fullmatch(r"\[[0-9]+\]", row[0]) and len(row) > 1 for row in table.rows):
        return table
    rows = zip(table.rows, table.lines, strict=True)
    cells = [(cell, line) for row, line in rows for cell in row[1:]]
    return Table([(cell,) for cell, _ in cells], [line for _, line in cells])


def of_networkx_lines(text: str, options: Options) -> Structure | None:
    """The graph of lines such as `a b {'weight': 2}`; None for any other text."""
    if not text.rstrip().endswith("}"):
        return None
    from ast import literal_eval  # kept out of start-up

    edges = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line[:2] in ("#", "# "):
            continue
        found = _WITH_ATTRIBUTES.fullmatch(line.strip())
        if found is None or not is_printable(found[1] + found[2]):
            return None
        try:
            # Python's parser warns of unknown escapes, and no mark has a backslash.
            attributes = (
                {} if _BARE.fullmatch(found[3]) else literal_eval(found[3].replace("\\", "/"))
            )
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            # Such as np.float64(0.5). The marks are still to be found.
            attributes = dict(re.findall(r"'(\w{1,30})': '?([^',}]{1,30})", found[3]))
        if not isinstance(attributes, dict):
            return None
        edges.append((tidy(found[1]), attributes, tidy(found[2]), number))
    builder = Builder(options)
    for tail, attributes, head, number in edges:
        builder.edge(tail, mark_of_attributes(attributes, ARC, number), head, number)
    return builder.graph()
