"""A search, run on resamples of the data."""

from __future__ import annotations

import pickle
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from equidag._api.pool import Pool, listed_knowledge, with_resamples
from equidag._api.repair import Repair
from equidag._base.arguments import generator, whole_number
from equidag._base.errors import PLAIN, InputError, Pair, Warner
from equidag._base.optional import require
from equidag._base.progress import shown
from equidag._base.wording import brief
from equidag._equivalence import EquivalenceClass
from equidag._graph import wrap
from equidag._inputs import PAIR_LISTS, knowledge_about, structure_of
from equidag._io.shared.options import is_a
from equidag._mixtures.mixture import Resamples
from equidag._orientation.knowledge import known_arcs

if TYPE_CHECKING:
    from equidag._base.arguments import Seed


def bootstrap(
    search: Callable[[Any], Any],
    data: Any,
    runs: int = 100,
    *,
    seed: Seed = None,
    workers: int = 1,
    repair: bool = True,
    required: Iterable[Pair] = (),
    forbidden: Iterable[Pair] = (),
    tiers: Iterable[Iterable[Hashable]] = (),
    progress: bool | None = None,
) -> Pool:
    """Run a search on resamples of the data, and pool the results.

    Each resample has as many rows as the data, drawn with replacement. The pool remembers them, so
    `effects` and `all_effects` estimate each run on its own.

    Parameters
    ----------
    search : callable
        ``search(rows)`` gives a graph: anything that `as_graph` takes, a class or a `Repair`. The
        rows are of the same type as `data`. If it draws random numbers, it must seed them itself.
    data : DataFrame of pandas or polars, pyarrow Table, or array
        A sample in each row.
    runs : int, default 100
        How many resamples.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Gives the same pool again, for any number of workers.
    workers : int, default 1
        The number of processes, or -1 for all. More than one needs joblib, the extra ``parallel``.
        Inside ``joblib.parallel_config(backend="dask")`` they are those of the cluster.
    repair, required, forbidden, tiers : optional
        As for `Pool`, but `repair` is on. The knowledge is not passed to the search.
    progress : bool, optional
        Whether to count the runs on standard error. By default, in a terminal or a notebook.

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

    Examples
    --------
    >>> import numpy as np
    >>> def search(rows):
    ...     return Graph(undirected=[(0, 1)] * int(np.corrcoef(rows.T)[0, 1] > 0.3), nodes=[0, 1])
    >>> data = np.random.default_rng(0).normal(size=(200, 2)).cumsum(axis=1)
    >>> bootstrap(search, data, 20, seed=1).edge_probabilities()
    {(0, 1): 0.5, (1, 0): 0.5}
    """
    if not callable(search):
        raise InputError(f"search must be a function from rows to a graph, not {brief(search)}")
    runs, workers = whole_number(runs, "runs", 1), whole_number(workers, "workers", -1)
    if not workers:
        raise InputError("workers must be at least 1, or -1 for all")
    knowledge, data = listed_knowledge(required, forbidden, tiers), _as_table(data)
    seeds = generator(seed).integers(2**63, size=runs).tolist()
    graphs, warner = [], PLAIN.once()
    with (
        shown(runs, "runs", progress) as advance,
        _results(search, data, seeds, workers, warner) as results,
    ):
        for run, (graph, error) in enumerate(results):
            if error is not None:
                cause = f"{type(error).__name__}: {error}"
                raise InputError(f"run {run}: the search failed with {cause}") from error
            if not isinstance(graph, PAIR_LISTS):  # which may lack nodes that other runs name
                _refuse_early(run, graph, repair, knowledge, warner)
            graphs.append(graph)
            advance()
    # No list of pairs can name a node without an edge.
    isolated = all(isinstance(graph, PAIR_LISTS) for graph in graphs)
    pool = Pool(graphs, repair=repair, isolated=isolated, **knowledge)
    return with_resamples(pool, Resamples(len(data), tuple(seeds)))


def _refuse_early(
    run: int, graph: Any, repair: bool, knowledge: dict[str, Any], warner: Warner
) -> None:
    """If the pool will refuse this run, say so before the others are spent."""
    if not repair:
        with warnings.catch_warnings(action="ignore"):  # the whole pool gives them
            Pool({run: graph}, **knowledge)
    elif knowledge:
        with warner.concerning(f"run {run}") as own:
            found = structure_of(graph)  # and a repair's own check of the knowledge:
            known_arcs(found, **knowledge_about(found, **knowledge, warner=own))


@contextmanager
def _results(
    search: Callable[[Any], Any], data: Any, seeds: list[int], workers: int, warner: Warner
) -> Iterator[Iterator[tuple[Any, Exception | None]]]:
    """What `_run` gives for each seed, in order, from this process or from joblib's workers."""
    if workers == 1:
        yield (_run(search, data, seed, warner) for seed in seeds)
        return
    joblib, has_failed = require("joblib", "equidag[parallel]"), False
    tasks = (joblib.delayed(_run)(search, data, seed, PLAIN) for seed in seeds if not has_failed)
    results = joblib.Parallel(workers, return_as="generator")(tasks)
    try:
        yield results
    except Exception:
        # Let the runs that were sent out end: cancelling just after a result can crash a thread
        # of joblib's. Ctrl-C does not wait.
        has_failed = True
        list(results)
        raise
    finally:
        with warnings.catch_warnings(action="ignore"):  # that the other runs were cancelled
            results.close()


def _run(
    search: Callable[[Any], Any], data: Any, seed: int, warner: Warner
) -> tuple[Any, Exception | None]:
    """(a graph that can be sent back, None), or (None, the error)"""
    try:
        found = search(_rows_of(data, Resamples(len(data), (seed,)).rows(0)))
        if not isinstance(found, (*PAIR_LISTS, EquivalenceClass, Repair)):
            found = wrap(structure_of(found, None, "conflict", warner=warner))
        return found, None
    except Exception as error:
        return None, _sendable(error)


def _sendable(error: Exception) -> Exception:
    """An error that cannot be unpickled would break the workers, and hide its run."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        plain = RuntimeError(f"{type(error).__name__}: {error}")
        plain.__cause__ = error
        return plain
    return error


def _as_table(data: Any) -> Any:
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
