"""Knowledge, gathered into the arguments of `EquivalenceClass.given`, and Tetrad's files of it.

Those have `/knowledge`, then sections of tiers, pairs and groups, which all others come down to.
"""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import groupby
from typing import Any, NamedTuple

from equidag._base.errors import PLAIN, LimitError, Pair, Warner
from equidag._base.lazy import lazy
from equidag._base.names import NameIndex, folded, tidy
from equidag._base.wording import brief, listing, quoted
from equidag._io.shared import options as limits
from equidag._io.shared.options import error_at
from equidag._structure.structure import Structure

Nodes = Collection[Hashable]


class Rules(NamedTuple):
    """What an object of pgmpy or causal-learn states."""

    required: dict[Pair, None]
    forbidden: dict[Pair, None]
    #: The number of the tier of each name.
    tiers: Mapping[Any, int]
    #: Tails and heads, all arcs between which are forbidden.
    groups: list[tuple[Nodes, Nodes]]
    #: Arcs that are required only where there is an edge.
    directing: Sequence[Pair] = ()
    #: The tiers with no edge inside.
    closed: Collection[int] = ()


class Knowledge:
    """Statements about a graph's nodes. With the graph, groups are spelled out for edges only."""

    def __init__(
        self,
        nodes: Iterable[Hashable],
        graph: Structure | None = None,
        warner: Warner = PLAIN,
        is_for_search: bool = False,
    ) -> None:
        """Begin with no statement. The `warner` gives the warnings of `keywords`.

        For a search, the graph's edges do not count: any may yet be found.
        """
        self._is_for_search = is_for_search
        self.names, self._warner = NameIndex(nodes), warner
        self._required: dict[Pair, None] = {}
        # Whitelisted both ways: the edge is there, and its direction is open.
        self._joined: dict[Pair, None] = {}
        # Forbidden by name; by a group, a wildcard or a tier's mark; and by an order of tiers.
        self._listed: dict[Pair, None] = {}
        self._implied: dict[Pair, None] = {}
        self._backward: dict[Pair, None] = {}
        self._tiers: list[list[Hashable]] = []
        # Under "not_causes" and "causes".
        self._paths: dict[str, dict[Pair, None]] = {}
        self._work = 0
        self._neighbours: dict[Hashable, list[Hashable]] | None = None
        if graph is not None and not is_for_search:
            self._neighbours = {node: [] for node in graph.nodes}
            for a, b in (*graph.directed, *graph.undirected):
                self._neighbours[a].append(b)
                self._neighbours[b].append(a)

    @property
    def has_graph(self) -> bool:
        return self._neighbours is not None

    def is_part_of_a_name(self, word: str) -> bool:
        return word.strip(",") in self._words

    @lazy
    def _words(self) -> set[str]:
        return {word for node in self.names.labels for word in re.split(r"[\s,]+", str(node))}

    def nodes(self, names: Iterable[Any], wildcards: bool = False) -> dict[Hashable, None]:
        """The nodes that the names stand for. A name that stands for none is noted."""
        found: dict[Hashable, None] = {}
        for name in map(str, names):
            is_pattern = wildcards and "*" in name and not self.names.exactly(name)
            found |= (is_pattern and self._matching(name)) or dict.fromkeys(
                self.names.found([name])
            )
        return found

    def _matching(self, pattern: str) -> dict[Hashable, None]:
        """Tetrad has stops in the place of blanks."""
        self._spend(len(self.names.labels))
        # Only * is a wildcard here, so fnmatch's others are escaped.
        fits = re.compile(fnmatch.translate(re.sub(r"[\[?]", r"[\g<0>]", pattern))).match
        return {
            n: None for n in self.names.labels if fits(str(n)) or fits(str(n).replace(" ", "."))
        }

    def arcs(self, named: Iterable[Any]) -> dict[Pair, None]:
        """The pairs of nodes that pairs of names stand for."""
        ends = ((self.nodes([a]), self.nodes([b])) for a, b in named)
        return {pair: None for tails, heads in ends for pair in self._pairs(tails, heads)}

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > limits.MAX_GROUP_EDGES:
            raise LimitError(
                f"groups, tiers and wildcards stand for more than {limits.MAX_GROUP_EDGES:,} pairs"
            )

    def _pairs(self, tails: Nodes, heads: Nodes) -> dict[Pair, None]:
        self._spend(len(tails) * len(heads))
        return {(tail, head): None for tail in tails for head in heads if tail != head}

    def require(self, tails: Nodes, heads: Nodes) -> None:
        self._required |= self._pairs(tails, heads)

    def forbid(self, tails: Nodes, heads: Nodes) -> None:
        self._listed |= self._pairs(tails, heads)

    def forbid_groups(self, tails: Nodes, heads: Nodes) -> None:
        """A required arc is an exception to these."""
        self._implied |= self.between(tails, heads)

    def between(self, tails: Nodes, heads: Nodes) -> dict[Pair, None]:
        """The pairs that can matter. `heads` must be quick to search."""
        if self._neighbours is None:
            return self._pairs(tails, heads)
        self._spend(sum(len(self._neighbours[tail]) for tail in tails))
        return {(a, b): None for a in tails for b in self._neighbours[a] if b in heads}

    def order(self, tiers: Sequence[Nodes]) -> None:
        """Forbid the arcs into earlier tiers. `given` takes one order; others become pairs."""
        tiers = [tier for tier in tiers if tier]
        if len(tiers) > 1 and not self._tiers:
            self._tiers = [list(tier) for tier in tiers]
        else:
            self._backward |= self.backward(tiers)

    def backward(self, tiers: Sequence[Nodes]) -> dict[Pair, None]:
        """The pairs from a later tier to an earlier one."""
        earlier, pairs = dict[Hashable, None](), dict[Pair, None]()
        for tier in tiers:
            pairs |= self.between(tier, earlier)
            earlier |= dict.fromkeys(tier)
        return pairs

    def add_tiers(self, tiers: Iterable[Iterable[Any]]) -> None:
        self.order([self.nodes(names) for names in tiers])

    def add_list(self, listed: Structure, kind: str) -> None:
        """The edges of a blacklist or whitelist, in which an undirected edge is both arcs."""
        pairs = (*listed.directed, *listed.undirected, *(edge[::-1] for edge in listed.undirected))
        if kind == "forbidden":
            self._listed |= self.arcs(pairs)
        elif kind == "required":
            self._whitelist(self.arcs(pairs))
        else:
            self.add_paths(self.arcs(pairs), kind)

    def add_paths(self, pairs: Iterable[Pair], kind: str) -> None:
        """Pairs of nodes. The `kind` is "not_causes" or "causes"."""
        self._paths.setdefault(kind, {}).update(dict.fromkeys(pairs))

    def _whitelist(self, arcs: Collection[Pair]) -> None:
        for a, b in arcs:
            (self._joined if (b, a) in arcs else self._required)[a, b] = None

    def add_rules(self, rules: Rules) -> None:
        """Those of another library's object. There, whatever forbids an arc wins."""
        level = {n: at for name, at in rules.tiers.items() for n in self.nodes([name])}
        ranked = groupby(sorted(level, key=lambda node: (level[node], repr(node))), level.get)
        tiers = {at: dict.fromkeys(tier) for at, tier in ranked}
        self.order(list(tiers.values()))
        self._listed |= rules.forbidden
        groups = [*rules.groups, *((tiers[at], tiers[at]) for at in tiers if at in rules.closed)]
        self._implied |= {pair: None for group in groups for pair in self.between(*group)}
        kept = {
            (a, b): None
            for a, b in (*rules.required, *rules.directing)
            if (a, b) not in rules.forbidden
            and not (a in level and b in level and level[a] > level[b])
            and not any(a in tails and b in heads for tails, heads in groups)
        }
        self._warn_of_both(
            [pair for pair in rules.required if pair not in kept],
            "As in pgmpy and causal-learn, forbidden wins",
        )
        if self._is_for_search:
            # To direct an edge if it is there is to forbid its reverse.
            directing = {arc for arc in rules.directing if arc in kept} - rules.required.keys()
            self._implied |= {
                (b, a): None for a, b in kept if (a, b) in directing and (b, a) not in kept
            }
            kept = {arc: None for arc in kept if arc not in directing}
        self._whitelist(kept)

    def _warn_of_both(self, both: list[Pair], verdict: str) -> None:
        if both:
            arcs = listing((f"{brief(a)} -> {brief(b)}" for a, b in both), most=6)
            self._warner.warn(f"required and forbidden: {arcs}. {verdict}")

    def keywords(self, also_required: Iterable[Pair] = ()) -> dict[str, Any]:
        """The arguments of `given`, with warnings of unknown names and of clashes.

        `also_required` are arcs that were stated elsewhere. `not_causes`, and `causes` for
        `weighted`, are keys only if a source of that kind was added.
        """
        self.names.note_respelled(has_stops=True, warner=self._warner)
        if absent := self.names.absent:
            self._warner.warn(
                f"the graph has no node {quoted(absent)}; "
                f"the knowledge about {'them' if len(absent) > 1 else 'it'} is left out"
            )
        if self._joined and self._is_for_search:
            edges = {frozenset(pair): pair for pair in self._joined}.values()
            self._warner.warn(
                "a search can require an arc, but not an edge that is whitelisted both ways, so "
                "that is left to the data: "
                + listing((f"{brief(a)} -- {brief(b)}" for a, b in edges), most=6)
            )
        wanted = self._required | self._joined
        self._warn_of_both(
            [pair for pair in self._listed if pair in wanted],
            "As in bnlearn and Tetrad, required wins",
        )
        forbidden = [pair for pair in self._listed if pair not in wanted]
        required = [*self._required, *self._missing_edges(), *also_required]
        wanted |= dict.fromkeys(required)
        forbidden += [pair for pair in self._implied if pair not in wanted]
        return {
            "required": required,
            "forbidden": [*dict.fromkeys([*forbidden, *self._backward])],
            "tiers": self._tiers,
            **{kind: list(pairs) for kind, pairs in self._paths.items()},
        }

    def _missing_edges(self) -> list[Pair]:
        """Whitelisted edges that the graph lacks. As required arcs, `given` reports them."""
        if self._neighbours is None or not self._joined:
            return []
        edges = {(a, b) for a, others in self._neighbours.items() for b in others}
        return [pair for pair in self._joined if pair not in edges]


_SECTION = re.compile(
    r"(?i)(addtemporal|(?:forbid|require)direct|(?:forbidden|required)group)$|(tierstructure)\b"
)
_START = r"(?mi)^[ \t]*/knowledge"
_TITLES = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
# The number of a tier, its marks and its names.
_TIER = re.compile(r"([0-9]{1,9})([*-]*)(?:[\s,]+(.*))?")


class _NumberedLine(NamedTuple):
    number: int
    text: str


def is_tetrads(text: str) -> bool:
    """It may follow the declarations of variables, or their data."""
    first = next(_lines(text[:100_000]), _NumberedLine(0, "")).text
    has_section = "/" in text and re.search(_START, text)
    return bool(has_section or _SECTION.match(re.split(r"\s+(?://|#)", first)[0]))


def _lines(text: str) -> Iterator[_NumberedLine]:
    for number, line in enumerate(map(tidy, text.split("\n")), 1):
        if line and not re.match(r"//|#(?:\s|$)", line):
            yield _NumberedLine(number, line)


def _without_comment(line: str, knowledge: Knowledge) -> str:
    """A // or a # begins one, unless it is in quotes or in the name of a node."""
    for word in re.finditer(r'"[^"]*"|[^\s",]+', line) if "#" in line or "//" in line else ():
        found = re.search("^#|//", word[0])
        is_inside = line[word.start() - 1 : word.start()] == "," and word[0][0] == "#"
        if found and not (word[0][0] == '"' or is_inside or knowledge.is_part_of_a_name(word[0])):
            return line[: word.start() + found.start()].rstrip()
    return line


def _refuse_misspelt(line: _NumberedLine, knowledge: Knowledge) -> None:
    """It would pass for names, and the lines below it for a part of the section above."""
    if len(line.text) < 25 and not any(map(knowledge.is_part_of_a_name, line.text.split())):
        for title in get_close_matches(folded(line.text), _TITLES, n=1, cutoff=0.75):
            raise error_at(line.number, f"{brief(line.text)} is no section; did you mean {title}?")


def add_tetrads(text: str, knowledge: Knowledge) -> None:
    """Add the sections of a file of Tetrad's knowledge. All addtemporal sections are one order."""
    if start := re.search(_START, text):
        # What comes before is dropped, but the lines keep their numbers.
        text = "\n" * text.count("\n", 0, start.start()) + text[start.start() :]
    cut = (
        _NumberedLine(number, _without_comment(line, knowledge)) for number, line in _lines(text)
    )
    lines, commas = [line for line in cut if line.text], False
    if lines[0].text.lower().startswith("/knowledge"):
        commas = "comma" in lines.pop(0).text.lower()
    reader = _TetradSections(knowledge, commas)
    temporal: list[_NumberedLine] = []
    sections: list[tuple[str, list[_NumberedLine]]] = [("addtemporal", temporal)]
    body = None
    for line in lines:
        if heading := _SECTION.match(line.text):
            title = (heading[1] or heading[2]).lower()
            body = temporal if title == "addtemporal" else []
            if body is not temporal:
                sections.append((title, body))
            continue
        _refuse_misspelt(line, knowledge)
        if body is None:
            raise error_at(
                line.number,
                f"expected addtemporal, forbiddirect or another section, not {brief(line.text)}",
            )
        body.append(line)
    for title, body in sections:
        if title.endswith("direct"):
            reader.pairs(body, title)
        elif title.endswith("group"):
            reader.groups(body, title)
        else:
            reader.tiers(body)


class _TetradSections(NamedTuple):
    """Adds the lines of each kind of section to the knowledge."""

    knowledge: Knowledge
    #: Whether commas alone separate the names, which may then have blanks.
    commas: bool

    def names(self, text: str) -> list[str]:
        """Tetrad is told the separator; here it is a blank, or a tab or comma if that fits."""
        cells = [cell.strip() for cell in text.split("\t") if cell.strip()]
        if "\t" in text and all(map(self.knowledge.names.exactly, cells)):
            return cells
        bare = r'[^,"\s][^,]*' if self.commas else r"\S+"
        names: list[str] = []
        for in_quotes, word in re.findall(rf'"([^"]*)"|({bare})', text):
            whole = in_quotes or self.commas or self.knowledge.names.exactly(word)
            names += [in_quotes or word.strip()] if whole else word.split(",")
        return [name for name in names if name]

    def nodes(self, names: list[str]) -> dict[Hashable, None]:
        return self.knowledge.nodes(names, wildcards=True)

    def state(self, title: str, tails: list[str], heads: list[str]) -> None:
        add = self.knowledge.require if title.startswith("require") else self.knowledge.forbid
        names = [*tails, *heads]
        is_one_arc = len(names) == 2 and all(
            self.knowledge.names.exactly(n) or "*" not in n for n in names
        )
        if title.startswith("forbid") and not is_one_arc:
            add = self.knowledge.forbid_groups
        add(self.nodes(tails), self.nodes(heads))

    def pairs(self, lines: list[_NumberedLine], title: str) -> None:
        for number, text in lines:
            names = self.names(text)
            if len(names) != 2:
                raise error_at(number, f"expected two names in {title}, not {brief(text)}")
            if title == "requiredirect" and names[0] == names[1] and "*" not in names[0]:
                raise error_at(number, f"a self-loop on {brief(names[0])}")
            self.state(title, names[:1], names[1:])

    def groups(self, lines: list[_NumberedLine], title: str) -> None:
        if len(lines) % 2:
            raise error_at(lines[-1].number, "a group needs a line of tails and a line of heads")
        for tails, heads in zip(lines[::2], lines[1::2], strict=True):
            self.state(title, self.names(tails.text), self.names(heads.text))

    def tiers(self, lines: list[_NumberedLine]) -> None:
        """Order the tiers by their numbers, and follow their marks.

        A * forbids the arcs within a tier, and a - those to any tier beyond the next.
        """
        tiers: dict[int, dict[Hashable, None]] = {}
        tier_of: dict[Hashable, int] = {}
        marked: set[tuple[int, str]] = set()
        for line in lines:
            found = _TIER.fullmatch(line.text)
            if not found:
                raise error_at(line.number, f'expected a tier like "1 a b", not {brief(line.text)}')
            number, nodes = int(found[1]), self.nodes(self.names(found[3] or ""))
            for node in nodes:
                if tier_of.setdefault(node, number) != number:
                    raise error_at(line.number, f"{brief(node)} is in tier {tier_of[node]} too")
            tiers.setdefault(number, {}).update(nodes)
            marked.update((number, mark) for mark in found[2])
        numbers = sorted(tiers)
        self.knowledge.order([tiers[number] for number in numbers])
        beyond_next: dict[Hashable, None] = {}
        waiting = numbers.copy()
        for number in reversed(numbers):
            while waiting[-1] > number + 1:
                beyond_next |= tiers[waiting.pop()]
            if (number, "*") in marked:
                self.knowledge.forbid_groups(tiers[number], tiers[number])
            if (number, "-") in marked:
                self.knowledge.forbid_groups(tiers[number], beyond_next)
