"""From rows to a class, and the score of any class."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from equidag._api.data import DataArguments, dataset_of, dataset_of_columns
from equidag._api.effects import no_sample_size
from equidag._api.pool import listed_knowledge
from equidag._base.advice import Message, message_of
from equidag._base.arguments import as_list, generator, whole_number
from equidag._base.errors import PLAIN, InputError, Pair, warn
from equidag._base.progress import tracked
from equidag._base.wording import brief, quoted
from equidag._equivalence import EquivalenceClass, with_targets
from equidag._graph import wrap
from equidag._inputs import lists_pairs, structure_of
from equidag._io.knowledge.sources import understood
from equidag._members.prepared import Prepared
from equidag._orientation.closure import closed, extension_order
from equidag._questions import Questions
from equidag._search.learning import (
    LEAVE_OUT,
    ParentRules,
    best_class,
    check_searchable,
    check_width,
)
from equidag._search.scores import Bic, ScoredData
from equidag._statistics.columns import Codes
from equidag._statistics.dataset import Dataset, Observations
from equidag._statistics.samples import Samples
from equidag._structure.structure import Structure

if TYPE_CHECKING:
    from equidag._base.arguments import Seed


def search(
    data: object,
    *,
    required: Iterable[Pair] = (),
    forbidden: Iterable[Pair] = (),
    tiers: Iterable[Iterable[Hashable]] = (),
    targets: Any = None,
    penalty: float | None = None,
    restarts: int = 20,
    seed: Seed = 0,
    ignore: Iterable[Hashable] = (),
    categorical: Iterable[Hashable] | None = None,
    missing: Literal["error", "drop"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
) -> EquivalenceClass:
    """Search for the class of DAGs with the best `score`, among those that obey the knowledge.

    On up to 8 columns it finds the best of all. On more it climbs through orders of the nodes,
    and may miss the best. It assumes linear links between continuous columns, and no hidden common
    cause. One result is uncertain: `bootstrap` says how much.

    Parameters
    ----------
    data : DataFrame, array or path
        As for `effects`. Each column is a node: continuous, or categorical if it has text or only
        two values.
    required, forbidden, tiers : optional
        As for `EquivalenceClass.given`, but they hold inside the search: a required arc is there
        whatever the data say, and a forbidden one may leave the edge out. An edge that a whitelist
        file has both ways is left to the data, with a warning.
    targets : sequence or name of a column, optional
        For data from experiments: for each row None, or the node or nodes that were set. A node
        that was set in all rows but 9 or fewer gets only the parents that are required.
    penalty : float, optional
        The multiple of BIC's penalty; more gives fewer edges. By default 1 if all columns are
        categorical, and otherwise 2.
    restarts : int, default 20
        How often the best order is disturbed, and climbed from again.
    seed : int, numpy.random.Generator or SeedSequence, default 0
        For those disturbances.
    ignore : iterable of hashables, optional
        Columns that are no nodes, such as an identifier. One of more than 20 texts is refused.
        Distinct whole numbers draw a warning if they count the rows, or are named like a key.
    categorical, missing, missing_values, decimal, encoding, covariance, columns, samples : optional
        As for `effects`. A covariance matrix needs `samples`.

    Returns
    -------
    EquivalenceClass
        The DAGs that neither the data, the experiments nor the knowledge tell from the best one.

    Raises
    ------
    InputError
        If a column is constant, linearly dependent on others or cannot be read, or if the rows are
        too few for the columns.
    NoExtensionError
        If the knowledge contradicts itself.
    LimitError
        Past 5,000 columns, or 100 categories in one.

    Warns
    -----
    EquidagWarning
        If a column looks like codes or an identifier, two repeat each other's categories, chance
        gives many edges, or most rows are dropped.

    Notes
    -----
    In a regression, a node gets at most half as many parents as it has rows. A table of categories
    has no more parameters than rows.

    Examples
    --------
    >>> import equidag as ed
    >>> data = ed.generate.data([("a", "b"), ("b", "c")], 1000, seed=1)
    >>> search(data).graph
    Graph(undirected=[('a', 'b'), ('b', 'c')])
    >>> search(data, tiers=[["a"], ["b", "c"]]).graph
    Graph(directed=[('a', 'b'), ('b', 'c')])

    References
    ----------
    Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023). Fast scalable and accurate
    discovery of DAGs using the best order score search and grow-shrink trees. NeurIPS 36.

    Wienöbst, Henckel and Weichwald (2025). Embracing discrete search: a reasonable approach to
    causal structure learning.
    """
    arguments, rng = dict(locals()), generator(seed)
    prepared, dataset = PreparedSearch.of(data, arguments)
    found = prepared.result(rng)
    if dataset.targets:
        return with_targets(found, dataset.targets.by_vertex(dataset.graph.positions))
    return found


def own_keywords(function: Any, targets: Any) -> dict[str, Any] | None:
    """All keywords, if the function is `search` or a partial of it. Only that takes `targets`."""
    given: dict[str, Any] = {}
    while isinstance(function, partial) and not function.args:
        function, given = function.func, function.keywords | given
    if function is not search:
        if targets is not None:
            raise InputError(
                "targets can be handed only to equidag.search, or a functools.partial of it; "
                "another search finds them in a column of its rows"
            )
        return None
    defaults = dict(search.__kwdefaults__ or {})
    if unknown := given.keys() - defaults:
        raise InputError(f"search has no keyword {quoted(sorted(unknown))}")
    if targets is not None and given.setdefault("targets", targets) is not targets:
        raise InputError("targets are given both to the search and to the bootstrap")
    return defaults | given


class PreparedSearch(NamedTuple):
    """The data and the knowledge, read and checked once for any number of runs."""

    data: ScoredData
    rules: ParentRules
    restarts: int
    #: For each row of the table, its place among those that are kept, or -1.
    places: Codes | None

    @staticmethod
    def of(
        data: Any, arguments: dict[str, Any], *more: dict[str, Any]
    ) -> tuple[PreparedSearch, Dataset]:
        """From all keywords of `search`, and `more` knowledge that holds too."""
        restarts = whole_number(arguments["restarts"], "restarts")
        penalty, said = _checked(arguments["penalty"]), _said(arguments)
        dataset = dataset_of_columns(data, said, as_list(arguments["ignore"], "ignore", "columns"))
        graph = dataset.graph
        check_width(len(graph.nodes))
        own = listed_knowledge(*(arguments[name] for name in ("required", "forbidden", "tiers")))
        rules = ParentRules.of(graph, _joined(graph, [own, *more]))
        columns, scored = _read(dataset, penalty)
        check_searchable(scored, rules, penalty is not None)
        places = None
        if isinstance(columns, Samples):
            places = np.where(columns.kept, columns.kept.cumsum() - 1, -1)
        return PreparedSearch(scored, rules, restarts, places), dataset

    def result(self, rng: np.random.Generator, rows: Codes | None = None) -> EquivalenceClass:
        """On these rows of the table, or on all."""
        data = self.data
        if rows is not None and self.places is not None:
            data = data.among((places := self.places[rows])[places >= 0])
        graph = best_class(data, self.rules, self.restarts, rng, checks=rows is None)
        return EquivalenceClass(wrap(graph))


def _said(arguments: dict[str, Any]) -> DataArguments:
    return DataArguments.among(arguments | {"unobserved": ()})


def _checked(penalty: Any) -> float | None:
    if penalty is None:
        return None
    if not isinstance(penalty, Real) or penalty < 0 or not penalty <= 1e6:
        raise InputError(f"penalty must be a number from 0 to 1,000,000, not {brief(penalty)}")
    return float(penalty)


def _joined(graph: Structure, stated: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """Plain lists that say all of it. There is one order of tiers, so a second becomes pairs."""
    whole: dict[str, Any] = {}
    for one in filter(None, stated):
        plain = understood(graph, one["required"], one["forbidden"], one["tiers"], PLAIN, True)
        tiers = [as_list(tier, "each tier", "nodes") for tier in plain["tiers"]]
        whole = whole or {"required": [], "forbidden": [], "tiers": []}
        for name in "required", "forbidden":
            whole[name] += as_list(plain[name], name, "pairs")
        whole["forbidden"] += one.get("not_causes", ())  # the pool sees to longer paths
        for at, tier in enumerate(tiers if whole["tiers"] else ()):
            whole["forbidden"] += [(a, b) for earlier in tiers[:at] for a in tier for b in earlier]
        whole["tiers"] = whole["tiers"] or tiers
    return whole


def _read(dataset: Dataset, penalty: float | None) -> tuple[Observations, ScoredData]:
    """The columns of all nodes. The user has not chosen them, so each error says how to."""
    try:
        columns = dataset.columns(dataset.labels)
        columns.categorise_flags()
        if columns.samples is not None:
            scored = ScoredData.of(columns, dataset.targets, penalty)
    except InputError as error:
        raise InputError(Message(message_of(error), LEAVE_OUT)) from None
    if columns.samples is None:
        raise no_sample_size("a score needs")
    columns.warn_of_codes(columns.nodes)
    if columns.dropped > columns.samples:
        warn(
            f"only {columns.samples:,} of {columns.samples + columns.dropped:,} rows have a value "
            "in every column",
            LEAVE_OUT,
        )
    return columns, scored


def score(
    x: Any,
    data: object,
    *,
    targets: Any = None,
    penalty: float | None = None,
    ignore: Iterable[Hashable] = (),
    categorical: Iterable[Hashable] | None = None,
    missing: Literal["error", "drop"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
) -> float:
    """The score that `search` maximises, of any tool's result. Higher is better.

    It is the log likelihood, less `penalty` / 2 * ln(rows) for each parameter, up to a constant.
    So only differences mean something, between graphs on the same nodes and the same data.

    Parameters
    ----------
    x : graph, EquivalenceClass, Repair, Weighted or Pool
        All members of a class score alike. If experiments tell them apart, it is the score of the
        best. For a pool it is the mean over the runs, each scored on all rows. A list of pairs
        need not name the nodes without an edge.
    data : DataFrame, array or path
        As for `search`.
    targets, penalty, ignore : optional
        As for `search`.
    categorical, missing, missing_values, decimal, encoding, covariance, columns, samples : optional
        As for `effects`.

    Returns
    -------
    float

    Raises
    ------
    InputError
        If a column is absent, constant or cannot be read, or a node's continuous column and its
        parents' are linearly dependent.
    NoExtensionError
        If no DAG agrees with the graph.

    Warns
    -----
    EquidagWarning
        If the data have columns that are neither nodes nor ignored.

    Examples
    --------
    >>> import equidag as ed
    >>> data = ed.generate.data([("a", "b"), ("b", "c")], 1000, seed=1)
    >>> score([("a", "b"), ("b", "c")], data) > score([("a", "b"), ("c", "b")], data)
    True
    """
    said, penalty = _said(locals()), _checked(penalty)
    ignored = as_list(ignore, "ignore", "columns")
    is_partial = lists_pairs(x)
    if not isinstance(x, Questions):
        x = wrap(closed(structure_of(x)))  # a DAG has the score of its class, and draws no warning
    if is_partial or ignored:
        # The columns are named as in a search, unless the nodes have other names.
        whole = dataset_of_columns(data, said, ignored)
        if all(node in whole.graph.positions for node in x.nodes):
            said = said if whole.table.is_named else said._replace(columns=whole.table.names)
            if is_partial:
                x = wrap(closed(Structure.from_edges(x.directed, x.undirected, whole.labels)))
    dataset = dataset_of(x, data, said, [])
    if others := dataset.other_columns(ignored):
        warn(
            f"the graph lacks the columns {quoted(others)}, so its score is not comparable with "
            "that of a graph that has them",
            LEAVE_OUT,
        )
    if not dataset.labels:
        return 0.0
    bic, mixture = _read(dataset, penalty)[1].score(), dataset.mixture
    parts = zip(mixture.shares, tracked(mixture.parts, "classes"), strict=True)
    return math.fsum(float(share) * _best_score(part.prepared, bic) for share, part in parts)


def _best_score(prepared: Prepared, bic: Bic) -> float:
    """Members differ only where an edge joins two nodes that are scored on other rows."""
    graph = prepared.closure

    def local(node: Hashable, parents: Iterable[Hashable]) -> float:
        return bic.local(graph.position(node), sorted(map(graph.position, parents)))

    ends = bic.kinds[graph.index_edges()[1]]
    if (ends[:, 0] != ends[:, 1]).any():
        dag = EquivalenceClass(prepared).weighted(local).best()
    else:
        dag = wrap(graph.oriented(extension_order(graph)))
    return math.fsum(local(node, dag.parents(node)) for node in tracked(graph.nodes, "nodes"))
