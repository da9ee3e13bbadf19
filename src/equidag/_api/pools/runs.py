"""From many graphs to their distinct classes, each prepared once."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple

import numpy as np

from equidag._api.repair import Repair, repair
from equidag._base.advice import OF_AS_GRAPH, Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, NoExtensionError, concerning
from equidag._base.wording import brief, quoted
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph, unwrap, wrap
from equidag._inputs import PAIR_LISTS, knowledge_about, prepared_of, structure_of
from equidag._io.knowledge.sources import is_knowledge, without_tables
from equidag._io.objects import libraries
from equidag._io.objects.arrays import from_stack
from equidag._io.shared.options import Options
from equidag._members.partial_order import DEFAULT_BUDGET
from equidag._mixtures.resamples import Resamples
from equidag._orientation.closure import closed
from equidag._orientation.knowledge import narrowed
from equidag._questions import Questions
from equidag._structure.structure import Structure

#: A pool takes a convention itself.
_OPTIONS = OF_AS_GRAPH | {"convention": "convention"}


class Given(NamedTuple):
    """One run, as the user has it."""

    name: str
    #: Several if it is a `Repair` with ties.
    graphs: list[Structure]
    source: Any


def runs_in(graphs: Any, convention: str | None) -> tuple[dict[Hashable, Any], Resamples | None]:
    """The runs by their names or numbers, and their rows if they know them."""
    if libraries.is_bootstrap(graphs):
        found, rows = libraries.from_bootstrap(graphs)
        resamples = None
        if rows is not None:
            resamples = Resamples(rows.shape[1], tuple(map(bytes, rows.astype("<u4"))))
        return dict(enumerate(map(wrap, found))), resamples
    if isinstance(graphs, str | os.PathLike):
        raise InputError(f"{brief(graphs)} is no list of graphs; equidag.read_all opens files")
    if isinstance(graphs, Graph | Questions | Repair) or hasattr(graphs, "edges"):
        raise InputError("a pool is made of many graphs; put this one in a list")
    if isinstance(graphs, np.ndarray) and graphs.dtype != object:
        graphs = map(wrap, from_stack(graphs, Options({}, convention, "conflict")))
    if not isinstance(graphs, Mapping):
        graphs = dict(enumerate(as_list(graphs, "graphs", "graphs or classes")))
    return dict(graphs), None


def converted(runs: Mapping[Hashable, Any], convention: str | None) -> list[Given]:
    if not runs:
        raise InputError("a pool needs at least one graph")
    found = []
    for key, x in runs.items():
        with concerning(name := f"run {brief(key)}"):
            tied = (x.graph, *x.alternatives) if isinstance(x, Repair) else (x,)
            found.append(
                Given(
                    name, [structure_of(one, convention, "conflict", _OPTIONS) for one in tied], x
                )
            )
    return found


def shared_nodes(runs: Sequence[Given], isolated: bool) -> Structure:
    """A graph with the pool's nodes. Only a list of pairs, which cannot name all, may lack some."""
    if isolated:
        nodes = dict.fromkeys(node for run in runs for node in run.graphs[0].nodes)
        return Structure.from_edges((), (), nodes)
    fullest = max(runs, key=lambda run: len(run.graphs[0].labels))
    model = fullest.graphs[0]
    for run in runs:
        graph = run.graphs[0]
        if graph.nodes == model.nodes:
            continue
        own = [node for node in graph.nodes if node not in model.positions]
        lacking = [node for node in model.nodes if node not in graph.positions]
        if own or (lacking and not isinstance(run.source, PAIR_LISTS)):
            sides = (run.name, own), (fullest.name, lacking)
            raise InputError(
                Message(
                    "all runs must have the same nodes, but ",
                    " and ".join(f"only {name} has {quoted(some)}" for name, some in sides if some),
                    ". If a run leaves out the nodes that have no edge in it, say so with ",
                    Advice("isolated", (True,)),
                )
            )
    return model


def shares_of(weights: Any, names: Sequence[Hashable], are_keys: bool) -> list[Fraction]:
    """Runs that have keys meet a pandas Series by its labels, and others by its order."""
    if weights is None:
        return [Fraction(1, len(names))] * len(names)
    if isinstance(weights, Mapping) or (are_keys and hasattr(weights, "keys")):
        if odd := set(weights.keys()) ^ set(names):
            raise InputError(f"the weights and the runs differ in the names {quoted(odd)}")
        weights = [weights[name] for name in names]
    listed = as_list(weights, "weights", "numbers")
    if len(listed) != len(names):
        raise InputError(f"there are {len(listed):,} weights for {len(names):,} runs")
    for name, weight in zip(names, listed, strict=True):
        if not isinstance(weight, Real) or weight < 0 or not weight < math.inf:
            raise InputError(f"the weight of run {brief(name)} is {brief(weight)}, not 0 or more")
    exact = [
        Fraction(int(one.numerator), int(one.denominator))
        if isinstance(one, Rational)
        else Fraction(float(one))
        for one in listed
    ]
    if not (total := sum(exact)):
        raise InputError("all weights are 0")
    return [weight / total for weight in exact]


def listed_knowledge(required: Any, forbidden: Any, tiers: Any) -> dict[str, Any]:
    """Each run reads it again, which an iterator would not allow. Empty if there is none."""

    def kept(items: Any) -> Any:
        return list(items) if isinstance(items, Iterator) else items

    knowledge = {
        name: kept(one) for name, one in without_tables(required, forbidden, tiers).items()
    }
    if not is_knowledge(tiers):
        knowledge["tiers"] = [*map(kept, as_list(knowledge["tiers"], "tiers", "groups of nodes"))]
    is_given = any(not isinstance(one, Sized) or len(one) for one in knowledge.values())
    return knowledge if is_given else {}


class Classes:
    """Collects the distinct classes of the runs, on the nodes of `model`."""

    def __init__(self, model: Structure, mends: bool, knowledge: dict[str, Any], budget: int):
        self._model, self._mends, self._knowledge, self._budget = model, mends, knowledge, budget
        self.found: list[EquivalenceClass] = []
        self._numbers: dict[tuple[bytes, ...], int] = {}
        self._known: dict[tuple[bytes, ...], tuple[tuple[int, ...], bool]] = {}

    def of(self, run: Given) -> tuple[tuple[int, ...], bool]:
        """(the numbers of its classes, whether it is a repair)"""
        numbers: dict[int, None] = {}
        is_mended = isinstance(run.source, Repair) and bool(run.source.cost or run.source.reversed)
        for graph in map(self._aligned, run.graphs):
            if (key := _key(graph)) not in self._known:
                with concerning(run.name):
                    self._known[key] = self._prepared(graph, run.source)
            numbers |= dict.fromkeys(self._known[key][0])
            is_mended |= self._known[key][1]
        return tuple(numbers), is_mended

    def _aligned(self, graph: Structure) -> Structure:
        model = self._model
        return graph.numbered_like(model) or graph.moved(
            model.labels, [*map(model.position, graph.labels)]
        )

    def _prepared(self, graph: Structure, source: Any) -> tuple[tuple[int, ...], bool]:
        try:
            closure = graph
            if self._knowledge:
                closure = narrowed(closed(graph), **knowledge_about(graph, **self._knowledge))
            return (self._number(closure, source),), False
        except NoExtensionError as error:
            if not self._mends:
                reason = error.problems[0].description if error.problems else str(error)
                advice = "Leaving such runs out would bias the pool; take the nearest classes with "
                message = Message(f"no DAG is left. {reason}\n", advice, Advice("repair", (True,)))
                raise NoExtensionError(message, error.problems) from None
        fix = repair(wrap(graph), **self._knowledge)
        return tuple(
            self._number(unwrap(one), None) for one in (fix.graph, *fix.alternatives)
        ), True

    def _number(self, graph: Structure, source: Any) -> int:
        if (number := self._numbers.get(key := _key(graph))) is not None:
            return number
        is_class = isinstance(source, EquivalenceClass)
        if is_class and prepared_of(source).graph.adjacency is graph.adjacency:
            mec = source
        else:
            budget = (
                prepared_of(source).budget
                if is_class and self._budget == DEFAULT_BUDGET
                else self._budget
            )
            mec = EquivalenceClass(wrap(graph), budget=budget)
        closure = prepared_of(mec).graph
        number = self._numbers.setdefault(
            key if closure is graph else _key(closure), len(self.found)
        )
        if number == len(self.found):
            self.found.append(mec)
        return number


def _key(graph: Structure) -> tuple[bytes, ...]:
    return tuple(ends.tobytes() for ends in graph.index_edges())
