"""The vocabulary of edges: their marks, and the titles and words that speak of their ends.

Inside the package marks are spelled as in Tetrad: -->, <--, ---, <->, o-> ...
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from enum import Enum
from functools import lru_cache
from typing import Any

from equidag._base.names import folded
from equidag._base.wording import brief
from equidag._io.shared.options import error_at


class Topic(Enum):
    """What a title promises to tell about an edge."""

    DIRECTION = "direction"
    #: Its kind, which may be "undirected" as well as "inhibits".
    KIND = "kind"
    OTHER = "other"


# The patterns are compiled when they are reached, which most files never do.
_WORD = r"[A-Z]+(?![^\W\d_A-Z])|[A-Z]?[^\W\d_A-Z]+|\d+"
_DIRECTION = (
    r"dir|(?:is)?(?:un|bi)?direct(?:ed|ion\w*)|(?:un)?orient\w*|(?:edge|end)?marks?|endpoints?"
    r"|arrow(?:s|head|tail|type|mode|style)?|backward|reversed?|flip(?:ped)?|symmetric|mutual"
    r"|richtung|direcci[oó]n|dire[cç][aã]o|\w*方向\w*"
)
# With one of these, a title such as arrow_size is about the picture.
_LOOKS = r"size|width|length|scale|colou?r"
_KIND = (
    r"(?:edge|arc|link)?(?:type|kind)|edge|arc|link|relation(?:ship)?|interaction|dependency"
    r"|connection|symbol|causal|of|pag|cpdag|typ|tipo|\w*(?:类型|关系)"
)
# Signs and verbs that leave an arc an arc.
_HARMLESS = (
    r"(?i)[-+]|\+\+|pos(?:itive)?|neg(?:ative)?|up|down|to|forward|direct|causal|causes?|arc"
    r"|(?:activat|inhibit|repress|promot|stimulat|increas|decreas|reduc|enhanc|suppress|influenc"
    r"|affect|(?:up|down)?-?regulat)(?:e|es|s|ing|ion|ory?)?"
)
# A whole value that is drawn like an edge, such as <=>, o-* or an arrow of Unicode.
_SYMBOL = r"[<ox*]?[-=\u2013\u2014]{1,4}[>ox*]?|[<>]|<>|o>|<o|oo|[\u2190-\u21ff⟵⟶⟷]"
# Undirected, bidirected or partly directed, in a few languages, and the names of ends.
_NO_ARC = (
    r"(?i)(?<![a-z])(?:un|bi|non?|not|partial(?:ly)?|semi)[-_ ]?"
    r"(?:dir(?![a-z])|direct|orient|dirig)|ungerichtet|[无無双雙]向|circle|^tail$"
)
_ARROW = r"->|<-|--|=>|o-o|[\u2190-\u21ff⟵⟶⟷]"
_TURNED = r"(?i)revers|backward|^back$|flipped|opposite"
_UNSETTLED = (
    r"(?i)associat|correlat|confound|ambig|undetermined|undecided|unresolved"
    r"|^(?:both|either|mutual)$"
)
# Weaker hints than those above: enough for a warning, but never for a refusal.
_UNSURE = r"(?i)latent|uncertain|partial|symmetric|conflict|^(?:line|u)$"
_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "1,0", "wahr"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0", "0,0", "falsch"), False
)
# The words of a title that say which end it is about: by role, or by place in the row.
_ROLES = (
    {"from", "source", "src", "parent", "cause", "tail"},
    {"to", "target", "dst", "dest", "destination", "child", "effect", "head"},
)
_PLACES = (
    {"1", "a", "u", "i", "x", "left", "first", "start"},
    {"2", "b", "v", "j", "y", "right", "second"},
)


def words_of(text: str) -> list[str]:
    """The words of edge_type, edgeType or "Edge Type 1", in lower case."""
    return [word.casefold() for word in re.findall(_WORD, text)]


@lru_cache(maxsize=256)
def topic_of(title: str) -> Topic:
    words = words_of(title)
    if _any(_DIRECTION, words) and not _any(_LOOKS, words):
        return Topic.DIRECTION
    return Topic.KIND if words and all(re.fullmatch(_KIND, word) for word in words) else Topic.OTHER


def _any(pattern: str, words: list[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def role_of(title: str) -> int | None:
    """0 if the title speaks of an arc's tail, 1 if of its head."""
    return _side(words_of(title), _ROLES)


def place_of(title: str) -> int | None:
    """0 if the title speaks of the first of two nodes, 1 if of the second."""
    words = words_of(title)
    side = _side(words, _PLACES)
    # Alone, "end" is the opposite of "start"; in end1 or end_a, the other word decides.
    return 1 if side is None and "end" in words else side


def _side(words: list[str], sides: tuple[set[str], set[str]]) -> int | None:
    found = [side for side in (0, 1) if not sides[side].isdisjoint(words)]
    return found[0] if len(found) == 1 else None


def flag_in(value: str) -> bool | None:
    return _TRUTH.get(value.lower())


def is_harmless(value: str) -> bool:
    return not value or bool(re.fullmatch(_HARMLESS, value))


def denies_arc(value: str, topic: Topic) -> bool:
    """Whether the value all but says that its edge is no plain arc from first to second node."""
    if topic is Topic.OTHER or is_harmless(value):
        return False
    turned = topic is Topic.DIRECTION and re.search(_TURNED, value)
    return bool(turned or re.fullmatch(_SYMBOL, value) or re.search(_NO_ARC, value))


def may_deny_arc(value: str, topic: Topic) -> bool:
    """Whether the value hints at that. Under any title it takes an arrow or a plain word."""
    if re.search(_ARROW, value) or re.search(_NO_ARC, value) or re.search(_TURNED, value):
        return True
    if topic is Topic.OTHER:
        return bool(re.fullmatch(_SYMBOL, value) and value.strip("-=\u2013\u2014"))
    return denies_arc(value, topic) or is_unsettled(value) or bool(re.search(_UNSURE, value))


def is_unsettled(value: str) -> bool:
    """Words for an edge whose direction is open."""
    return bool(re.search(_UNSETTLED, value))


def is_absent(value: str) -> bool:
    """Words for a pair without an edge."""
    return bool(re.match(r"(?i)(?:no(?:ne)?|false)$|absent|removed|rejected|independen", value))


ARC, REVERSED, UNDIRECTED, BIDIRECTED = "-->", "<--", "---", "<->"
#: Tetrad's mark for a pair that a bootstrap lists though it has no edge.
NO_EDGE = "..."

SPELLINGS = {f"{left}-{right}": f"{left}-{right}" for left in "-<o" for right in "->o"} | {
    "->": ARC,
    "→": ARC,
    "<-": REVERSED,
    "←": REVERSED,
    "--": UNDIRECTED,
    "-": UNDIRECTED,
    "\N{EN DASH}": UNDIRECTED,
    "\N{EM DASH}": UNDIRECTED,
    "<-->": BIDIRECTED,
    "↔": BIDIRECTED,
}
WORDS = {"directed": ARC, "undirected": UNDIRECTED, "bidirected": BIDIRECTED}
DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}")
GRAPHVIZ_KEYS = ("dir", "arrowhead", "arrowtail")
GRAPHVIZ_DIRS = ("forward", "back", "both", "none")
#: The marks that a flag stands for when it is false and when it is true.
FLAGS: dict[str, tuple[str | None, str | None]] = {
    "directed": (UNDIRECTED, ARC),
    "oriented": (UNDIRECTED, ARC),
    "undirected": (ARC, UNDIRECTED),
    "bidirected": (None, BIDIRECTED),
    "backward": (None, REVERSED),
}

_PHRASES = WORDS | {"oriented": ARC, "unoriented": UNDIRECTED}
# Under a title such as method, these mean something else.
_TITLED_WORDS = {
    **dict.fromkeys(("forward", "forwards", "fwd", "dir"), ARC),
    **dict.fromkeys(("backward", "backwards", "back", "reverse", "reversed"), REVERSED),
    **{"undir": UNDIRECTED, "bidir": BIDIRECTED},
}
# Words that add nothing to a mark, as in undirected_association.
_FILLERS = ("edge", "type", "arc", "link", "causal", "association")
_ENDS = {"tail": "-", "arrow": ">", "arrowhead": ">", "circle": "o", "null": "."}
_ENDS |= {"-": "-", ">": ">", "<": ">", "o": "o"}
# Attributes that state the mark outright, in order of preference.
_MARK_KEYS = ("edge_type", "type", "edge", "mark")
# Their values are names, which may look like anything.
_NAME_KEYS = ("id", "key", "name", "source", "target", "from", "to")


class UncertainMark(str):
    """A mark read in spite of an attribute that may say otherwise. `Builder` warns of it, once."""

    attribute: str

    def __new__(cls, mark: str, attribute: str = "") -> UncertainMark:
        uncertain = super().__new__(cls, mark)
        uncertain.attribute = attribute
        return uncertain


def mark_named(text: object) -> str | None:
    """The mark that a cell or an attribute spells, if any."""
    return (SPELLINGS.get(text) or WORDS.get(text.lower())) if isinstance(text, str) else None


def mirrored(mark: str) -> str:
    """The mark as seen from its other end."""
    return mark[::-1].translate(str.maketrans("<>", "><"))


def mark_in_words(text: str) -> str | None:
    """As `mark_named`, and also undirected_edge, TAIL-ARROW, "Directed (-->)" or "no edge"."""
    if mark := mark_named(text):
        return mark
    phrase, _, symbol = text.partition("(")
    words = words_of(phrase)
    if text == NO_EDGE or (words == ["no", "edge"] and not symbol):
        return NO_EDGE
    if not re.fullmatch(r"[A-Za-z]+(?:[-_. ][A-Za-z]+)* ?", phrase):
        return None
    mark = _PHRASES.get("".join(word for word in words if word not in _FILLERS))
    # Two words for the ends, as in TAIL-ARROW.
    if mark is None and len(words) == 2 and min(map(len, words)) > 1:
        mark = mark_of_ends(*words)
    return mark if not symbol or SPELLINGS.get(symbol.removesuffix(")")) == mark else None


def mark_under_title(text: str) -> str | None:
    """The mark of a word in a column or an attribute that is called direction, type or the like."""
    return _TITLED_WORDS.get(text.lower())


def end_named(text: str) -> str | None:
    """The mark at one end: - for TAIL, > for ARROW, o for CIRCLE, and a stop for Tetrad's NULL."""
    return _ENDS.get(text.lower().removeprefix("endpoint."))


def mark_of_ends(left: str, right: str) -> str | None:
    """The mark of an edge with these two ends, if both are known."""
    near, far = end_named(left), end_named(right)
    if near == far == ".":
        return NO_EDGE
    return SPELLINGS.get(f"{near}-".replace(">", "<") + str(far))


def flag_named(title: str) -> tuple[str | None, str | None] | None:
    """The entry of `FLAGS` for a title such as directed or is_directed."""
    return FLAGS.get("".join(words_of(title)).removeprefix("is"))


def mark_of_attributes(attributes: Mapping[str, Any], plain: str, line: int | None = None) -> str:
    """The mark of an edge whose attributes may overrule the graph's `plain` kind of edge.

    It is `UncertainMark` if an attribute that was not understood, or not followed, may bear on it.
    """
    # Most attributes are weights and looks.
    telling = {
        key: str(value)
        for key, value in attributes.items()
        if isinstance(key, str) and _may_tell(key, value)
    }
    if not telling:
        return plain
    # What each attribute says. Those that speak together do so under the first one's key.
    said = {key: _said(key, value) for key, value in telling.items() if key not in GRAPHVIZ_KEYS}
    if ends := _endpoint_keys(telling):
        said[ends[0]] = mark_of_ends(*(telling[key] for key in ends))
        del said[ends[1]]
    mark = _stated(telling, line)
    drawing = [key for key in GRAPHVIZ_KEYS if key in telling]
    if drawing and (mark is None or telling.get("dir", "none") in GRAPHVIZ_DIRS):
        said[drawing[0]] = _drawn(telling, plain, line)
        mark = mark or said[drawing[0]]
    known = [other for key, other in said.items() if other and topic_of(key) is not Topic.OTHER]
    if plain == UNDIRECTED:  # a skeleton may have kept the attributes of its arcs
        known = [other for other in known if other not in (ARC, REVERSED)]
    if ends and said[ends[0]]:
        known.insert(0, str(said[ends[0]]))
    # "Directed" does not say which way.
    if mark is None or (mark == ARC and REVERSED in known):
        mark = min(known, key=lambda other: other == ARC, default=plain)
    for key, other in said.items():
        if not _agrees(key, telling[key], other, mark):
            return UncertainMark(mark, f"{key}={brief(attributes[key])}")
    return mark


def _may_tell(key: str, value: object) -> bool:
    if topic_of(key) is not Topic.OTHER:
        return value is not None
    # A label that is a mark, or a word for one.
    return isinstance(value, str) and key not in _NAME_KEYS and _looks_like_a_mark(value[:40])


@lru_cache(maxsize=256)
def _looks_like_a_mark(value: str) -> bool:
    return value not in DASHES and bool(
        mark_in_words(value) or (len(value) > 1 and end_named(value))
    )


def _stated(attributes: Mapping[str, str], line: int | None) -> str | None:
    for key in _MARK_KEYS:
        if key in attributes and (mark := _said(key, attributes[key])):
            return mark
    if "edge_type" in attributes:
        raise error_at(line, f"unknown edge_type {brief(attributes['edge_type'])}")
    if flag_in(attributes.get("bidirected", "")):
        return BIDIRECTED
    return UNDIRECTED if flag_in(attributes.get("directed", "")) is False else None


def _drawn(attributes: Mapping[str, str], plain: str, line: int | None) -> str:
    """Graphviz: `dir` says which ends are drawn, `arrowtail` and `arrowhead` how."""
    drawn = attributes.get("dir") or ("none" if plain == UNDIRECTED else "forward")
    if drawn not in GRAPHVIZ_DIRS:
        raise error_at(line, f"unknown dir {brief(drawn)}")
    left = _end(attributes.get("arrowtail"), drawn in ("back", "both"), "<")
    right = _end(attributes.get("arrowhead"), drawn in ("forward", "both"), ">")
    return f"{left}-{right}"


def _end(shape: object, drawn: bool, arrow: str) -> str:
    # A circle counts even where Graphviz would not draw it: its writer meant a PAG.
    if shape in ("odot", "dot"):
        return "o"
    return arrow if drawn and shape != "none" else "-"


def _endpoint_keys(attributes: Mapping[str, str]) -> list[str]:
    """The attributes that hold the marks at the first and the second node, if there are two."""
    taken = (*_MARK_KEYS, *GRAPHVIZ_KEYS)
    keys = [key for key, value in attributes.items() if end_named(value) and key not in taken]
    if len(keys) == 2:
        for side_of in (role_of, place_of):
            if (sides := list(map(side_of, keys))) in ([0, 1], [1, 0]):
                return [keys[side] for side in sides if side is not None]
    return []


@lru_cache(maxsize=256)
def _said(key: str, value: str) -> str | None:
    """The mark that one attribute gives on its own."""
    flags, flag = flag_named(key), flag_in(value)
    if flags and flag is not None:
        return flags[flag]
    # In a signed network, the type "-" means inhibition.
    is_sign = value == "-" or (value in DASHES and key not in _MARK_KEYS)
    is_titled = topic_of(key) is not Topic.OTHER
    return (
        None
        if is_sign
        else mark_in_words(value) or (mark_under_title(value) if is_titled else None)
    )


@lru_cache(maxsize=256)
def _agrees(key: str, value: str, said: str | None, mark: str) -> bool:
    if said is None:
        topic = topic_of(key)
        if topic is Topic.DIRECTION:
            # reversed=False leaves the edge as it is.
            is_off = flag_in(value) is False and not {"reversed", "bidirected"}.isdisjoint(
                words_of(key)
            )
            return is_off or is_harmless(value)
        return not may_deny_arc(value, topic)
    if flag_in(value) is not None or (said == ARC and "directed" in value.lower()):
        return (said == ARC) == (mark in (ARC, REVERSED))
    return said == mark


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
# Most rows have none of these, and need no closer look.
_SOME_END = re.compile("|".join(_NODE_WORDS | _ROLES[0]))
_SUBJECTS = ((), ("gene",), ("feature",), ("protein",), ("factor",))
#: What stands above the numbers of rows.
CORNERS = ("", "id", "index", "name", "node", "row", "unnamed0")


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
    # Otherwise, two titles that differ only in the word for their side.
    sides: dict[tuple[str, ...], dict[int | None, int]] = {}
    for column, cell in enumerate(cells if _SOME_END.search(" ".join(words)) else ()):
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


def titles_of_arcs(row: Sequence[str]) -> float:
    """How surely a row is the header of a table of arcs; see `Use.titles`."""
    return 1 if end_columns(row) else 0.5 if likely_end_columns(row) else 0
