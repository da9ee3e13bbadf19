"""Repairing a graph that stands for no DAG."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from time import monotonic
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.arguments import generator
from equidag._base.errors import InputError, Pair
from equidag._base.lazy import lazy
from equidag._base.released import exported
from equidag._base.report import IN_PYTHON, Columns, Report, Style, Tabular, by_column
from equidag._base.wording import brief
from equidag._drawing.highlight import Highlight, Note
from equidag._graph import Graph, unwrap, wrap
from equidag._inputs import GraphResult, knowledge_about, structure_of
from equidag._members.partial_order import DEFAULT_BUDGET
from equidag._members.prepared import Prepared
from equidag._orientation.closure import extension_order, shared_arcs
from equidag._orientation.knowledge import (
    known_arcs,
    unavoidable_paths,
    vertex_pairs,
    without_paths,
)
from equidag._repair.account import RepairSummary, Triple
from equidag._repair.nearest import nearest
from equidag._repair.paths import nearest_without, turned
from equidag._repair.proof import solver_library
from equidag._shares.paths import paths_of
from equidag._structure.structure import Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._base.arguments import Seed

_FOREVER = 1e9  # seconds


@exported
@dataclass(frozen=True, repr=False)
class Repair(GraphResult, Tabular):
    """The class nearest to a graph, and what was changed to get there.

    `repair` returns it. It prints as a short account, and `draw` marks the changed edges.
    Functions that take a graph take it for its `graph`. `to_pandas` has a row for each edge whose
    marks have changed: a, b, and the marks before and after, such as ``<->`` and ``->``.

    Attributes
    ----------
    graph : Graph
        A CPDAG on the skeleton of the input, narrowed by the knowledge if there is any.
    added, removed : tuple of (a, collider, b)
        The v-structures that only `graph` has, and those that only the input has.
    reversed : tuple of (tail, head)
        The arcs, as the input has them, that the nearest DAG turns round. In `graph` such an
        edge may be undirected. An edge with two arrowheads is a conflict, and is not listed.
    lower_bound : int
        No DAG on the skeleton that obeys the knowledge changes fewer v-structures.

    Examples
    --------
    >>> fix = repair(Graph(directed=[("a", "b"), ("b", "c"), ("c", "a")]))
    >>> fix.cost, len(fix.reversed), len(fix.graph.undirected)
    (0, 1, 3)
    """

    graph: Graph
    added: tuple[Triple, ...]
    removed: tuple[Triple, ...]
    reversed: tuple[Pair, ...]
    lower_bound: int
    # Stored pickles name these fields too. The arrays hold positions in `graph.nodes`.
    _input: Graph
    _known: NDArray[np.int32] = field(compare=False)
    _order: NDArray[np.int32] = field(compare=False)
    _ties: tuple[NDArray[np.int32], ...] = field(compare=False)
    #: The pairs of `not_causes`, if there are any. Pickles up to release 0.3.0 lack it.
    _absent: NDArray[np.int32] | None = field(default=None, compare=False)

    @property
    def cost(self) -> int:
        """The number of changed v-structures, ``len(added) + len(removed)``."""
        return len(self.added) + len(self.removed)

    @property
    def optimal(self) -> bool:
        """Whether `lower_bound` proves that `cost` is the least. If not, it still may be."""
        return self.cost == self.lower_bound

    @lazy
    def alternatives(self) -> tuple[Graph, ...]:
        """Up to 20 other classes of the same `cost` that the search met, in the form of `graph`.

        There may be more. Those that reverse the fewest arcs come first.
        """
        graph = unwrap(self.graph)
        # Each is kept as the arcs that it turns round.
        dags = (turned(graph, self._order, arcs) for arcs in self._ties)
        return tuple(
            _class_of(dag, extension_order(dag), self._known, self._absent) for dag in dags
        )

    def __str__(self) -> str:
        summary = self._summary
        ties = summary.ties([unwrap(other) for other in self.alternatives])
        return "\n".join([summary.headline(), *summary.details(), *ties])

    def __repr__(self) -> str:
        proof = "proved least" if self.optimal else f"lower bound {self.lower_bound}"
        return (
            f"<Repair: cost {self.cost} ({proof}), {len(self.added)} added, "
            f"{len(self.removed)} removed, {len(self.reversed)} reversed>"
        )

    def _columns_(self) -> Columns:
        return by_column(("a", "b", "before", "after"), self._summary.changes())

    def _report_(self, style: Style) -> Report:
        summary = self._summary
        rows = [(f"{a} {old} {b}", f"{a} {new} {b}") for a, b, old, new in summary.changes()]
        title, *remarks = str(self).split("\n")
        return Report(title, ("before", "after"), "<<", rows, len(rows), remarks)

    def _record_(self, style: Style) -> dict[str, Any]:
        def edges(graph: Graph) -> dict[str, Any]:
            return {key: getattr(graph, key) for key in ("nodes", "directed", "undirected")}

        keys = "cost", "lower_bound", "optimal", "added", "removed", "reversed"
        return {key: getattr(self, key) for key in keys} | {
            "account": str(self),
            "graph": edges(self.graph),
            "alternatives": [*map(edges, self.alternatives)],
        }

    def _scene_(self) -> tuple[Graph, Highlight]:
        return self.graph, self._highlight()

    @property
    def _summary(self) -> RepairSummary:
        before, after, changes = unwrap(self._input), unwrap(self.graph), (self.added, self.removed)
        is_informed = len(self._known) > 0 or self._absent is not None
        return RepairSummary(before, after, *changes, self.reversed, self.lower_bound, is_informed)

    def _highlight(self) -> Highlight:
        """The changed edges and colliders, for a picture."""
        summary = self._summary
        return Highlight(
            {collider: "changed" for _, collider, _ in self.added + self.removed},
            {
                frozenset((a, b)): Note("changed", f" (was {a} {old} {b})")
                for a, b, old, _ in summary.changes()
            },
            [summary.headline()],
            {"changed": "gained or lost a v-structure"},
            {"changed": "had other marks before"},
        )

    def _repr_html_(self) -> str:
        from equidag._drawing.picture import notebook_image

        # A notebook shows one form only, so this has the picture as well as the table.
        drawn = notebook_image(unwrap(self.graph), self._highlight()._replace(captions=()))
        return drawn + self._report_(IN_PYTHON).html()

    def _repr_svg_(self) -> str | None:
        from equidag._drawing.picture import notebook_svg

        return notebook_svg(unwrap(self.graph), self._highlight())


def repair(
    x: Any,
    *,
    required: Iterable[Pair] = (),
    forbidden: Iterable[Pair] = (),
    tiers: Iterable[Iterable[Hashable]] = (),
    not_causes: Iterable[Pair] = (),
    exact: bool = False,
    time_limit: float = 60,
    seed: Seed = 0,
) -> Repair:
    """The nearest class of DAGs to a graph that stands for none.

    The skeleton is kept. Among the DAGs on it, the nearest has the fewest changed v-structures,
    and then the fewest reversed arcs. The search may miss it; `Repair.optimal` says whether the
    number of v-structures is proved least, and says nothing of the arcs. A graph that has an
    extension that obeys the knowledge comes back as its class, at cost 0. The nearest class need
    not be nearer the truth, and there are often several: `check_fit` holds each against the data.

    Parameters
    ----------
    x : graph
        Anything that `as_graph` takes. An edge ``<->``, or two opposite arcs in a `Graph`, is a
        conflict to settle: it has an arrowhead at each end.
    required, forbidden : iterable of (tail, head), optional
        Arcs that the repaired DAGs must have, and must not have.
    tiers : iterable of iterables of nodes, optional
        No arc may point into an earlier tier.
    not_causes : iterable of (a, b), optional
        The repaired DAGs have no directed path from a to b.
    exact : bool, default False
        Go on from the search's answer with OR-Tools' CP-SAT, until the cost is proved least.
        The time that is left goes to reversing fewer arcs, unless the search has proved the cost
        and over 5,000 edges are left to it. This needs the extra ``exact``.
    time_limit : float, default 60
        With `exact`, the seconds after which the solver stops with the best found and its bound.
        The search itself does a fixed amount of work, and is never cut short.
    seed : int or numpy.random.Generator, default 0
        Another seed may give another of several equally near classes.

    Returns
    -------
    Repair
        The class, as ``.graph``, and what was changed.

    Raises
    ------
    NoExtensionError
        If the knowledge has a cycle, requires an arc between nodes that are not adjacent, or
        leaves no way to avoid the paths of `not_causes`.
    InputError
        If the graph has circle marks, an argument is malformed, or `exact` lacks its extra.
    LimitError
        If the graph is too dense, or millions of v-structures would change, or no way to avoid
        those paths is found.

    Examples
    --------
    >>> square = Graph(undirected=[("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
    >>> fix = repair(square, required=[("a", "b"), ("c", "b")])
    >>> fix.added, fix.cost, fix.optimal
    ((('a', 'b', 'c'),), 1, True)
    >>> count(fix.graph)
    3

    References
    ----------
    D. Dor and M. Tarsi (1992). A simple algorithm to construct a consistent extension of a
    partially oriented graph.
    """
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit >= 0:
        raise InputError(f"time_limit must be 0 or more seconds, not {brief(time_limit)}")
    if exact:
        solver_library()
    deadline = monotonic() + min(time_limit, _FOREVER) if exact else None
    graph = structure_of(x, None, "conflict")
    knowledge = knowledge_about(graph, required, forbidden, tiers, not_causes=not_causes)
    known, stream = known_arcs(graph, **knowledge), int(generator(seed).integers(2**63))
    if "not_causes" in knowledge:
        absent = vertex_pairs(graph, knowledge["not_causes"], "not_causes")
        best = nearest_without(graph, known, absent, partial(_without, absent), stream, deadline)
        if best is None:
            raise unavoidable_paths(graph, absent)
    else:
        absent, best = None, nearest(graph, known, stream, deadline)

    def labelled(rows: NDArray[np.int32]) -> tuple[Any, ...]:
        return tuple(tuple(graph.labels[vertex] for vertex in row) for row in rows.tolist())

    return Repair(
        _class_of(best.skeleton, best.order, known, absent),
        labelled(best.changes.added),
        labelled(best.changes.removed),
        labelled(best.reversed),
        best.lower_bound,
        _input=wrap(graph),
        _known=known,
        _order=best.order,
        _ties=best.ties,
        _absent=absent,
    )


def _class_of(
    skeleton: Structure,
    order: NDArray[np.int32],
    known: NDArray[np.int32],
    absent: NDArray[np.int32] | None,
) -> Graph:
    """That of the DAG along an order, narrowed by the knowledge, which the DAG obeys."""
    closure = shared_arcs(skeleton, order, known)
    left = closure if absent is None else _without(absent, closure)
    assert left is not None
    return wrap(left)


def _without(absent: NDArray[np.int32], closure: Structure) -> Structure | None:
    return without_paths(closure, paths_of(Prepared(closure, DEFAULT_BUDGET), absent))
