"""What to adjust for, in every member of a class."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Set
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any

from equidag._adjustment.cases import Cases, OptimalSet, Question, by_cases
from equidag._adjustment.minimal import BackDoor, minimal_sets
from equidag._base.advice import RAISE_LIMIT, Message
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import LimitError, Pair
from equidag._base.lazy import lazy
from equidag._base.progress import tracked
from equidag._base.released import exported
from equidag._base.report import (
    IN_PYTHON,
    MOST_ROWS,
    Columns,
    Report,
    Style,
    Tabular,
    braced,
    by_column,
    joined,
    percent,
    records,
    sentences,
    table,
    weight_headings,
)
from equidag._base.wording import counted, in_words
from equidag._drawing.highlight import Highlight, Note
from equidag._equivalence import as_questions
from equidag._questions import MAX_PARENT_SETS, Questions, mixture_of
from equidag._structure.bit_sets import bit_set, chosen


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
        question = Question.of(mixture.graph, self.treatment, self.outcome, (), sys.maxsize)

        def weights(cases: Cases) -> dict[bool, Any]:
            valid = cases.weight_valid(adjusted)
            return {True: valid, False: sum(cases.weights.values()) - valid}

        found = mixture.weights(map(weights, map(question.cases_in, mixture.parts)))
        return mixture.share(found.get(True, 0))

    def minimal_sets(self, *, limit: int = MAX_PARENT_SETS) -> MinimalSets:
        """Every set of observed nodes that is valid in all members, while no part of it is.

        There may be exponentially many, so they are found one at a time. In a class, each takes
        polynomial time. For a `Weighted` or a `Pool`, only the DAGs with some weight count.

        Parameters
        ----------
        limit : int, default 250,000
            In a pool, the most checks of a class that finding one more set may take. Also the most
            rows of ``to_pandas()``.

        Returns
        -------
        iterator of frozensets
            Printed, it shows the first sets, or why there is none. It is true if there is any.

        Raises
        ------
        LimitError
            Past `limit`, when the next set is asked for.

        Examples
        --------
        >>> graph = meek_closure([("u", "m"), ("m", "x"), ("u", "y"), ("x", "y")])
        >>> list(adjustment(graph, "x", "y").minimal_sets())
        [frozenset({'m'}), frozenset({'u'})]

        References
        ----------
        van der Zander, Liśkiewicz and Textor (2014). Constructing separators and adjustment sets
        in ancestral graphs. UAI 30.
        """
        return MinimalSets(self, self._class, whole_number(limit, "limit"))

    def _share(self, weight: Any) -> Any:
        total = self._total
        return Fraction(weight, total) if isinstance(total, int) else weight / total

    @lazy
    def _total(self) -> Any:
        return sum(self.cases.values())

    def _columns_(self) -> Columns:
        rows = (
            (nodes, weight, float(self._share(weight)), self.unobserved.isdisjoint(nodes or ()))
            for nodes, weight in self.cases.items()
        )
        return by_column(("adjustment_set", "weight", "share", "observed"), rows)

    def __repr__(self) -> str:
        """The verdict says all there is to say of a single case."""
        report = self._report_(IN_PYTHON)
        return (report if len(self.cases) > 1 else report._replace(row_count=0)).text()

    def _report_(self, style: Style) -> Report:
        rows = (
            (*style.weight(weight, self._total), set_in_words(nodes, self.unobserved, style))
            for nodes, weight in self.cases.items()
        )
        header = [*weight_headings(self._total), "adjust for"]
        align = ">" * (len(header) - 1) + "<"
        return Report(self._verdict(style), header, align, rows, len(self.cases))

    def _text_(self, style: Style) -> str:
        report = self._report_(style)
        return sentences([report.title]) + (f"\n{report.table()}" if len(self.cases) > 1 else "")

    def _remarks_(self, style: Style) -> list[str]:
        return [self._verdict(style)]

    def _record_(self, style: Style) -> dict[str, Any]:
        cases = _case_records(self.cases.items(), self._total, style)
        return {
            "treatment": self.treatment,
            "outcome": self.outcome,
            "identified": self.identified,
            "optimal_set": cases[0]["adjustment_set"] if self.identified else None,
            "open_edges": self.open_edges,
            "cases": cases,
            "checked": [],
            "unobserved": style.ordered(self.unobserved),
            "share_adjustable": float(self.share_adjustable),
        }

    def _scene_(self) -> tuple[Questions, Highlight]:
        """The DAGs that were asked about, and what a picture marks on them."""
        sets = [nodes for nodes in self.cases if nodes is not None]
        nodes = {node: "sometimes" for some in sets for node in some}
        nodes |= {node: "adjusted" for node in nodes if all(node in some for some in sets)}
        nodes |= dict.fromkeys(self.unobserved, "unobserved")
        nodes |= {self.treatment: "treatment", self.outcome: "outcome"}
        key = {
            "treatment": "treatment",
            "outcome": "outcome",
            "adjusted": "adjust for" + " in every case with an effect" * (len(self.cases) > 1),
            "sometimes": "adjust for in some cases",
            "unobserved": "unobserved",
        }
        edges = dict.fromkeys(map(frozenset, self.open_edges), Note("open"))
        edge_key = {"open": "its direction decides the case"}
        return self._class, Highlight(nodes, edges, [self._verdict(IN_PYTHON)], key, edge_key)

    def _verdict(self, style: Style) -> str:
        """What to do."""
        name = style.name
        treatment, outcome = name(self.treatment), name(self.outcome)
        effect, nodes = f"The effect of {treatment} on {outcome} is", self.optimal_set
        if not self.identified:
            return f"{effect} not identified{self._obstacles(name)}"
        if nodes is None:
            return f"{effect} 0: no DAG has a directed path from {treatment} to {outcome}."
        if not nodes:
            return f"{effect} identified, and needs no adjustment."
        return f"{effect} identified: adjust for {braced(map(name, nodes))}."

    def _obstacles(self, name: Callable[[Hashable], str]) -> str:
        """Why the effect is not identified, and what would help."""
        hidden = self.unobserved & set().union(*filter(None, self.cases))
        lacking = (
            f"no set of observed nodes is valid; measuring {braced(map(name, hidden))} would help."
        )
        if self.share_adjustable == 0:
            return f" by adjustment: {lacking}"
        text = f". Estimate it in each of the {len(self.cases):,} cases"
        if mixture_of(self._class).runs:
            text += " that the runs have."
        else:
            edges = [f"{name(one)} -- {name(other)}" for one, other in self.open_edges]
            directions = "direction" + "s" * (len(edges) > 1)
            text += f", or settle it by finding the {directions} of {joined(edges)}."
        return (
            f"{text} In {percent(1 - self.share_adjustable)} of the DAGs {lacking}"
            if hidden
            else text
        )


class MinimalSets(Iterator[frozenset[Hashable]], Tabular):
    """What `Adjustment.minimal_sets` gives. Its tables begin at the first set, and use up none.

    Stored pickles name this class: its place and arguments are fixed.
    """

    def __init__(self, result: Adjustment, subject: Questions, limit: int, done: int = 0) -> None:
        self._result, self._subject, self._limit, self._done = result, subject, limit, done
        self._mixture = mixture_of(subject)
        self._rest: Iterator[frozenset[Hashable]] | None = None

    def __next__(self) -> frozenset[Hashable]:
        # A generator that an error has ended would seem to have no more sets, so it is not kept.
        rest, self._rest = self._rest or islice(self._from_first(), self._done, None), None
        found = next(rest, None)
        self._rest = rest
        if found is None:
            raise StopIteration
        self._done += 1
        return found

    def __bool__(self) -> bool:
        return bool(self._first_(1))

    def __reduce__(self) -> tuple[Any, ...]:
        return MinimalSets, (self._result, self._subject, self._limit, self._done)

    def __repr__(self) -> str:
        return self._report_(IN_PYTHON).text()

    def _first_(self, count: int) -> list[frozenset[Hashable]]:
        return [*islice(self._from_first(), min(count, sys.maxsize))]

    def _from_first(self) -> Iterator[frozenset[Hashable]]:
        if self._doors:
            nodes = self._mixture.graph.nodes
            for bits in minimal_sets(self._doors, self._hidden, self._limit):
                yield frozenset(chosen(nodes, bits))

    @lazy
    def _hidden(self) -> int:
        return bit_set([*map(self._mixture.graph.position, self._result.unobserved)])

    @lazy
    def _doors(self) -> list[BackDoor]:
        """One for each class. None at all if one has several cases, which no set can serve."""
        ends = self._result.treatment, self._result.outcome
        question, doors = Question.of(self._mixture.graph, *ends, (), sys.maxsize), []
        for part in tracked(self._mixture.parts, "classes"):
            cases = question.cases_in(part)
            branch, *others = cases.weights
            if others:
                return []
            doors.append(BackDoor(cases.example(branch), question.treatment, question.outcome))
        return doors

    def _why_none_(self, style: Style) -> str:
        """For when there is no set."""
        result, doors = self._result, self._doors
        treatment, outcome = style.name(result.treatment), style.name(result.outcome)
        lead, where = (
            "No set is valid in every DAG:",
            "in some runs, " * (len(self._mixture.parts) > 1),
        )
        if not doors:
            edges = [f"{treatment} -- {style.name(other)}" for _, other in result.open_edges]
            unsettled = joined(edges) if edges else f"an edge at {treatment}"
            return (
                f"{lead} {where}a path that is causal in some must be blocked in others. That "
                f"depends on {unsettled}."
            )
        # With all nodes at hand, only an arc into the treatment is a path that none can block.
        if any(door.needed(0, door.allowed) is None for door in doors):
            return (
                f"{lead} {where}{outcome} -> {treatment}, which no set blocks. The effect is 0 "
                f"{'there' if where else 'all the same'}."
            )
        for door in doors:
            if door.needed(0, ~self._hidden) is None:
                lacking = next(door.completions(0, door.allowed)) & self._hidden
                nodes = style.set(chosen(self._mixture.graph.nodes, lacking))
                return f"{lead} {where}only sets with unobserved nodes, such as {nodes}, are valid."
        return f"{lead} each run has an observed valid set, but no one set serves all runs."

    def _columns_(self) -> Columns:
        sets = self._first_(self._limit + 1)
        if len(sets) > self._limit:
            problem = f"there are more than {in_words(self._limit)} minimal sets. "
            raise LimitError(Message(problem, RAISE_LIMIT, ", or iterate over them"))
        return {"adjustment_set": sets, "size": [*map(len, sets)]}

    def _report_(self, style: Style) -> Report:
        sets = self._first_(MOST_ROWS + 1)
        rows = [(style.set(nodes),) for nodes in sets[:MOST_ROWS]]
        title = _minimal_title(len(rows), len(sets) > MOST_ROWS) if sets else self._why_none_(style)
        return Report(title, ("adjust for",), "<", rows, len(rows))


def _minimal_title(count: int, has_more: bool) -> str:
    if has_more:
        return (
            f"The first {count:,} of the minimal sets that are valid in every DAG; there are more."
        )
    return f"{counted(count, 'minimal set is', 'minimal sets are')} valid in every DAG."


class AdjustmentTables(Tabular):
    """An `Adjustment` and, below it, how often the user's own sets are valid, and minimal sets."""

    def __init__(
        self,
        result: Adjustment,
        checked: Iterable[Iterable[Hashable]],
        minimal: MinimalSets | None,
        top: int,
    ) -> None:
        """Of the minimal sets, the first `top` are shown."""
        self._result, self._total = result, sum(result.cases.values())
        kind = int if isinstance(self._total, int) else float
        self._checked = [
            (frozenset(one), kind(result.share_valid(one) * self._total)) for one in checked
        ]
        first = [] if minimal is None else minimal._first_(top + 1)
        self._minimal, self._shown, self._has_more = minimal, first[:top], len(first) > top

    def _columns_(self) -> Columns:
        cases, hidden = self._result._columns_(), self._result.unobserved
        rows = [(*row, "optimal") for row in zip(*cases.values(), strict=True)]
        for nodes, weight in self._checked:
            rows.append((nodes, weight, weight / self._total, hidden.isdisjoint(nodes), "checked"))
        rows += [(nodes, self._total, 1.0, True, "minimal") for nodes in self._shown]
        return by_column([*cases, "kind"], rows)

    def _text_(self, style: Style) -> str:
        parts = [self._result._text_(style)]
        if self._checked:
            header = [*weight_headings(self._total, "valid in"), "your set"]
            rows = ((*style.weight(w, self._total), style.set(nodes)) for nodes, w in self._checked)
            parts.append(table(header, rows, ">>"[: len(header) - 1] + "<"))
        if remarks := self._about_minimal(style):
            parts.append(sentences(remarks) + "".join(f"{style.set(one)}\n" for one in self._shown))
        return "\n".join(parts)

    def _about_minimal(self, style: Style) -> list[str]:
        if self._minimal is None:
            return []
        if not (self._shown or self._has_more):
            return [self._minimal._why_none_(style)]
        return [_minimal_title(len(self._shown), self._has_more)]

    def _remarks_(self, style: Style) -> list[str]:
        return [*self._result._remarks_(style), *self._about_minimal(style)]

    def _record_(self, style: Style) -> dict[str, Any]:
        record = self._result._record_(style)
        record["checked"] = _case_records(self._checked, self._total, style)
        if remarks := self._about_minimal(style):
            sets = [*map(style.ordered, self._shown)]
            record["minimal"] = {"sets": sets, "complete": not self._has_more, "remark": remarks[0]}
        return record


def _case_records(
    cases: Iterable[tuple[OptimalSet, Any]], total: Any, style: Style
) -> list[dict[str, Any]]:
    rows = (
        (weight, weight / total, None if nodes is None else style.ordered(nodes))
        for nodes, weight in cases
    )
    return records(("weight", "share", "adjustment_set"), rows)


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
        If there are more cases than `limit`, or counting them under known arcs takes more than the
        class's budget.

    Notes
    -----
    A case's members are counted from the terms of the counting sum or, if the treatment's component
    has known arcs, by a count with that case's arcs. A set is valid in all members of a case or in
    none, so one DAG is checked for each, and only with one case can a set be valid in all.

    If any observed set is valid, so are the observed ancestors of the treatment and the outcome,
    less the treatment and the descendants of the nodes on causal paths. To stand in for an optimal
    set, nodes are dropped from those while the set stays valid, the farthest first.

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
    question = Question.of(graph, treatment, outcome, unobserved, limit)

    def weights(cases: Cases) -> dict[OptimalSet, Any]:
        found = by_cases(cases, question)
        # Edges matter only where a class has several sets; in a pool, each run may have one.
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


def set_in_words(nodes: Iterable[Hashable] | None, unobserved: Set[Hashable], style: Style) -> str:
    if nodes is None:
        return "(no effect)"
    hidden = [node for node in nodes if node in unobserved]
    return f"(no observed set; {style.set(hidden)} would be needed)" if hidden else style.set(nodes)
