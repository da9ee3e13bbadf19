"""A search, run on resamples of the data."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from copy import copy
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from equidag._api.data import table_of_object
from equidag._api.pool import (
    Pool,
    PoolSettings,
    check_knowledge,
    check_run,
    graph_of_run,
    listed_knowledge,
    resampled_pool,
)
from equidag._api.repair import Repair
from equidag._api.search import PreparedSearch, own_keywords
from equidag._api.workers import results_of
from equidag._base.advice import Message, message_of
from equidag._base.arguments import generator, whole_number
from equidag._base.errors import PLAIN, EquidagError, InputError, Pair, Warner
from equidag._base.limits import check_memory
from equidag._base.progress import shown, tracked
from equidag._base.wording import brief
from equidag._equivalence import EquivalenceClass
from equidag._graph import wrap
from equidag._inputs import lists_pairs
from equidag._io.shared.options import CONVENTIONS, check_choice, is_a
from equidag._mixtures.mixture import Resamples
from equidag._statistics.resampled import fingerprint_of

if TYPE_CHECKING:
    from equidag._base.arguments import Seed

#: The least that a run takes until the pool is made: its seed, its graph and its weight.
_BYTES_A_RUN = 1000


def bootstrap(
    search: Callable[..., Any],
    data: Any,
    runs: int = 100,
    *,
    seed: Seed = None,
    workers: int = 1,
    repair: bool = True,
    required: Iterable[Pair] = (),
    forbidden: Iterable[Pair] = (),
    tiers: Iterable[Iterable[Hashable]] = (),
    not_causes: Iterable[Pair] = (),
    targets: Any = None,
    convention: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Pool:
    """Run a search on resamples of the data, and pool the results.

    Each resample has as many rows as the data, drawn with replacement. The pool remembers them, so
    `effects` and `all_effects` estimate each run on its own, and refuse rows in another order.

    Parameters
    ----------
    search : callable
        `equidag.search`, or a `functools.partial` of it, is given the knowledge, the targets and a
        seed for each run. Of any other, ``search(rows)`` gives a graph: anything that `as_graph`
        takes, a class or a `Repair`. The rows are of the same type as `data`. If it draws random
        numbers, it must seed them itself. Each distinct warning of it is given once, from any
        worker. A graph is copied, so the search may reuse it. NaN in a matrix is refused.
    data : DataFrame of pandas or polars, LazyFrame, pyarrow Table, or array
        A sample in each row. For `equidag.search`, a path too.
    runs : int, default 100
        How many resamples.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Gives the same pool again, for any number of workers.
    workers : int, default 1
        The number of processes, or -1 for all. More than one needs joblib, the extra ``parallel``.
        Inside ``joblib.parallel_config(backend="dask")`` they are those of the cluster. The
        backends "threading" and "multiprocessing" work too. Other processes need a search that can
        be pickled, and an error that cannot be comes back as a RuntimeError with its text.
    repair, required, forbidden, tiers, not_causes : optional
        As for `Pool`, but `repair` is on. Another tool's runs are held to the knowledge afterwards,
        and so are all runs to the longer paths of `not_causes`.
    targets : sequence or name of a column, optional
        As for `equidag.search`, and only with that. The pool keeps them for its estimates.
    convention : str, optional
        How the matrices that the search gives encode edges, as in `as_graph`.
    progress : bool, optional
        Whether to count the runs on standard error. By default, in a terminal or a notebook.
    **options
        Further keywords of the search, such as ``missing="drop"`` or ``penalty=3``.

    Returns
    -------
    Pool

    Raises
    ------
    InputError
        If the search raises an error, which is then the cause of this one, or gives no graph. The
        message names the run.
    NoExtensionError
        As for `Pool`.
    LimitError
        If so many runs would not fit in memory.

    Notes
    -----
    The arguments are checked before the first run. Whether the knowledge fits another tool's graphs
    shows with the runs, and one that the pool would refuse stops the bootstrap.

    To know its rows again, the pool keeps the ranks of each column in at most 192 of them, and no
    values. One column that still agrees is enough, unless it is sorted or symmetric, like a counter
    or a factor of a balanced design. So the data may later come in another container, be rounded,
    rescaled, logged or recoded, and have other names or other columns. The check can miss a swap of
    a few rows, or data that are nearly all missing. It is not made if every column was sorted or
    symmetric, for lingam's bootstrap, or for a pool that release 0.3.0 or earlier stored.

    Examples
    --------
    >>> import equidag as ed
    >>> data = ed.generate.data([("a", "b")], 200, seed=1)
    >>> bootstrap(ed.search, data, 20, seed=1).edge_probabilities()
    {('a', 'b'): 0.5, ('b', 'a'): 0.5}
    """
    if not callable(search):
        raise InputError(f"search must be a function from rows to a graph, not {brief(search)}")
    search = partial(search, **options) if options else search
    runs, workers = whole_number(runs, "runs", 1), whole_number(workers, "workers", -1)
    if not workers:
        raise InputError("workers must be at least 1, or -1 for all")
    check_memory(runs, _BYTES_A_RUN, "runs", "some hundreds are usually enough")
    for name, flag in ("repair", repair), ("progress", progress):
        if not isinstance(flag, int | np.bool_ | None):
            raise InputError(f"{name} must be True or False, not {brief(flag)}")
    if convention is not None:
        check_choice("convention", convention, CONVENTIONS)
    knowledge = listed_knowledge(required, forbidden, tiers, not_causes)
    if knowledge:
        check_knowledge(knowledge)
    seeds = generator(seed).integers(2**63, size=runs).tolist()
    # The early checks and the pool share a warner, so that neither repeats the other.
    graphs, warner = [], PLAIN.once()
    call: Callable[[Any, int], Any]
    if (keywords := own_keywords(search, targets)) is not None:
        data, dataset = PreparedSearch.of(data, keywords, knowledge)
        dataset.require_samples("a bootstrap")
        data._replace(restarts=0).result(generator(0))  # which checks the data as they are
        table, call, knowledge = dataset.table, _own_run, knowledge | data.rules.knowledge
        experiments = dataset.targets and dataset.targets.by_vertex(dataset.graph.positions)
    else:
        table, experiments = table_of_object(data := _as_table(data)), None
        call = partial(_run, search, convention, warner if workers == 1 else PLAIN)
    settings = PoolSettings(repair, knowledge, warner=warner)
    fingerprint = fingerprint_of(table)
    with (
        shown(runs, "runs", progress) as advance,
        results_of(call, ((data, one) for one in seeds), min(workers, runs + 1)) as results,
    ):
        for run, (graph, error) in zip(tracked(range(runs), "runs"), results, strict=True):
            if error is not None:
                cause = f"{type(error).__name__}: {error}"
                raise InputError(f"run {run}: the search failed with {cause}") from error
            if isinstance(graph, Message):
                raise InputError(Message(f"run {run}: the search gave no usable graph: ", graph))
            # Before the other runs are spent. But a list may lack nodes that those will name.
            if not lists_pairs(graph):
                check_run(run, graph, settings)
            graphs.append(graph)
            advance()
    # No list of pairs can name a node without an edge.
    settings = settings._replace(isolated=all(map(lists_pairs, graphs)))
    resamples = Resamples(table.row_count, tuple(seeds))
    return resampled_pool(graphs, settings, resamples, fingerprint, experiments)


def _own_run(search: PreparedSearch, seed: int) -> EquivalenceClass:
    assert search.places is not None
    rows = Resamples(len(search.places), (seed,)).rows(0)
    return search.result(generator([seed, 1]), rows)  # another stream than that of the rows


def _run(
    search: Callable[[Any], Any], convention: str | None, warner: Warner, data: Any, seed: int
) -> Any:
    """The graph of one resample, which later runs cannot change, or a `Message` of its fault."""
    found = search(_rows_of(data, Resamples(len(data), (seed,)).rows(0)))
    if isinstance(found, EquivalenceClass | Repair):
        return found
    try:
        graph = graph_of_run(found, convention, warner)
    except EquidagError as error:
        return message_of(error)
    return [*map(copy, found)] if lists_pairs(found) else wrap(graph)


def _as_table(data: Any) -> Any:
    """A frame or an array from which rows can be taken."""
    if is_a(data, "polars", "LazyFrame"):
        data = data.collect()
    if not (hasattr(data, "iloc") or is_a(data, "polars", "DataFrame") or hasattr(data, "schema")):
        try:
            data = np.asanyarray(data)
        except ValueError:
            raise InputError("the rows of the data differ in length") from None
    if len(data.shape) != 2 or len(data) < 2:
        raise InputError(
            "the data must be a DataFrame or an array with a sample in each of 2 or more rows"
        )
    return data


def _rows_of(data: Any, rows: NDArray[np.intp]) -> Any:
    if hasattr(data, "iloc"):
        return data.iloc[rows].reset_index(drop=True)
    return data.take(rows) if hasattr(data, "column_names") else data[rows]
