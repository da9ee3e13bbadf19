"""Reading graphs, pools and knowledge from files, and writing graphs and pools."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from equidag._base.advice import Advice, Message
from equidag._base.errors import PLAIN, InputError, NoExtensionError, Warner
from equidag._base.progress import tracked
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph, unwrap, wrap
from equidag._inputs import GraphResult, prepared_of, structure_of
from equidag._io.files.registry import format_for, read_graph, write_graph, write_text
from equidag._io.shared.builder import SELECTED, UNOBSERVED, warn_of_selected, warn_of_unobserved
from equidag._io.shared.options import check_choice, is_a
from equidag._io.shared.source import Source, content_of, errors_naming
from equidag._structure.labels import number_nodes
from equidag._structure.structure import Structure

if TYPE_CHECKING:
    from equidag._api.pool import Pool


def read(
    path: Source,
    format: str | None = None,
    convention: str | None = None,
    encoding: str | None = None,
    bidirected: str = "error",
    *,
    ends: str | Sequence[Hashable] | None = None,
    where: str | Sequence[str] | None = None,
    key: str | None = None,
    threshold: float | None = None,
    decimal: str | None = None,
) -> Graph:
    """Read a graph from a file, gzipped or not.

    Whatever could bear on an edge's ends or direction is understood, or named in a warning or
    an error, which ends with the argument that would read the file. An argument that does not
    apply to the file is an error.

    Parameters
    ----------
    path : path or binary file
        What to read.
    format : str, optional
        A name such as "dot", "tetrad" or "matrix". By default content and extension decide.
    convention : str, optional
        How a matrix encodes edges, as in `as_graph`.
    encoding : str, optional
        For text that is not UTF-8 and has no byte-order mark.
    bidirected : {"error", "undirected", "drop", "conflict"}, default "error"
        What becomes of a ``<->`` edge. "conflict" makes it two arcs, for `repair` to settle.
    ends : str or pair, optional
        The columns or JSON fields of the tail and of the head, as in ``"driver,driven"``. A column
        without a title has its number, from 1. The header is the first row with these titles. With
        numbers alone there is no header, unless the first row has usual titles, an empty corner,
        or words above a column of numbers.
    where : str or list of str, optional
        Only the rows that meet conditions such as ``"subject=1"`` or ``"p<0.05"`` are edges. The
        signs are ``=``, ``!=``, ``<``, ``<=``, ``>`` and ``>=``, and all of a list must hold. A row
        without a value meets no ``<`` or ``>``, and draws a warning. An ``=`` that no row meets is
        an error. The nodes of the other rows stay; ``["from!=z", "to!=z"]`` leaves z out. The
        text is never run as code.
    key : str, optional
        A sheet of a workbook, by name or by number from 1. Or a path into JSON, of keys and of
        places in lists from 0, such as ``"runs/0/graph"``.
    threshold : float, optional
        The cells of a matrix that are larger in size than this are arcs, from row to column unless
        `convention` says otherwise. The diagonal is passed over, with a warning. It also applies
        to a table of arcs with one column of numbers.
    decimal : {".", ","}, optional
        The decimal mark, for a cell such as ``1.485`` if nothing else in the table shows it.

    Returns
    -------
    Graph
        Its labels are strings, or integers if all names are. The tail of an arc with a lag is
        ``(variable, -lag)``. It need not have an extension.

    Raises
    ------
    InputError
        If the file cannot be opened, is malformed, or does not say clearly which graph it holds.
    LimitError
        If it has more than 512 MiB, or passes another limit of its format.

    Warns
    -----
    EquidagWarning
        If the file marks nodes as latent or selected, which a `Graph` does not keep.

    Examples
    --------
    >>> import io
    >>> read(io.BytesIO(b"a -> b\\nb -- c"))
    Graph(directed=[('a', 'b')], undirected=[('b', 'c')])
    >>> table = b"gene,regulates,p\\na,b,0.01\\nb,c,0.4"
    >>> read(io.BytesIO(table), ends="gene,regulates", where="p<0.05")
    Graph(directed=[('a', 'b')], nodes=['c'])
    """
    layout = {"ends": ends, "where": where, "key": key, "threshold": threshold, "decimal": decimal}
    with _advising_read_pool(path):
        graph = read_graph(path, format, convention, encoding, bidirected, **layout)
    return _without_roles(graph, PLAIN)


def read_all(
    path: Source,
    *,
    by: Hashable | None = None,
    format: str | None = None,
    convention: str | None = None,
    encoding: str | None = None,
    bidirected: str = "error",
    ends: str | Sequence[Hashable] | None = None,
    where: str | Sequence[str] | None = None,
    key: str | None = None,
    threshold: float | None = None,
    decimal: str | None = None,
) -> dict[Hashable, Graph]:
    """Read many graphs, as for a `Pool`.

    Parameters
    ----------
    path : path, pattern or binary file
        A folder, a pattern such as ``runs/*.txt``, or one file: JSON Lines, a JSON list or object
        of graphs, an .npy of shape (k, n, n), or a table with `by`.
    by : str or int, optional
        The title of the column that says which graph a row belongs to, or its number from 1. Every
        graph gets all nodes of the table. A run without edges has no row, and so is missing.
    format, convention, encoding, bidirected, ends, where, key, threshold, decimal : optional
        As for `read`, and for all graphs alike. `key` may be the path within each run of a list.

    Returns
    -------
    dict
        The graphs by file name, JSON key or value of `by`, or else by their number from 0.

    Raises
    ------
    InputError
        If there is no file, or any of them is no graph. Hidden files are passed over, and so
        is what a system leaves unasked, such as desktop.ini.
    LimitError
        As for `read`.

    Examples
    --------
    >>> import io
    >>> read_all(io.BytesIO(b"run,from,to\\n1,a,b\\n2,b,a"), by="run")
    {1: Graph(directed=[('a', 'b')]), 2: Graph(directed=[('b', 'a')])}
    """
    from equidag._io.files.several import read_graphs  # kept out of start-up

    layout = {"ends": ends, "where": where, "key": key, "threshold": threshold, "decimal": decimal}
    with _advising_read_pool(path):
        graphs = read_graphs(path, by, format, convention, encoding, bidirected, **layout)
    warner = PLAIN.once()
    return {name: _without_roles(graph, warner) for name, graph in graphs.items()}


def read_pool(path: Source) -> Pool:
    """Open a pool that `write` or the command ``bootstrap`` has saved.

    It has its resamples, so it gives the same estimates as the pool that was saved.

    Parameters
    ----------
    path : path or binary file
        What to read, gzipped or not.

    Returns
    -------
    Pool
        Its labels are integers where they were, and else strings.

    Raises
    ------
    InputError
        If the file is no saved pool, has been damaged or edited, or is of a later release.
    LimitError
        If it has more than 512 MiB.

    Notes
    -----
    The file is one JSON object in ASCII, and may be laid out anew. Seeds, weights and budgets are
    in quotes, so that no tool rounds them. Places and rows count from 0.

    ``format``, ``version``
        "equidag-pool" and 1.
    ``nodes``
        The labels.
    ``classes``
        For each, its ``directed`` and ``undirected`` pairs of nodes, and its ``budget``.
    ``runs``
        For each, its ``name``, its ``weight`` such as "1/100", the places of its ``classes``, and
        whether it was ``repaired``. In a bootstrap, also its ``seed`` or lingam's ``rows``.
    ``known``, ``not_causes`` (optional)
        The arcs that the knowledge demands, and the pairs with no directed path.
    ``rows`` (in a bootstrap)
        The number of rows, n. A seed stands for ``numpy.random.PCG64(seed).random_raw(n) % n``.
    ``fingerprint`` (optional)
        Some ``rows``, and each column's ranks in them as hexadecimal bytes, by which other data
        are refused. ``regular`` columns could look alike in another order, ``irregular`` ones not.
    ``targets`` (optional)
        The ``sets`` of nodes that experiments set, and in ``rows`` the place of each row's set.
    ``checksums`` (optional)
        For each key from ``nodes`` on, the first 16 digits of the SHA-256 of
        ``json.dumps(value, sort_keys=True, separators=(",", ":"))``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> pool = Pool([Graph(undirected=[("a", "b")]), Graph(nodes=["a", "b"])], weights=[4, 1])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(pool, path := pathlib.Path(folder, "pool.json"))
    ...     read_pool(path).edge_probabilities()
    {('a', 'b'): 0.4, ('b', 'a'): 0.4}
    """
    from equidag._io.files.jsongraph import is_saved_pool  # kept out of start-up

    with errors_naming(path):
        text = content_of(path, None)
        if not (isinstance(text, str) and is_saved_pool(text)):
            raise InputError(
                'this is no saved pool, which is JSON with "format": "equidag-pool"; '
                "for a file of graphs use Pool(read_all(path))"
            )
        return pool_in(text)


def pool_in(text: str, budget: int | None = None) -> Pool:
    """From the text of a saved pool. `budget` replaces those of its classes."""
    from equidag._api.pool import Pool  # kept out of start-up
    from equidag._io.files.pools import state_in

    state = state_in(text)
    classes: dict[EquivalenceClass, int] = {}
    for at, (graph, own) in enumerate(tracked(state["classes"], "classes")):
        try:
            mec = EquivalenceClass(wrap(graph), budget=own if budget is None else budget)
        except NoExtensionError as error:
            reason = error.problems[0].description if error.problems else str(error)
            raise InputError(f"classes[{at}] stands for no DAG. {reason}") from None
        if classes.setdefault(mec, at) != at:
            raise InputError(f"classes[{at}] has the same DAGs as classes[{classes[mec]}]")
    pool = object.__new__(Pool)
    pool.__setstate__(state | {"classes": tuple(classes)})
    return pool


def text_of_pool(pool: Pool) -> str:
    """What `write` saves."""
    from equidag._io.files.pools import text_of  # kept out of start-up

    state = pool.__getstate__()
    classes = [(one.graph, one.budget) for one in map(prepared_of, state["classes"])]
    return text_of(state | {"classes": classes})


@contextmanager
def _advising_read_pool(path: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not is_a(error, "equidag._io.files.jsongraph", "SavedPoolError"):
            raise
        with errors_naming(path):
            raise InputError("this is a saved pool; open it with read_pool") from None


def _without_roles(graph: Structure, warner: Warner) -> Graph:
    warn_of_unobserved(graph.roles.get(UNOBSERVED, ()), warner)
    warn_of_selected(graph.roles.get(SELECTED, ()), warner)
    return wrap(graph)


def write(
    g: Any, path: str | os.PathLike[str], format: str | None = None, convention: str | None = None
) -> None:
    """Write a graph or a pool as UTF-8. The file appears whole or not at all.

    Parameters
    ----------
    g : graph or Pool
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes. A `Pool` is saved
        whole, as JSON, for `read_pool`.
    path : path
        Where to write. One that ends in .gz is gzipped.
    format : str, optional
        A name such as "dot", "tetrad" or "json". By default the extension decides.
    convention : str, optional
        With it, CSV and TSV hold a matrix in that convention instead of arcs.

    Raises
    ------
    InputError
        If the format cannot hold the graph, or the file cannot be written. JSON holds any name.
        Only it can tell 1 from "1", and only it, edge lists and GML hold control characters.
        Tables and Tetrad's text hold no name that is empty or that reading would change, and the
        latter none with a blank, comma or semicolon, or in brackets. Tables, GraphML and GML
        cannot hold the cycle a -> b -> a, and .gr only undirected edges on 1..n.

    Notes
    -----
    A label that is no string or integer is written as ``str(label)``. In CSV and TSV, a name that
    a spreadsheet would run gets a leading apostrophe, which reading takes off. dagitty reserves
    the names graph and node, so they are written as ``graph_ [label="graph"]``, with a warning,
    and read back as they were. A backslash is written so that Graphviz and dagitty read it as one.
    Release 0.1.0 doubled it, and a file in exactly that release's layout still reads correctly.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write([("a", "b")], path := pathlib.Path(folder, "graph.txt"))
    ...     path.read_text()
    'a -> b\\n'
    """
    if not is_a(g, "equidag._api.pool", "Pool"):
        write_graph(structure_of(g), path, format, convention)
    elif format_for(path, format) == "json" and convention is None:
        write_text(path, text_of_pool(g))
    else:
        raise InputError(
            "a pool is saved only as JSON, so end the name in .json; for one graph pass its "
            "consensus(), and for a table use its to_pandas()"
        )


def read_knowledge(
    path: Any,
    nodes: Iterable[Hashable] | Graph | EquivalenceClass | GraphResult,
    kind: str | None = None,
    encoding: str | None = None,
    *,
    format: str | None = None,
    convention: str | None = None,
    ends: str | Sequence[Hashable] | None = None,
    where: str | Sequence[str] | None = None,
    key: str | None = None,
    threshold: float | None = None,
    decimal: str | None = None,
) -> dict[str, Any]:
    """Read a knowledge file of Tetrad, tiers, a blacklist or whitelist, or lingam's matrix.

    Parameters
    ----------
    path : path, binary file or object
        Tetrad's knowledge, tiers in a table or in JSON, or a list of arcs in any format that
        `read` takes. Also a data frame, pgmpy's `ExpertKnowledge` or causal-learn's
        `BackgroundKnowledge`. lingam's matrix of prior knowledge may be an array too.
    nodes : iterable of labels, Graph, EquivalenceClass or Repair
        The nodes that the names and wildcards in the file are matched to. Statements about other
        names are left out, with one warning. If the graph itself is given, groups and tier marks
        are spelled out only for its edges, and an edge that is whitelisted in both directions is
        checked to be there.
    kind : {"forbidden", "required", "tiers", "not_causes", "causes", "lingam"}, optional
        What a list of arcs states. By default the file's name must tell, as ``blacklist.csv`` and
        ``whitelist.csv`` do. Tetrad's files say it themselves, and so does a table with the
        columns Tier 1, Tier 2 and so on.
    encoding : str, optional
        For text that is not UTF-8 and has no byte-order mark.
    format, convention, ends, where, key, threshold, decimal : optional
        For a list of arcs, as in `read`.

    Returns
    -------
    dict
        The arguments `required`, `forbidden` and `tiers` of `EquivalenceClass.given`. Knowledge
        of paths adds `not_causes` and, if it has any, `causes`, which is for `weighted`.

    Raises
    ------
    InputError
        If the file is malformed, or is a list of arcs of unknown kind.
    LimitError
        If groups, tier marks and wildcards stand for more than 10,000,000 pairs. Pass the
        graph instead of its nodes.

    Notes
    -----
    The objects of pgmpy and causal-learn are read as those libraries read them. Unlike in files,
    whatever forbids an arc wins over what requires it, with a warning if it was required by name.
    An edge that is required both ways may point either way. An arc outside pgmpy's
    ``search_space`` is forbidden. causal-learn's patterns are regular expressions, matched at the
    start of a name; a required one directs the edges that it matches, and adds none. A node in
    several of its tiers is in the last.

    Examples
    --------
    >>> import io
    >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
    >>> file = io.BytesIO(b"/knowledge\\naddtemporal\\n1 a\\n2 b c")
    >>> known = read_knowledge(file, mec.graph.nodes)
    >>> known
    {'required': [], 'forbidden': [], 'tiers': [['a'], ['b', 'c']]}
    >>> mec.given(**known).size
    1
    """
    # These are kept out of the start-up of `read`.
    from equidag._io.knowledge.sources import KINDS, add_file, add_frame, add_object, is_knowledge
    from equidag._io.knowledge.statements import Knowledge
    from equidag._io.objects.frames import frame_of

    if kind is not None:
        check_choice("kind", kind, KINDS)
    if isinstance(nodes, EquivalenceClass | GraphResult):
        nodes = nodes.graph
    if isinstance(nodes, Graph):
        knowledge = Knowledge(nodes.nodes, unwrap(nodes))
    else:
        knowledge = Knowledge(number_nodes(nodes))
    layout = {"ends": ends, "where": where, "key": key, "threshold": threshold, "decimal": decimal}
    if is_knowledge(path):
        add_object(knowledge, path)
    elif not (
        add_frame(knowledge, frame, kind, convention, **layout)
        if (frame := frame_of(path))
        else add_file(knowledge, path, kind, encoding, format, convention, **layout)
    ):
        with errors_naming(path):
            raise InputError(
                Message(
                    "this is no knowledge file of Tetrad; if it lists arcs or tiers, choose ",
                    Advice("kind", KINDS),
                )
            )
    return knowledge.keywords()
