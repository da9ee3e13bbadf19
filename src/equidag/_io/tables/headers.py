"""The column names by which a table of arcs is known."""

from __future__ import annotations

from collections.abc import Sequence

from equidag._base.errors import InputError
from equidag._base.wording import brief, quoted
from equidag._io.shared.names import tidy
from equidag._io.shared.vocabulary import place_of, role_of, words_of

# (tail, head), folded, in order of preference.
HEADERS = (
    ("from", "to"),
    ("source", "target"),
    ("tail", "head"),
    ("parent", "child"),
    ("cause", "effect"),
    ("arcfrom", "arcto"),
    ("arcsfrom", "arcsto"),
    ("fromnode", "tonode"),
    ("nodefrom", "nodeto"),
    ("fromnodeid", "tonodeid"),
    ("sourcenode", "targetnode"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("node1", "node2"),
    ("variable1", "variable2"),
    ("var1", "var2"),
    ("v1", "v2"),
)
# Also usual, but a first row like these is an arc if one of its names occurs again.
_LIKELY_HEADERS = (
    ("u", "v"),
    ("i", "j"),
    ("row", "col"),
    ("row", "column"),
    ("level0", "level1"),  # pandas' stack
    ("origin", "destination"),
    ("regulator", "target"),
)
_NODE_WORDS = {"node", "var", "variable", "vertex", "name", "id", "label", "idx", "index"}
_SUBJECTS = ((), ("gene",), ("feature",), ("protein",), ("factor",))
#: What stands above the numbers of rows.
CORNERS = ("", "id", "index", "name", "node", "row", "unnamed0")


def folded(name: str) -> str:
    """A name without case, blanks or punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def titled(header: Sequence[str], name: str) -> list[int]:
    """The columns with this title or, failing that, with it in another case or punctuation."""
    for spelling in (tidy, folded):
        wanted = spelling(name)
        if wanted and (found := [at for at, cell in enumerate(header) if spelling(cell) == wanted]):
            return found
    return []


def numbered(name: str, width: int) -> int | None:
    """The column with this number from 1."""
    is_number = name.isascii() and name.isdigit() and len(name) < 10
    return int(name) - 1 if is_number and 1 <= int(name) <= width else None


def column_named(name: str, header: Sequence[str], width: int) -> int:
    """The column that the user means by a title or a number."""
    found = titled(header, name)
    if len(found) > 1:
        numbers = " and ".join(str(place + 1) for place in found[:5])
        raise InputError(f"the columns {numbers} are all called {brief(name)}; give a number")
    place = found[0] if found else numbered(name, width)
    if place is None:
        known = f"its titles are {quoted(header)}" if header else f"it has the columns 1 to {width}"
        raise InputError(f"the table has no column {brief(name)}; {known}")
    return place


def handle_of(place: int, header: Sequence[str]) -> str:
    """What the user would type for a column."""
    title = header[place] if header else ""
    is_handy = len(title) <= 60 and title.isprintable() and titled(header, title) == [place]
    return title if is_handy else str(place + 1)


def end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns of tails and heads, if the row is a known header."""
    words = [folded(cell) for cell in cells]
    for tail, head in HEADERS:
        if tail in words and head in words:
            # V1, V2, V3 are the nodes of a matrix.
            alike = [word for word in words if word.rstrip("0123456789") == tail[:-1]]
            return None if len(alike) > 2 else (words.index(tail), words.index(head))
    return None


def likely_end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """As `end_columns`, for u,v and for pairs such as Node A,Node B or source_gene,target_gene."""
    words = [folded(cell) for cell in cells]
    for tail, head in _LIKELY_HEADERS:
        if tail in words and head in words:
            return words.index(tail), words.index(head)
    if words == ["index", "variable", "value"] or (len(cells) == 3 and not any(cells[:2])):
        return 0, 1  # a matrix that pandas has melted, or stacked into a Series
    sides: dict[tuple[str, ...], dict[int | None, int]] = {}
    for column, cell in enumerate(cells):
        parts = words_of(cell)
        for side_of in (role_of, place_of):
            rest = tuple(part for part in parts if side_of(part) is None)
            about_nodes = rest and _NODE_WORDS.issuperset(rest)
            # Without its cause, an effect is more likely a number.
            if parts == ["effect"]:
                continue
            if about_nodes or (side_of is role_of and rest in _SUBJECTS):
                sides.setdefault((side_of.__name__, *rest), {}).setdefault(side_of(cell), column)
    pairs = [(found[0], found[1]) for found in sides.values() if found.keys() >= {0, 1}]
    return pairs[0] if pairs else None
