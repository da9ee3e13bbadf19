"""Reading knowledge from files."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph, unwrap
from equidag._inputs import GraphResult
from equidag._io.knowledge.sources import KINDS, add_file, add_frame, add_object, is_knowledge
from equidag._io.knowledge.statements import Knowledge
from equidag._io.objects.frames import frame_of
from equidag._io.shared.options import check_choice
from equidag._io.shared.source import errors_naming
from equidag._structure.labels import number_nodes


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
    """Read a knowledge file of Tetrad, a table of tiers, or a blacklist or whitelist of bnlearn.

    Parameters
    ----------
    path : path, binary file or object
        Tetrad's knowledge, tiers in a table or in JSON, or a list of arcs in any format that
        `read` takes. Also a data frame, pgmpy's `ExpertKnowledge` or causal-learn's
        `BackgroundKnowledge`.
    nodes : iterable of labels, Graph, EquivalenceClass or Repair
        The nodes that the names and wildcards in the file are matched to. Statements about other
        names are left out, with one warning. If the graph itself is given, groups and tier marks
        are spelled out only for its edges, and an edge that is whitelisted in both directions is
        checked to be there.
    kind : {"forbidden", "required", "tiers"}, optional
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
        The arguments `required`, `forbidden` and `tiers` of `EquivalenceClass.given`.

    Raises
    ------
    InputError
        If the file is malformed, or is a list of arcs of unknown kind.
    LimitError
        If groups, tier marks and wildcards stand for more than 10,000,000 pairs.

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
