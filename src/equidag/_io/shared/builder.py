"""From the names and marked edges that a reader finds to a graph, and back to names for a writer.

What a source says beside its edges, such as the roles of nodes, is warned of here.
"""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from itertools import chain, count, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import REPAIR_CONFLICTS, Advice, Message
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.interrupts import polled
from equidag._base.names import tidy
from equidag._base.wording import brief, listing, quoted
from equidag._io.shared.marks import ARC, BIDIRECTED, NO_EDGE, REVERSED, UNDIRECTED, UncertainMark
from equidag._io.shared.options import Options, error_at
from equidag._structure.labels import is_missing
from equidag._structure.structure import Structure

# Only what reads back the same, so not 007, and what fits in 64 bits.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# Control characters, halves of surrogate pairs, and the two codes that XML forbids too.
CONTROL = re.compile("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def labels_of(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one, so that numbered nodes come back as they were written."""
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, polled(names))) else names


def check_labels(labels: Sequence[Hashable], warner: Warner, what: str = "nodes") -> None:
    """Refuse NaN, and warn once of names so alike that they may be one node typed in two ways."""
    if isinstance(labels, range):
        return
    first: dict[str, str] = {}
    twins = []
    for label in labels:
        if isinstance(label, str):
            if (twin := first.setdefault(_gist(label), label)) is not label:
                twins.append((twin, label))
        elif type(label) is not int and is_missing(label):
            raise InputError(f"{brief(label)} stands for a missing value and cannot name a node")
    if twins:
        more = f", as are {len(twins) - 5} more pairs" if len(twins) > 5 else ""
        warner.warn(
            f"{'; '.join(map(_twins, twins[:5]))} are different {what}{more}, though their names "
            "differ only in case, blanks, the form of a character or a final stop"
        )


def _gist(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", tidy(name)).removesuffix("\N{IDEOGRAPHIC FULL STOP}")
    return " ".join(name.casefold().split()).removesuffix(".").rstrip()


def _twins(pair: tuple[str, str]) -> str:
    """Two names, spelled out if they would look the same."""
    same = len({unicodedata.normalize("NFC", name) for name in pair}) == 1
    return " and ".join(
        brief(str(name)).encode("ascii" if same else "utf-8", "backslashreplace").decode()
        for name in pair
    )


def refuse_repeats(names: Iterable[Hashable], message: str) -> None:
    """Raise the message, with the first repeated name in place of {}."""
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(message.format(brief(name)))
        seen.add(name)


def is_printable(name: str) -> bool:
    return not CONTROL.search(name)


def names_to_write(
    graph: Structure, target: str, holds: Callable[[str], object] = is_printable
) -> list[str]:
    """The labels as text, provided that the target gives each back as it was."""
    names = [str(label) for label in graph.nodes]
    for name in names:
        if not holds(name):
            raise InputError(f"{target} cannot hold the name {brief(name)}; JSON holds any name")
    refuse_repeats(names, f"{target} cannot tell apart two labels that read {{}}")
    return names


def edge_lines(graph: Structure, names: Sequence[str], arc: str, edge: str) -> Iterator[str]:
    """Each edge through the template for its kind, in which {0} and {1} are the ends."""
    for template, ends in zip((arc, edge), graph.index_edges(), strict=True):
        tails, heads = (map(names.__getitem__, side) for side in ends.T.tolist())
        yield from polled(map(template.format, tails, heads))


def isolated(graph: Structure) -> list[int]:
    linked = {end for ends in graph.index_edges() for end in ends.ravel().tolist()}
    return [node for node in range(len(graph.nodes)) if node not in linked]


def refuse_two_cycles(graph: Structure, target: str) -> None:
    """For targets in which opposite arcs mean an undirected edge."""
    for ends in graph.opposite_arcs()[:1].tolist():
        a, b = (brief(graph.labels[end]) for end in ends)
        raise InputError(
            f"{target} cannot hold the cycle {a} -> {b} -> {a}: "
            "there, opposite arcs are an undirected edge"
        )


ABOUT_CIRCLES = (
    "A graph with circles is a PAG, as FCI returns: it stands for graphs with hidden variables, "
    "not for a class of DAGs on these nodes."
)
_LATENT = (
    "Write such a cause as a node with an arc to each end, and mark it as unobserved: in dagitty, "
    "u [latent] u -> a u -> b"
)


class Builder:
    """Collects the nodes and marked edges that a reader finds, and makes the graph of them.

    Opposite arcs are a cycle if the input has its `own_marks` for an undirected edge, and else they
    are such an edge. The first `nodes` keep their order.
    """

    def __init__(
        self, options: Options, own_marks: bool = False, nodes: Iterable[Hashable] = ()
    ) -> None:
        self.own_marks, self.warner = own_marks, options.warner
        #: Whether <-> can only mean a hidden common cause, and not tests that disagree.
        self.has_hidden_causes = False
        self.positions: dict[Any, int] = dict(polled(zip(dict.fromkeys(polled(nodes)), count())))
        self._roles: dict[str, dict[int, None]] = {}
        self._bidirected, self._drops_loops = options.bidirected, options.drops_loops
        self._arcs, self._edges = array("i"), array("i")
        self._others: list[tuple[int, str, int, int | None]] = []
        self._uncertain: list[tuple[int, UncertainMark, int, int | None]] = []

    def node(self, name: Hashable) -> int:
        return self.positions.setdefault(name, len(self.positions))

    def mark(self, name: Hashable, role: str) -> None:
        self._roles.setdefault(role, {})[self.node(name)] = None

    def edge(self, left: Hashable, mark: str, right: Hashable, line: int | None = None) -> None:
        """Add an edge, and its ends if they are new. `graph` judges the marks that no DAG has."""
        positions = self.positions
        a = positions.setdefault(left, len(positions))
        b = positions.setdefault(right, len(positions))
        if a == b:
            if self._drops_loops:
                return
            raise error_at(line, f"a self-loop on {brief(left)}")
        if type(mark) is UncertainMark:
            self._uncertain.append((a, mark, b, line))
        if mark == ARC:
            self._arcs.extend((a, b))
        elif mark == UNDIRECTED:
            self._edges.extend((a, b))
        elif mark == REVERSED:
            self._arcs.extend((b, a))
        elif mark != NO_EDGE:
            self._others.append((a, mark, b, line))

    def edges(self, tails: list[Any], marks: list[str], heads: list[Any], lines: list[int]) -> None:
        """Add the rows of a table. If all have one mark, no loop in Python is needed."""
        places = map(self.positions.get, chain(tails, heads), repeat(-1))
        ends = np.fromiter(polled(places), np.intc).reshape(2, -1)
        if (
            len(set(marks)) == 1
            and marks[0] in (ARC, UNDIRECTED)
            and (ends[0] != ends[1]).all()
            and ends.min() >= 0
        ):
            self.numbered_edges(ends.T, marks[0])
        else:
            for edge in zip(tails, marks, heads, lines, strict=True):
                self.edge(*edge)

    def declared_edge(self, left: Any, mark: str, right: Any, line: int | None = None) -> None:
        """An edge of a format that lists its nodes, where a new name means a damaged file."""
        for name in (left, right):
            if name not in self.positions:
                raise error_at(line, f"an edge names {brief(name)}, which is not among the nodes")
        self.edge(left, mark, right, line)

    def numbered_edges(self, ends: NDArray[Any], mark: str) -> None:
        """Many edges with one mark, between positions in the labels that `graph` will get."""
        if mark in (ARC, REVERSED, UNDIRECTED):
            pairs = (ends[:, ::-1] if mark == REVERSED else ends).astype(np.intc)
            (self._edges if mark == UNDIRECTED else self._arcs).frombytes(pairs.tobytes())
        else:
            self._others += [(a, mark, b, None) for a, b in ends.tolist()]

    def graph(self, labels: Sequence[Hashable] | None = None) -> Structure:
        """The graph; without `labels`, the nodes are names from a text."""
        if labels is None:
            labels = labels_of(list(self.positions))
        self._refuse_other_marks(labels)
        check_labels(labels, self.warner)
        self._warn_of_uncertain(labels)
        arcs, edges = (
            np.array(ends, np.int32).reshape(-1, 2) for ends in (self._arcs, self._edges)
        )
        softened = np.empty((0, 2), np.int32)
        if self._others and self._bidirected == "undirected":
            # Beside an arc between the same nodes, <-> adds nothing to the skeleton.
            joined = set(map(frozenset, arcs.tolist()))
            pairs = [(a, b) for a, _, b, _ in self._others if frozenset((a, b)) not in joined]
            softened = np.array(pairs, np.int32).reshape(-1, 2)
        # An input with an undirected edge evidently has its own mark for one.
        if self.own_marks or len(edges):
            graph = Structure.from_indices(labels, arcs, np.concatenate([edges, softened]))
        else:
            both_ways = np.concatenate([arcs, softened, softened[:, ::-1]])
            graph = Structure.from_index_arcs(labels, both_ways)
        if self._others and self._bidirected == "conflict":
            graph = self._with_conflicts(graph)
        graph.roles = {role: tuple(labels[at] for at in ats) for role, ats in self._roles.items()}
        return graph

    def _with_conflicts(self, graph: Structure) -> Structure:
        """Each <-> as two arcs: an arrowhead at both ends, whatever else joins the nodes."""
        pairs = [pair for a, _, b, _ in self._others for pair in ((a, b), (b, a))]
        arcs, edges = graph.index_edges()
        conflicts = set(pairs)
        kept = [edge for edge in edges.tolist() if tuple(edge) not in conflicts]
        graph = Structure.from_indices(graph.labels, np.concatenate([arcs, pairs]), np.array(kept))
        graph.keeps_conflicts = True
        return graph

    def _warn_of_uncertain(self, labels: Sequence[Hashable]) -> None:
        if self._uncertain:
            attributes = dict.fromkeys(mark.attribute for _, mark, _, _ in self._uncertain)
            self.warner.warn(
                f"{listing(attributes, most=5)} may bear on direction, but was passed over in "
                f"reading the {_listed(self._uncertain, labels)}; to mark an edge, give it an "
                'edge_type such as "-->" or "---"'
            )

    def _refuse_other_marks(self, labels: Sequence[Hashable]) -> None:
        """Refuse circles, and <-> unless the user has said what becomes of it."""
        if circled := [edge for edge in self._others if edge[1] != BIDIRECTED]:
            raise InputError(f"circle marks on {_listed(circled, labels)}. {ABOUT_CIRCLES}")
        if not self._others:
            return
        found = f"bidirected {_listed(self._others, labels)}"
        if self.has_hidden_causes and self._bidirected == "error":
            raise InputError(f"{found}, which stands for a hidden common cause. {_LATENT}")
        if self.has_hidden_causes and self._bidirected == "conflict":
            self.warner.warn(
                f"the {found} is a hidden common cause, which a repair would lose. {_LATENT}"
            )
        elif self._bidirected == "error":
            raise InputError(
                Message(
                    f"{found}. No DAG has such an edge, so the graph is no class of DAGs: <-> may "
                    f"stand for a hidden common cause. {_LATENT}. If it is from PC, and stands for "
                    "tests that contradict each other, choose ",
                    Advice("bidirected", ("undirected", "drop")),
                    ". To settle such conflicts with the least change, use ",
                    REPAIR_CONFLICTS,
                    ".",
                )
            )


def _listed(edges: Sequence[tuple[int, str, int, int | None]], labels: Sequence[Hashable]) -> str:
    distinct = list({frozenset((edge[0], edge[2])): edge for edge in edges}.values())
    named = [
        f"{brief(labels[a])} {mark} {brief(labels[b])}" + (f" (line {line})" if line else "")
        for a, mark, b, line in distinct[:10]
    ]
    more = f" and {len(distinct) - 10} more" if len(distinct) > 10 else ""
    return f"edge{'s' * (len(distinct) > 1)} {', '.join(named)}{more}"


UNOBSERVED, SELECTED, TREATMENT, OUTCOME = "unobserved", "selected", "treatment", "outcome"


def warn_of_unobserved(nodes: Sequence[Hashable], warner: Warner = PLAIN) -> None:
    if nodes:
        warner.warn(
            "some nodes are marked as latent, but the graph holds them like any other: pass "
            f"unobserved=[{quoted(nodes)}] to adjustment, effects and check_fit"
        )


def warn_of_selected(nodes: Sequence[Hashable], warner: Warner = PLAIN) -> None:
    if nodes:
        warner.warn(
            f"the sample is marked as selected by {quoted(nodes)}. Adjustment ignores selection, "
            "so an effect may be biased even with a set that it calls valid"
        )


def warn_of_triples(triples: Collection[Collection[Hashable]], warner: Warner) -> None:
    if triples:
        warner.warn(
            f"the search left open whether {listing(map(brief, map(tuple, triples)), most=5)} "
            "are colliders (ambiguous triples); the edges were read as they stand, so the class "
            "may be another"
        )


def refuse_selection_edges(edges: Sequence[tuple[Hashable, Hashable]], kind: str) -> None:
    if edges:
        raise InputError(
            f"in a {kind}, the edge {brief(edges[0][0])} -- {brief(edges[0][1])} stands for "
            "selection bias, not for an arc of unknown direction, so the graph is no class of DAGs"
        )
