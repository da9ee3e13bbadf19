"""The independences that the members of a class imply."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, SupportsIndex, overload

from equidag._adjustment.cases import unobserved_in
from equidag._adjustment.separation import Separation, likeliest_sets, of_class
from equidag._base.errors import InputError
from equidag._base.limits import check_memory
from equidag._base.progress import tracked
from equidag._base.released import exported
from equidag._base.report import IN_PYTHON, Columns, Report, Style, Tabular, by_column, records
from equidag._base.wording import counted
from equidag._equivalence import EquivalenceClass
from equidag._graph import wrap
from equidag._inputs import structure_of
from equidag._members.prepared import Prepared
from equidag._mixtures.mixture import Mixture
from equidag._orientation.closure import closed, extension_order
from equidag._questions import Questions, mixture_of
from equidag._structure.bit_sets import bit_set, chosen

Statement = tuple[Hashable, Hashable, frozenset[Hashable]]

_BYTES_A_PAIR = 300


@exported
class Independences(list[Statement], Tabular):
    """The result of `independences`: a list of ``(a, b, given)`` that prints as a table.

    `to_pandas` has the columns a, b, given and share.

    Attributes
    ----------
    shares : tuple of floats
        For each row, the share of the weight in which it holds. Only in a `Pool` is it below 1.
    """

    def __init__(
        self, rows: Iterable[Statement] = (), shares: dict[Statement, float] | None = None
    ) -> None:
        super().__init__(rows)
        # By row, so that sorting the list does no harm. None unless it is about a pool.
        self._shares = shares

    @property
    def shares(self) -> tuple[float, ...]:
        return tuple(self._shares[row] if self._shares else 1.0 for row in self)

    @overload
    def __getitem__(self, key: SupportsIndex) -> Statement: ...
    @overload
    def __getitem__(self, key: slice) -> Independences: ...
    def __getitem__(self, key: SupportsIndex | slice) -> Statement | Independences:
        if isinstance(key, slice):
            return Independences(super().__getitem__(key), self._shares)
        return super().__getitem__(key)

    def __repr__(self) -> str:
        return self._report_(IN_PYTHON).text()

    def _columns_(self) -> Columns:
        rows = ((*row, share) for row, share in zip(self, self.shares, strict=True))
        return by_column(("a", "b", "given", "share"), rows)

    def _report_(self, style: Style) -> Report:
        width = 3 if self._shares is None else 4
        rows = (
            (style.name(a), style.name(b), style.set(given), style.share(share))[:width]
            for (a, b, given), share in zip(self, self.shares, strict=True)
        )
        title = counted(len(self), "independence") + (
            ", which every DAG implies" if self._shares is None else ", and the weight with each"
        )
        if not self:
            title = "No set of observed nodes separates any two observed nodes."
        return Report(title, ("a", "b", "given", "share")[:width], "<<<>"[:width], rows, len(self))

    def _text_(self, style: Style) -> str:
        report = self._report_(style)
        return report.table() if self else f"{report.title}\n"

    def _record_(self, style: Style) -> dict[str, Any]:
        rows = zip(self, self.shares, strict=True)
        cells = ((a, b, style.ordered(given), share) for (a, b, given), share in rows)
        return {"independences": records(("a", "b", "given", "share"), cells)}


class SeparationAnswer(Tabular):
    """The answer of `separated` beside its question, for a command."""

    def __init__(self, statement: Statement, answer: bool | float) -> None:
        self._statement, self._answer = statement, answer

    def _columns_(self) -> Columns:
        row = *self._statement, self._answer == 1, float(self._answer)
        return by_column(("a", "b", "given", "separated", "share"), [row])

    def _text_(self, style: Style) -> str:
        (a, b, given), answer = self._statement, self._answer
        verdict = "not separated" if answer is False else "separated"
        share = "" if isinstance(answer, bool) else f" in {style.share(answer)} of the weight"
        return f"{style.name(a)} and {style.name(b)} are {verdict} by {style.set(given)}{share}.\n"

    def _record_(self, style: Style) -> dict[str, Any]:
        record = {heading: cells[0] for heading, cells in self._columns_().items()}
        return record | {"given": style.ordered(record["given"])}


def separated(x: object, a: Hashable, b: Hashable, given: Iterable[Hashable] = ()) -> bool | float:
    """Whether a set d-separates two nodes, so that they are independent given it.

    All members of a class agree on that, so neither knowledge nor weights change it.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs.
    a, b : hashable
        Two different nodes.
    given : iterable of hashables, optional
        The set. It holds neither of them.

    Returns
    -------
    bool or float
        For a `Pool`, the share of the weight in which it does.

    Raises
    ------
    InputError
        If the graph lacks a node, or one is named in two places.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If a bit for each pair of nodes would not fit in memory.

    Examples
    --------
    >>> path = Graph(undirected=[("a", "b"), ("b", "c")])
    >>> separated(path, "a", "c"), separated(path, "a", "c", given=["b"])
    (False, True)
    """
    mixture = _mixture_in(x)
    graph = mixture.graph
    one, other, vertices = graph.position(a), graph.position(b), graph.vertices(given, "given")
    if one == other:
        raise InputError(f"{a!r} is both of the nodes to separate")
    for end in {one, other}.intersection(vertices):
        raise InputError(f"{graph.labels[end]!r} is a node to separate, so it cannot be given")
    bits = bit_set(vertices)
    answers = [
        part.prepared.kept(_of_one_member).separates(one, other, bits) for part in mixture.parts
    ]
    if not mixture.runs:
        return answers[0]
    return float(mixture.mean({answer: 1} for answer in answers).get(True, 0))


def independences(x: object, unobserved: Iterable[Hashable] = ()) -> Independences:
    """List what the DAGs imply: for each pair of observed nodes, a set that separates it, if any.

    The set is observed, and no node can be spared from it. Other sets may do as well. Which one is
    named depends on the labels, but not on their order or on knowledge.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs. In a pool each run has its own set for a pair, and the one of those is named that
        separates the pair in the most weight.
    unobserved : iterable of hashables, optional
        Nodes that were not measured.

    Returns
    -------
    Independences
        A list of ``(a, b, given)`` in the order of the nodes. `given` is a frozenset.

    Raises
    ------
    InputError
        If the graph lacks an unobserved node.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If a row for each pair of nodes would not fit in memory.

    Examples
    --------
    >>> list(independences(Graph(undirected=[("a", "b"), ("b", "c")])))
    [('a', 'c', frozenset({'b'}))]

    References
    ----------
    Tian, Paz and Pearl (1998). Finding minimal d-separators. Technical report R-254, UCLA.
    """
    mixture = _mixture_in(x)
    graph = mixture.graph
    hidden = [*map(graph.position, unobserved_in(graph, unobserved))]
    observed = len(graph.labels) - len(hidden)
    pairs = observed * (observed - 1) // 2
    check_memory(pairs, _BYTES_A_PAIR, "pairs of nodes", "ask about single pairs instead")
    parts = tracked(mixture.parts, "classes")
    separations = [of_class(part.prepared.graph, hidden) for part in parts]
    found = likeliest_sets(separations, mixture.shares, graph.nodes)
    return _labelled(found, graph.nodes, bool(mixture.runs))


def _labelled(
    found: dict[tuple[int, int], tuple[int, Any]], nodes: Sequence[Hashable], is_pool: bool
) -> Independences:
    sets = {bits: frozenset(chosen(nodes, bits)) for bits in {bits for bits, _ in found.values()}}
    pairs = sorted(found)
    rows = [(nodes[a], nodes[b], sets[found[a, b][0]]) for a, b in pairs]
    if not is_pool:
        return Independences(rows)
    return Independences(
        rows, {row: float(found[pair][1]) for row, pair in zip(rows, pairs, strict=True)}
    )


def _mixture_in(x: object) -> Mixture:
    """A DAG has the independences of its class, so there is no need to warn of one."""
    if not isinstance(x, Questions):
        x = EquivalenceClass(wrap(closed(structure_of(x))))
    return mixture_of(x)


def _of_one_member(prepared: Prepared) -> Separation:
    order = extension_order(prepared.graph)
    return Separation(prepared.graph.oriented(order), order.tolist())
