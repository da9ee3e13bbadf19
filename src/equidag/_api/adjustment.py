"""What to adjust for, in every member of a class."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from equidag._adjustment.cases import Cases, OptimalSet, Question, by_cases
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import InputError, Pair
from equidag._base.lazy import lazy
from equidag._base.progress import tracked
from equidag._base.released import exported
from equidag._base.report import Columns, Report, Tabular, braced, by_column, joined, percent
from equidag._base.wording import in_words
from equidag._drawing.highlight import Highlight, Note
from equidag._equivalence import as_questions
from equidag._questions import MAX_PARENT_SETS, Questions, mixture_of
from equidag._structure.structure import Structure


@exported
@dataclass(frozen=True, repr=False)
class Adjustment(Tabular):
    """How to estimate the total effect of one node on another: the result of `adjustment`.

    Printed, it says what to do. A notebook shows the cases as a table, and `to_pandas` has the
    columns adjustment_set, weight, share and observed, which says whether the set can be used.

    Attributes
    ----------
    treatment, outcome : hashable
        As given.
    cases : dict
        Each optimal adjustment set, as a frozenset, with its exact number of members; the largest
        case first. The key None stands for the members in which the outcome is no descendant of
        the treatment, so that the effect is 0. A `Weighted` and a `Pool` give probabilities.
        Where the optimal set holds an unobserved node, the key is an observed valid set from which
        no node can be spared. If there is none, it stays the optimal set, which cannot be used.
    open_edges : tuple of pairs
        The undirected edges (treatment, neighbour) on which the case depends. Once all of them
        are directed, the effect is identified. In a pool, that settles each run on its own.
    unobserved : frozenset
        As given.
    """

    treatment: Hashable
    outcome: Hashable
    cases: dict[OptimalSet, Any] = field(hash=False)
    open_edges: tuple[Pair, ...]
    _class: Questions = field(compare=False)
    unobserved: frozenset[Hashable] = frozenset()  # pickles of release 0.2.0 lack it

    @property
    def identified(self) -> bool:
        """Whether there is one case only, and its set is observed."""
        return len(self.cases) == 1 and self.share_adjustable == 1

    @property
    def share_adjustable(self) -> Any:
        """The share in which an observed set is valid, or there is no effect.

        For a class it is a Fraction, and otherwise a float.
        """
        usable = (w for nodes, w in self.cases.items() if self.unobserved.isdisjoint(nodes or ()))
        return self._share(sum(usable))

    @property
    def optimal_set(self) -> OptimalSet:
        """The set to adjust for. None if the effect is not identified, or is 0 in every member.

        The empty set means that no adjustment is needed, so test with ``is None``.
        """
        return next(iter(self.cases)) if self.identified else None

    def share_valid(self, nodes: Iterable[Hashable]) -> Any:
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
            A float for a `Weighted` or a `Pool`.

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
        mixture = mixture_of(self._class)
        adjusted = set(map(mixture.graph.position, as_list(nodes, "nodes", "labels")))
        question = question_of(mixture.graph, self.treatment, self.outcome, (), sys.maxsize)

        def weights(cases: Cases) -> dict[bool, Any]:
            valid, totals = set(cases.valid_in(adjusted)), Counter[bool]()
            for case, weight in cases.weights.items():
                totals[case in valid] += weight
            return totals

        valid = mixture.weights(map(weights, map(question.cases_in, mixture.parts))).get(True, 0)
        return self._share(valid) if mixture.is_counted else float(valid)

    def _share(self, weight: Any) -> Any:
        total = self._total
        return Fraction(weight, total) if isinstance(total, int) else weight / total

    @lazy
    def _total(self) -> Any:
        return sum(self.cases.values())

    def _columns(self) -> Columns:
        rows = (
            (nodes, weight, float(self._share(weight)), self.unobserved.isdisjoint(nodes or ()))
            for nodes, weight in self.cases.items()
        )
        return by_column(("adjustment_set", "weight", "share", "observed"), rows)

    def __repr__(self) -> str:
        """The verdict says all there is to say of a single case."""
        report = self._report()
        return (report if len(self.cases) > 1 else report._replace(row_count=0)).text()

    def _report(self) -> Report:
        is_counted = isinstance(self._total, int)
        rows = (
            (
                *([in_words(weight)] if is_counted else []),
                percent(self._share(weight)),
                set_in_words(nodes, self.unobserved),
            )
            for nodes, weight in self.cases.items()
        )
        header = [*["DAGs"] * is_counted, "share", "adjust for"]
        return Report(verdict(self), header, ">" * (len(header) - 1) + "<", rows, len(self.cases))


def adjustment(
    x: object,
    treatment: Hashable,
    outcome: Hashable,
    unobserved: Iterable[Hashable] = (),
    *,
    limit: int = MAX_PARENT_SETS,
) -> Adjustment:
    """Say whether a total effect is identified in a class, and what to adjust for.

    The optimal set of a DAG is the valid adjustment set that gives the smallest asymptotic
    variance. The members are sorted into cases by theirs, without listing them. The work grows
    with the number of cases, and not with the number of the treatment's parent sets.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs.
    treatment, outcome : hashable
        Two different nodes.
    unobserved : iterable of hashables, optional
        Nodes that were not measured, and so cannot be adjusted for.
    limit : int, default 250,000
        The most cases to work out in one class.

    Returns
    -------
    Adjustment

    Raises
    ------
    InputError
        If the graph lacks a node, or the two are the same or unobserved.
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
    subject = as_questions(x)
    mixture = mixture_of(subject)
    graph, undecided = mixture.graph, set[int]()
    question = question_of(graph, treatment, outcome, unobserved, limit)

    def weights(cases: Cases) -> dict[OptimalSet, Any]:
        found = by_cases(cases, question)
        undecided.update(cases.open_neighbours() if len(found) > 1 else ())
        return found

    def rank(case: tuple[OptimalSet, Any]) -> tuple[Any, int, list[int]]:
        """The largest case first; among equals the smallest set, and then by the nodes' order."""
        nodes, weight = case
        return (
            -weight,
            -1 if nodes is None else len(nodes),
            sorted(map(graph.position, nodes or ())),
        )

    parts = tracked(mixture.parts, "classes")
    cases = mixture.weights(weights(question.cases_in(part)) for part in parts)
    open_edges = tuple((treatment, graph.nodes[vertex]) for vertex in sorted(undecided))
    ranked = dict(sorted(cases.items(), key=rank))
    return Adjustment(treatment, outcome, ranked, open_edges, subject, question.unobserved)


def question_of(
    graph: Structure, treatment: Hashable, outcome: Hashable, unobserved: Any, limit: int
) -> Question:
    source, target = map(graph.position, (treatment, outcome))
    if source == target:
        raise InputError(f"{treatment!r} is both the treatment and the outcome")
    hidden = nodes_in(graph, unobserved, "unobserved")
    refuse_unobserved(hidden, [treatment, outcome])
    return Question(source, target, hidden, whole_number(limit, "limit"))


def nodes_in(graph: Structure, nodes: Any, name: str) -> frozenset[Hashable]:
    return frozenset(graph.nodes[graph.position(node)] for node in as_list(nodes, name, "nodes"))


def refuse_unobserved(unobserved: Set[Hashable], asked: Iterable[Hashable]) -> None:
    for node in filter(unobserved.__contains__, asked):
        raise InputError(f"{node!r} is unobserved, so it can be neither treatment nor outcome")


def set_in_words(
    nodes: Iterable[Hashable] | None,
    unobserved: Set[Hashable] = frozenset(),
    spell: Callable[[Iterable[Hashable]], str] = braced,
) -> str:
    if nodes is None:
        return "(no effect)"
    hidden = [node for node in nodes if node in unobserved]
    return f"(no observed set; {spell(hidden)} would be needed)" if hidden else spell(nodes)


def verdict(result: Adjustment, name: Callable[[Hashable], str] = str) -> str:
    """What to do, with the labels spelled by `name`."""
    treatment, outcome = name(result.treatment), name(result.outcome)
    effect, nodes = f"The effect of {treatment} on {outcome} is", result.optimal_set
    if not result.identified:
        return f"{effect} not identified{_obstacles(result, name)}"
    if nodes is None:
        return f"{effect} 0: no DAG has a directed path from {treatment} to {outcome}."
    if not nodes:
        return f"{effect} identified, and needs no adjustment."
    return f"{effect} identified: adjust for {braced(map(name, nodes))}."


def adjustment_scene(result: Adjustment) -> tuple[Questions, Highlight]:
    """The DAGs that were asked about, and what a picture marks on them."""
    sets = [nodes for nodes in result.cases if nodes is not None]
    nodes = {node: "sometimes" for some in sets for node in some}
    nodes |= {node: "adjusted" for node in nodes if all(node in some for some in sets)}
    nodes |= dict.fromkeys(result.unobserved, "unobserved")
    nodes |= {result.treatment: "treatment", result.outcome: "outcome"}
    key = {
        "treatment": "treatment",
        "outcome": "outcome",
        "adjusted": "adjust for" + " in every case with an effect" * (len(result.cases) > 1),
        "sometimes": "adjust for in some cases",
        "unobserved": "unobserved",
    }
    edges = dict.fromkeys(map(frozenset, result.open_edges), Note("open"))
    edge_key = {"open": "its direction decides the case"}
    return result._class, Highlight(nodes, edges, [verdict(result)], key, edge_key)  # noqa: SLF001


def _obstacles(result: Adjustment, name: Callable[[Hashable], str]) -> str:
    hidden = result.unobserved & set().union(*filter(None, result.cases))
    lacking = (
        f"no set of observed nodes is valid; measuring {braced(map(name, hidden))} would help."
    )
    if result.share_adjustable == 0:
        return f" by adjustment: {lacking}"
    text = f". Estimate it in each of the {len(result.cases):,} cases"
    if mixture_of(result._class).is_pool:  # noqa: SLF001
        text += " that the runs have."
    else:
        edges = [f"{name(one)} -- {name(other)}" for one, other in result.open_edges]
        text += (
            f", or settle it by finding the direction{'s' * (len(edges) > 1)} of {joined(edges)}."
        )
    return (
        f"{text} In {percent(1 - result.share_adjustable)} of the DAGs {lacking}"
        if hidden
        else text
    )
