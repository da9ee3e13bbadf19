"""Many results of a search, asked as one. The questions themselves are those of `_mixtures/`."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from fractions import Fraction
from numbers import Rational, Real
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from equidag._api.repair import Repair, repair
from equidag._base.advice import OF_AS_GRAPH, Advice, Message
from equidag._base.arguments import as_list, generator, whole_number
from equidag._base.errors import PLAIN, InputError, NoExtensionError, Pair, Warner, warn
from equidag._base.progress import tracked
from equidag._base.released import exported
from equidag._base.wording import brief, counted, listing, quoted
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph, unwrap, wrap
from equidag._inputs import knowledge_about, listed_paths, lists_pairs, prepared_of, structure_of
from equidag._io.knowledge.sources import is_knowledge, without_tables
from equidag._io.objects import libraries
from equidag._io.objects.arrays import from_stack
from equidag._io.shared.options import Options
from equidag._members.listing import check_room
from equidag._members.partial_order import DEFAULT_BUDGET
from equidag._members.prepared import Prepared
from equidag._mixtures.answers import ArcShares
from equidag._mixtures.arcs import arc_shares, majority_of
from equidag._mixtures.mixture import PooledMixture, Resamples, Run, StoredTargets
from equidag._mixtures.parts import EqualPart
from equidag._orientation.closure import closed
from equidag._orientation.knowledge import known_arcs, narrowed, vertex_pairs
from equidag._questions import Questions
from equidag._shares.paths import agreeing
from equidag._statistics.resampled import Fingerprint, with_fingerprint
from equidag._structure.labels import number_nodes, number_pairs
from equidag._structure.structure import NO_PAIRS, Structure

if TYPE_CHECKING:
    from equidag._base.arguments import Seed


@exported
class Pool(Questions):
    """Many results of a search on the same nodes, asked as one.

    Each run has a weight, and shares it equally among its members. Every answer is the weighted
    mean of the runs' answers. `adjustment`, the estimates of effects, `compare` and `draw` take a
    pool too. It is immutable, it pickles, and ``len(pool)`` is the number of runs.

    Parameters
    ----------
    graphs : iterable or dict of graphs, array of shape (k, n, n), or lingam's bootstrap result
        Each may be a class, a `Repair` or anything that `as_graph` takes. Nodes are matched by
        label. A DAG stands for itself alone. Messages name a run by its key, or its index from 0.
    weights : iterable of numbers, optional
        One for each run, 0 or more. By default they are equal. For a dict of graphs, a dict or a
        pandas Series is matched by its keys.
    repair : bool, default False
        Share the weight of a run that has no DAG equally among the nearest classes that `repair`
        finds. Otherwise such a run is refused. It is never dropped.
    required, forbidden, tiers, not_causes : optional
        Knowledge for every run and for the consensus, as in `EquivalenceClass.given`. A run with
        no member that agrees is refused or, with `repair`, replaced by the nearest that have one.
    isolated : bool, default False
        Take a node that a run lacks as one that has no edge in it.
    convention : str, optional
        How the matrices encode edges, as in `as_graph`.
    budget : int, default 1,000,000
        As for `EquivalenceClass`.

    Raises
    ------
    NoExtensionError
        For a run with no DAG, or none that agrees with the knowledge, unless `repair` mends it.
    InputError
        If the runs differ in their nodes, or a run or a weight is malformed.

    Examples
    --------
    >>> pool = Pool([Graph(undirected=[("a", "b")]), Graph(nodes=["a", "b"])], weights=[4, 1])
    >>> pool
    <Pool: 2 runs on 2 nodes, 2 distinct classes, 0 repaired, 0 tied>
    >>> pool.edge_probabilities()
    {('a', 'b'): 0.4, ('b', 'a'): 0.4}
    """

    def __init__(
        self,
        graphs: Any,
        weights: Iterable[float] | None = None,
        *,
        repair: bool = False,
        required: Iterable[Pair] = (),
        forbidden: Iterable[Pair] = (),
        tiers: Iterable[Iterable[Hashable]] = (),
        not_causes: Iterable[Pair] = (),
        isolated: bool = False,
        convention: str | None = None,
        budget: int = DEFAULT_BUDGET,
    ) -> None:
        """Converts the runs, and prepares each distinct class once."""
        knowledge = listed_knowledge(required, forbidden, tiers, not_causes)
        settings = PoolSettings(repair, knowledge, isolated, convention, budget, PLAIN.once())
        self.__setstate__(_state_of(graphs, weights, settings))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Keeps what a pickle holds, and makes the mixture of the classes that have weight."""
        classes, runs = state["classes"], [Run(Fraction(*w), parts) for w, parts in state["runs"]]
        self._names: tuple[Hashable, ...] = state["names"]
        self._classes: tuple[EquivalenceClass, ...] = classes
        self._repairs: tuple[Hashable, ...] = state["repaired"]
        self._runs = runs
        # Up to release 0.3.0, a pool kept none of these.
        self._known, self._fingerprint = state.get("known", []), state.get("fingerprint")
        self._not_causes: list[Pair] = state.get("not_causes", [])
        # A run without weight is counted, but must add no case and no bound.
        live = {part: None for weight, parts in runs if weight for part in parts}
        self._live = [classes[part] for part in live]
        if len(live) < len(classes) or not all(weight for weight, _ in runs):
            number = {part: at for at, part in enumerate(live)}
            runs = [Run(w, tuple(map(number.__getitem__, parts if w else ()))) for w, parts in runs]
        parts = [EqualPart(prepared_of(mec)) for mec in self._live]
        resamples = state["resamples"] and with_fingerprint(
            Resamples(*state["resamples"]), self._fingerprint, classes[0].nodes
        )
        self._mixture: PooledMixture = PooledMixture(parts, runs, resamples, state.get("targets"))

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels."""
        return self._mixture.graph.nodes

    @property
    def classes(self) -> dict[EquivalenceClass, float]:
        """Each distinct class with its share of the weight, if it has any; the likeliest first."""
        shares = zip(self._live, map(float, self._mixture.shares), strict=True)
        return dict(sorted(shares, key=lambda item: -item[1]))

    @property
    def repaired(self) -> tuple[Hashable, ...]:
        """The numbers or names of the runs that had no DAG."""
        return self._repairs

    @property
    def tied(self) -> tuple[Hashable, ...]:
        """Those of them for which several classes were found equally near."""
        runs = zip(self._names, self._runs, strict=True)
        return tuple(name for name, run in runs if len(run.parts) > 1)

    def edge_probabilities(self, exact: bool = False) -> ArcShares[Any]:
        """For every arc that some DAG has, its share of the weight.

        The shares of a -> b and b -> a add up to the weight of the runs that have the edge.

        Parameters
        ----------
        exact : bool, default False
            Give fractions. Floats are within 1e-9.

        Returns
        -------
        dict
            From (a, b) to a share above 0.

        Raises
        ------
        LimitError
            If known arcs need more than the budget.
        """
        shares = arc_shares(self._mixture, exact)
        return ArcShares.titled("The share of the weight with each arc", shares)

    @overload
    def sample(self, size: None = None, seed: Seed = None) -> Graph: ...
    @overload
    def sample(self, size: int, seed: Seed = None) -> list[Graph]: ...
    def sample(self, size: int | None = None, seed: Seed = None) -> Graph | list[Graph]:
        """Draw DAGs independently: a run by its weight, and then one of its members uniformly.

        Parameters
        ----------
        size : int, optional
            How many. Without it, one DAG is returned and no list.
        seed : int, numpy.random.Generator or SeedSequence, optional
            Makes the result repeatable.

        Returns
        -------
        Graph or list of Graph

        Raises
        ------
        LimitError
            If so many DAGs would not fit in memory.
        """
        if size is None:
            return self.sample(1, seed)[0]
        size, rng = whole_number(size, "size"), generator(seed)
        check_room(size, len(self.nodes))
        ends = np.cumsum(self._mixture.scaled_shares)
        picks = ends[:-1].searchsorted(rng.random(size) * ends[-1], side="right")
        parts, counts = (found.tolist() for found in np.unique(picks, return_counts=True))
        drawn = {
            at: self._live[at].sample(count, rng) for at, count in zip(parts, counts, strict=True)
        }
        return [drawn[at].pop() for at in picks.tolist()]

    def consensus(self, threshold: float = 0.5) -> Graph:
        """One class that sums up the runs.

        It has the edges that more than `threshold` of the weight has. On those it has the
        v-structures that more than half has or, if no DAG has just these, the nearest that
        `repair` finds. The pool's knowledge holds in that repair and in the result. It directs
        edges and adds none, so a required arc is absent if its edge is. An edge that the
        experiments of a `bootstrap` direct points the way that more weight has.

        Parameters
        ----------
        threshold : float, default 0.5
            From 0 to 1.

        Returns
        -------
        Graph
            A valid CPDAG, with the further arcs that follow from the knowledge. `cpdag` takes those
            off again.

        Warns
        -----
        EquidagWarning
            If several classes are equally near, or an edge is left out since the knowledge would
            make a cycle of it, or a path that `not_causes` rules out. The one with the least
            support goes.

        Examples
        --------
        >>> ab, abc = Graph([], [("a", "b")], ["c"]), Graph([("a", "b"), ("c", "b")])
        >>> Pool([abc, abc, ab]).consensus().directed
        (('a', 'b'), ('c', 'b'))
        """
        if not isinstance(threshold, Real) or not 0 <= threshold <= 1:
            raise InputError(f"threshold must be a share from 0 to 1, not {brief(threshold)}")
        nodes, absent = (
            self.nodes,
            vertex_pairs(self._mixture.graph, self._not_causes, "not_causes"),
        )
        majority = majority_of(self._mixture, float(threshold), self._known, absent)
        if majority.left_out:
            edges = listing(f"{nodes[a]} -- {nodes[b]}" for a, b in majority.left_out)
            fault = "a cycle" + ", or along a path that it rules out" * bool(len(absent))
            warn(
                f"the knowledge directs some edges of the majority in {fault}; the consensus "
                f"leaves out the one with the least support in each: {edges}"
            )
        known = [(nodes[tail], nodes[head]) for tail, head in majority.known]
        fix = repair(wrap(majority.pattern), required=known, not_causes=self._not_causes)
        if fix.alternatives:
            warn(
                "no DAG has just the edges and v-structures of the majority; the consensus is one "
                f"of at least {len(fix.alternatives) + 1} classes that are equally near to them"
            )
        return fix.graph

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        classes = counted(len(self._classes), "distinct class", "distinct classes")
        return (
            f"<Pool: {counted(len(self), 'run')} on {counted(len(self.nodes), 'node')}, {classes}, "
            f"{len(self.repaired):,} repaired, {len(self.tied):,} tied>"
        )

    def _repr_html_(self) -> str | None:
        from equidag._drawing.picture import notebook_pool  # kept out of start-up

        table = super()._repr_html_()
        return table and notebook_pool(self.nodes, self.edge_probabilities()) + table

    def __getstate__(self) -> dict[str, Any]:
        """Stored pickles have these keys, and name no private class."""
        resamples = self._mixture.resamples
        return {
            "names": self._names,
            "classes": self._classes,
            "runs": [(weight.as_integer_ratio(), parts) for weight, parts in self._runs],
            "repaired": self._repairs,
            "resamples": resamples and tuple(resamples),
            "known": self._known,
            "not_causes": self._not_causes,
            "fingerprint": self._fingerprint,
            "targets": self._mixture.targets,
        }


class PoolSettings(NamedTuple):
    """How the runs become classes: the keywords of `Pool`."""

    mends: bool
    #: As `listed_knowledge` gives it.
    knowledge: dict[str, Any]
    isolated: bool = False
    convention: str | None = None
    budget: int = DEFAULT_BUDGET
    warner: Warner = PLAIN


def resampled_pool(
    graphs: list[Any],
    settings: PoolSettings,
    resamples: Resamples,
    fingerprint: Fingerprint | None,
    targets: StoredTargets | None,
) -> Pool:
    pool = object.__new__(Pool)
    rows = {"resamples": resamples, "fingerprint": fingerprint, "targets": targets}
    pool.__setstate__(_state_of(graphs, None, settings) | rows)
    return pool


def check_run(run: int, graph: Any, settings: PoolSettings) -> None:
    """Raise now what a pool with this run would."""
    if not settings.mends:
        _state_of({run: graph}, None, settings)
    elif settings.knowledge:
        with settings.warner.concerning(f"run {run}") as own:
            found = structure_of(graph)  # and a repair's own check of the knowledge:
            known_arcs(found, **knowledge_about(found, **settings.knowledge, warner=own))


# From many graphs to their distinct classes, each prepared once.


def _state_of(graphs: Any, weights: Any, settings: PoolSettings) -> dict[str, Any]:
    """What a pool holds, as in its pickle."""
    warner = settings.warner
    named, resamples = _runs_in(graphs, settings.convention, warner)
    given = _converted(named, settings.convention, warner)
    shares = _shares_of(weights, list(named), isinstance(graphs, Mapping))
    classes = _DistinctClasses(_shared_nodes(given, settings.isolated), settings)
    parts, mended = zip(*(classes.of(run, warner) for run in tracked(given, "runs")), strict=True)
    return {
        "names": tuple(named),
        "classes": tuple(classes.found),
        "runs": [*zip(map(Fraction.as_integer_ratio, shares), parts, strict=True)],
        "repaired": tuple(name for name, is_mended in zip(named, mended, strict=True) if is_mended),
        "resamples": resamples,
        "known": sorted(classes.known_arcs),
        "not_causes": [*map(tuple, settings.knowledge.get("not_causes", ()))],
    }


#: A pool takes a convention itself.
_OPTIONS = OF_AS_GRAPH | {"convention": "convention"}


class _GivenRun(NamedTuple):
    """One run, as the user has it."""

    name: str
    #: Several if it is a `Repair` with ties.
    graphs: list[Structure]
    source: Any


def _runs_in(
    graphs: Any, convention: str | None, warner: Warner
) -> tuple[dict[Hashable, Any], Resamples | None]:
    """The runs by their names or numbers, and their rows if they know them."""
    if libraries.is_bootstrap(graphs):
        with warner.advising({"bidirected": ""}) as own:
            found, rows = libraries.from_bootstrap(graphs, own)
        resamples = None
        if rows is not None:
            resamples = Resamples(rows.shape[1], tuple(map(bytes, rows.astype("<u4"))))
        return dict(enumerate(map(wrap, found))), resamples
    if isinstance(graphs, str | os.PathLike):
        raise InputError(f"{brief(graphs)} is no list of graphs; equidag.read_all opens files")
    is_result = isinstance(graphs, tuple) and not lists_pairs(graphs)
    if is_result or isinstance(graphs, Graph | Questions | Repair) or hasattr(graphs, "edges"):
        raise InputError("a pool is made of many graphs; put this one in a list")
    if isinstance(graphs, np.ndarray) and graphs.dtype != object:
        graphs = map(wrap, from_stack(graphs, Options({}, convention, "conflict", warner=warner)))
    if not isinstance(graphs, Mapping):
        graphs = dict(enumerate(as_list(graphs, "graphs", "graphs or classes")))
    return dict(graphs), None


def _converted(
    runs: Mapping[Hashable, Any], convention: str | None, warner: Warner
) -> list[_GivenRun]:
    if not runs:
        raise InputError("a pool needs at least one graph")
    found = []
    for key, x in runs.items():
        with warner.concerning(name := f"run {brief(key)}") as own:
            tied = (x.graph, *x.alternatives) if isinstance(x, Repair) else (x,)
            found.append(_GivenRun(name, [graph_of_run(one, convention, own) for one in tied], x))
    return found


def graph_of_run(x: Any, convention: str | None, warner: Warner) -> Structure:
    """An edge <-> is a conflict to repair. But lingam's NaN is a finding: that there is no arc."""
    bidirected = "error" if libraries.is_lingam(x) else "conflict"
    return structure_of(x, convention, bidirected, _OPTIONS, warner=warner)


def _shared_nodes(runs: Sequence[_GivenRun], isolated: bool) -> Structure:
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
        if own or (lacking and not lists_pairs(run.source)):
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


def _shares_of(weights: Any, names: Sequence[Hashable], are_keys: bool) -> list[Fraction]:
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


def listed_knowledge(
    required: Any, forbidden: Any, tiers: Any, not_causes: Any = ()
) -> dict[str, Any]:
    """Each run reads it again, which an iterator would not allow. Empty if there is none.

    `not_causes` is a key only if it has a pair.
    """

    def kept(items: Any) -> Any:
        return list(items) if isinstance(items, Iterator) else items

    knowledge = {
        name: kept(one) for name, one in without_tables(required, forbidden, tiers).items()
    }
    if not is_knowledge(tiers):
        knowledge["tiers"] = [*map(kept, as_list(knowledge["tiers"], "tiers", "groups of nodes"))]
    if pairs := listed_paths(not_causes, "not_causes"):
        knowledge["not_causes"] = pairs
    is_given = any(not isinstance(one, Sized) or len(one) for one in knowledge.values())
    return knowledge if is_given else {}


def check_knowledge(knowledge: dict[str, Any]) -> None:
    """Refuse what is wrong with it on any graph: its form, or statements that contradict."""
    plain = {name: () if is_knowledge(one) else one for name, one in knowledge.items()}
    positions: dict[Hashable, int] = {}
    required = number_pairs(plain["required"], positions, "required")
    number_pairs(plain["forbidden"], positions, "forbidden")
    number_pairs(plain.get("not_causes", ()), positions, "not_causes")
    for number, tier in enumerate(plain["tiers"]):
        for node in number_nodes(as_list(tier, f"tiers[{number}]", "nodes")):
            positions.setdefault(node, len(positions))
    # Every run must have the edges of the required arcs, and need have no other.
    edges = required[required[:, 0] != required[:, 1]]
    graph = Structure.from_indices(tuple(positions), NO_PAIRS, edges)
    known_arcs(graph, **plain)
    with warnings.catch_warnings(action="ignore"):  # that this graph lacks an object's nodes
        knowledge_about(graph, **knowledge)


class _DistinctClasses:
    """Collects the distinct classes of the runs, on the nodes of `model`."""

    def __init__(self, model: Structure, settings: PoolSettings) -> None:
        self._model, self._mends = model, settings.mends
        self._knowledge, self._budget = settings.knowledge, settings.budget
        #: What the knowledge demands of the edges of all runs, as pairs of vertices.
        self.known_arcs: set[tuple[int, int]] = set()
        self.found: list[EquivalenceClass] = []
        self._numbers: dict[tuple[bytes, ...], int] = {}
        self._known: dict[tuple[bytes, ...], tuple[tuple[int, ...], bool]] = {}

    def of(self, run: _GivenRun, warner: Warner) -> tuple[tuple[int, ...], bool]:
        """(the numbers of its classes, whether it is a repair)"""
        numbers: dict[int, None] = {}
        is_mended = isinstance(run.source, Repair) and bool(run.source.cost or run.source.reversed)
        for graph in map(self._aligned, run.graphs):
            if (key := _key(graph)) not in self._known:
                with warner.concerning(run.name) as own:
                    self._known[key] = self._prepared(graph, run.source, own)
            numbers |= dict.fromkeys(self._known[key][0])
            is_mended |= self._known[key][1]
        return tuple(numbers), is_mended

    def _aligned(self, graph: Structure) -> Structure:
        model = self._model
        return graph.numbered_like(model) or graph.moved(
            model.labels, [*map(model.position, graph.labels)]
        )

    def _prepared(
        self, graph: Structure, source: Any, warner: Warner
    ) -> tuple[tuple[int, ...], bool]:
        """As `of`, for one graph: narrowed by the knowledge or, if no DAG is left, repaired."""
        knowledge = self._knowledge and knowledge_about(graph, **self._knowledge, warner=warner)
        found: tuple[tuple[int, ...], bool] | None = None
        try:
            if "not_causes" in knowledge:
                closure = agreeing(Prepared(graph, DEFAULT_BUDGET), **knowledge)
            else:
                closure = narrowed(closed(graph), **knowledge) if knowledge else graph
            found = (self._number(closure, source, warner),), False
        except NoExtensionError as error:
            if not self._mends:
                reason = error.problems[0].description if error.problems else str(error)
                advice = "Leaving such runs out would bias the pool; take the nearest classes with "
                message = Message(f"no DAG is left. {reason}\n", advice, Advice("repair", (True,)))
                raise NoExtensionError(message, error.problems) from None
        if found is None:
            fix = repair(wrap(graph), **knowledge)
            tied = fix.graph, *fix.alternatives
            found = tuple(self._number(unwrap(one), None, warner) for one in tied), True
        if knowledge:
            self.known_arcs.update(map(tuple, known_arcs(graph, **knowledge).tolist()))
        return found

    def _number(self, graph: Structure, source: Any, warner: Warner) -> int:
        """That of the graph's class, which is added if it is new."""
        if (number := self._numbers.get(key := _key(graph))) is not None:
            return number
        is_class = isinstance(source, EquivalenceClass)
        # A class that was given is kept, with all that it has worked out.
        if is_class and prepared_of(source).graph.adjacency is graph.adjacency:
            mec = source
        else:
            budget = (
                prepared_of(source).budget
                if is_class and self._budget == DEFAULT_BUDGET
                else self._budget
            )
            mec = EquivalenceClass(prepared_of(wrap(graph), budget, warner))
        # Graphs that differ may have one closure, and so one class.
        closure = prepared_of(mec).graph
        number = self._numbers.setdefault(
            key if closure is graph else _key(closure), len(self.found)
        )
        if number == len(self.found):
            self.found.append(mec)
        return number


def _key(graph: Structure) -> tuple[bytes, ...]:
    return tuple(ends.tobytes() for ends in graph.index_edges())
