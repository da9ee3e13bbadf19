"""What to adjust for, in every member of a class."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from equidag._adjustment.cases import Cases, OptimalSet
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import InputError, Pair
from equidag._base.exported import exported
from equidag._base.report import Report, braced, joined, percent
from equidag._base.wording import in_words
from equidag._equivalence import MAX_PARENT_SETS, EquivalenceClass, as_class
from equidag._inputs import prepared_of
from equidag._members.prepared import Prepared


@exported
@dataclass(frozen=True, repr=False)
class Adjustment:
    """How to estimate the total effect of one node on another: the result of `adjustment`.

    Printed, it says what to do. A notebook shows the cases as a table.

    Attributes
    ----------
    treatment, outcome : hashable
        As given.
    cases : dict
        Each optimal adjustment set, as a frozenset, with its exact number of members; the largest
        case first. The key None stands for the members in which the outcome is no descendant of
        the treatment, so that the effect is 0.
    open_edges : tuple of pairs
        The undirected edges (treatment, neighbour) on which the case depends. Once all of them
        are directed, the effect is identified.
    """

    treatment: Hashable
    outcome: Hashable
    cases: dict[OptimalSet, int] = field(hash=False)
    open_edges: tuple[Pair, ...]
    _class: EquivalenceClass = field(compare=False)

    @property
    def identified(self) -> bool:
        """Whether there is one case only, so that all members agree on the effect."""
        return len(self.cases) == 1

    @property
    def optimal_set(self) -> OptimalSet:
        """The set to adjust for. None if the effect is not identified, or is 0 in every member.

        The empty set means that no adjustment is needed, so test with ``is None``.
        """
        return next(iter(self.cases)) if self.identified else None

    def share_valid(self, nodes: Iterable[Hashable]) -> Fraction:
        """The share of the members in which a set of your own is a valid adjustment set.

        It is valid if adjusting for it gives the total effect in every distribution that fits the
        DAG. Where the outcome is no descendant, that means that it d-separates the two nodes. A
        set that holds the treatment or the outcome is never valid.

        Parameters
        ----------
        nodes : iterable of hashables
            The set. It may be empty.

        Returns
        -------
        fractions.Fraction

        Raises
        ------
        InputError
            If the graph lacks one of the nodes.

        Examples
        --------
        >>> triangle = Graph(undirected=[("x", "y"), ("x", "z"), ("z", "y")])
        >>> adjustment(triangle, "x", "y").share_valid(["z"])
        Fraction(1, 6)
        """
        prepared = prepared_of(self._class)
        adjusted = set(map(prepared.graph.position, as_list(nodes, "nodes", "labels")))
        cases = cases_of(prepared, self.treatment, self.outcome, len(self.cases))
        valid = sum(self.cases[cases.optimal_set(case)] for case in cases.valid_in(adjusted))
        return Fraction(valid, sum(self.cases.values()))

    def __repr__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()

    def _report(self) -> Report:
        size = sum(self.cases.values())
        rows = (
            (in_words(members), percent(Fraction(members, size)), set_in_words(nodes))
            for nodes, members in self.cases.items()
        )
        shown = 0 if self.identified else len(self.cases)
        return Report(verdict(self), ("members", "share", "adjust for"), ">><", rows, shown)


def adjustment(
    x: object, treatment: Hashable, outcome: Hashable, *, limit: int = MAX_PARENT_SETS
) -> Adjustment:
    """Say whether a total effect is identified in a class, and what to adjust for.

    The optimal set of a DAG is the valid adjustment set that gives the smallest asymptotic
    variance. The members are sorted into cases by theirs, without listing them. The work grows
    with the number of cases, and not with the number of the treatment's parent sets.

    Parameters
    ----------
    x : Graph, EquivalenceClass or anything that `as_graph` takes
        The class.
    treatment, outcome : hashable
        Two different nodes.
    limit : int, default 250,000
        The most cases to work out.

    Returns
    -------
    Adjustment

    Raises
    ------
    InputError
        If the graph lacks a node, or the two are the same.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there are more cases than `limit`.

    Examples
    --------
    >>> graph = Graph(undirected=[("z", "x"), ("x", "y"), ("z", "y")])
    >>> adjustment(graph, "x", "y").cases
    {None: 3, frozenset(): 2, frozenset({'z'}): 1}
    >>> known = EquivalenceClass(graph).given(required=[("z", "x"), ("x", "y")])
    >>> adjustment(known, "x", "y")
    The effect of x on y is identified: adjust for {z}.

    References
    ----------
    Henckel, Perković and Maathuis (2022). Graphical criteria for efficient total effect estimation
    via adjustment in causal linear models. Journal of the Royal Statistical Society B 84(2).

    Guo and Perković (2021). Minimal enumeration of all possible total effects in a Markov
    equivalence class. AISTATS.
    """
    mec = as_class(x)
    prepared = prepared_of(mec)
    cases = cases_of(prepared, treatment, outcome, limit)
    open_edges = tuple((treatment, mec.nodes[vertex]) for vertex in cases.open_neighbours())
    return Adjustment(treatment, outcome, members_by_set(prepared, cases), open_edges, mec)


def cases_of(prepared: Prepared, treatment: Hashable, outcome: Hashable, limit: int) -> Cases:
    ends = ends_of(prepared, treatment, outcome)
    return Cases(prepared, *ends, whole_number(limit, "limit"))


def ends_of(prepared: Prepared, treatment: Hashable, outcome: Hashable) -> tuple[int, int]:
    source, target = map(prepared.graph.position, (treatment, outcome))
    if source == target:
        raise InputError(f"{treatment!r} is both the treatment and the outcome")
    return source, target


def members_by_set(prepared: Prepared, cases: Cases) -> dict[OptimalSet, int]:
    """The largest case first; among equals the smallest set, and then by the nodes' order."""
    position = prepared.graph.position

    def rank(case: tuple[OptimalSet, int]) -> tuple[int, int, list[int]]:
        nodes, members = case
        return -members, -1 if nodes is None else len(nodes), sorted(map(position, nodes or ()))

    found = zip(map(cases.optimal_set, cases.branches), cases.members(), strict=True)
    return dict(sorted(found, key=rank))


def set_in_words(nodes: OptimalSet) -> str:
    return "(no effect)" if nodes is None else braced(nodes)


def verdict(result: Adjustment, name: Callable[[Hashable], str] = str) -> str:
    """What to do, with the labels spelled by `name`."""
    treatment, outcome = name(result.treatment), name(result.outcome)
    effect, nodes = f"The effect of {treatment} on {outcome} is", result.optimal_set
    if not result.identified:
        edges = [f"{name(one)} -- {name(other)}" for one, other in result.open_edges]
        return (
            f"{effect} not identified. Estimate it in each of the {len(result.cases):,} cases, or "
            f"settle it by finding the direction{'s' * (len(edges) > 1)} of {joined(edges)}."
        )
    if nodes is None:
        return f"{effect} 0: no member has a directed path from {treatment} to {outcome}."
    if not nodes:
        return f"{effect} identified, and needs no adjustment."
    return f"{effect} identified: adjust for {braced(map(name, nodes))}."
