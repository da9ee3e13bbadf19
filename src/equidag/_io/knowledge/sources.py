"""Which kind of knowledge a file or another library's object holds, and adding it."""

from __future__ import annotations

import os
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from equidag._base.arguments import as_list
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.names import NameIndex
from equidag._base.wording import brief
from equidag._io.files import jsongraph, jsonlayouts, registry
from equidag._io.knowledge.paths import (
    LINGAM,
    PATH_KINDS,
    add_lingams,
    cells_in_file,
    cells_in_frame,
    listed_in,
    refuse_matrix,
)
from equidag._io.knowledge.statements import Knowledge, Nodes, Rules, add_tetrads, is_tetrads
from equidag._io.knowledge.tiers import table_of_json, tiers_in, titles_of_tiers, use_as_tiers
from equidag._io.objects.frames import Frame, frame_of, pairs_in, table_of
from equidag._io.shared.options import Options, error_at
from equidag._io.shared.source import Source, content_of, errors_naming, extension_of, name_of
from equidag._io.tables import graphs
from equidag._io.tables.ends import Arcs, arcs_in, use_as_arcs
from equidag._io.tables.locating import MOST_NOTES, is_title, note_passed
from equidag._io.tables.opening import open_table, read_table
from equidag._io.tables.other_columns import chosen
from equidag._structure.structure import Structure

# The words in a file's name that tell its kind.
_NAMES = {
    "forbidden": r"black[-_ ]?list|forbid|(?<![a-z])bl(?![a-z])",
    "required": r"white[-_ ]?list|require|(?<![a-z])wl(?![a-z])",
}
_OF_ARCS = (*_NAMES, "tiers")
KINDS = (*_OF_ARCS, *PATH_KINDS, LINGAM)
# Options of reading a graph, which no message about knowledge may advise.
_NO_SUCH_OPTIONS = dict.fromkeys(("bidirected", "repair", "pool"), "")
_JSON = r'\s*(?:\{\s*"|\[\s*[\[{])'
_TIER_LABEL = r"(?im)^((?:tier ?)?[0-9]+):(?![;\t])"  # as in "Tier 1: a, b"


def add_file(
    knowledge: Knowledge,
    path: Source,
    kind: str | None,
    encoding: str | None,
    format: str | None = None,
    convention: str | None = None,
    **stated: Any,
) -> bool:
    """Add what a file states: Tetrad's sections, JSON, tiers, a list of pairs or lingam's matrix.

    False for a list of arcs of which neither `kind` nor the file's name tells the kind. `stated`
    has `ends`, `warner` and other fields of `Options`. lingam's matrix may be given itself.
    """
    if isinstance(path, np.ndarray) or (kind == LINGAM and isinstance(path, list)):
        options = registry.options_of(None, convention, "error", "", kind=kind, **stated)
        add_lingams(knowledge, None, path, options)
        return True
    name = os.path.basename(name_of(path)).lower()
    kinds = [kind] if kind else [kind for kind in _NAMES if re.search(_NAMES[kind], name)]
    kind = kinds[0] if len(kinds) == 1 else None
    options = registry.options_of(format, convention, "error", extension_of(path), **stated)
    with errors_naming(path), options.warner.advising(_NO_SUCH_OPTIONS) as advised:
        options = options._replace(kind=kind, warner=advised)
        content = content_of(path, encoding, format)
        if kind == LINGAM:
            add_lingams(knowledge, *cells_in_file(content, options), options)
        elif kind in PATH_KINDS:
            knowledge.add_list(_listed(content, format, knowledge, options), kind)
            refuse_matrix(options)
        elif isinstance(content, str) and is_tetrads(content):
            add_tetrads(content, knowledge)
        elif kind in (None, "tiers") and isinstance(content, str) and re.match(_JSON, content):
            return _add_json(knowledge, jsongraph.parsed(content), options)
        elif kind == "tiers" or _has_tiers(content, knowledge, options):
            passed: list[str] = []
            content = re.sub(_TIER_LABEL, r"\1,", content) if isinstance(content, str) else content
            grid = open_table(content, use_as_tiers(knowledge.names), options, passed)
            knowledge.add_tiers(tiers_in(grid, knowledge.names, passed))
        elif kind:
            knowledge.add_list(_listed(content, format, knowledge, options), kind)
        else:
            return False
    return True


def _add_json(knowledge: Knowledge, document: Any, options: Options) -> bool:
    """Add tiers, alone or under "tiers" beside the pairs that are "required" and "forbidden".

    False if nothing says that the document holds such.
    """
    part = jsonlayouts.at_key(document, options)[0]
    whole = part if isinstance(part, dict) and part.keys() & {*_OF_ARCS, "temporal_order"} else {}
    if not (whole or options.kind or re.search(r"(?i)'tier\W?\d*'", str(part)[:10_000])):
        return False
    for kind in filter(whole.__contains__, _NAMES):
        listed = jsongraph.from_part(whole[kind] or [], [], options._replace(kind=kind))
        knowledge.add_list(listed, kind)
    if groups := whole.get("tiers", whole.get("temporal_order")) if whole else part:
        knowledge.add_tiers(tiers_in(table_of_json(groups, options.warner), knowledge.names, []))
    note_passed(
        [f"the key {brief(key)}" for key in whole if key not in (*_OF_ARCS, "temporal_order")],
        options.warner,
    )
    return True


def _has_tiers(content: str | bytes, knowledge: Knowledge, options: Options) -> bool:
    if isinstance(content, str) and not re.search("(?i)tier", content[:10_000]):
        return False
    # Only a trial: the real reading gives the warnings and fills in the account.
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        use = use_as_tiers(knowledge.names)
        table = open_table(content, use, options._replace(account={}), [])
        return any(use.titles(table.row(row)) for row in range(table.height)[:MOST_NOTES])
    return False


def _listed(
    content: str | bytes, format: str | None, knowledge: Knowledge, options: Options
) -> Structure:
    """A blacklist or a whitelist as a graph. The known nodes help to find a table's header."""
    found = registry.format_in(content, format, options)
    has_attributes = isinstance(content, str) and content.rstrip().endswith("}")
    if found not in ("csv", "tsv", "arcs", "xlsx") or has_attributes:
        return registry.parse(content, found if isinstance(content, str) else format, options)
    table = read_table(content, use := use_as_arcs(options, knowledge.names), options)
    # The titles of a matrix of two nodes are nodes.
    is_list = table.width == 2 and all(
        is_title(t) and t not in knowledge.names for t in table.row(0)
    )
    if found != "arcs" and not is_list and graphs.is_matrix(table, options):
        refuse_matrix(options, is_one=True)
        return registry.accounted(graphs.graph_of_matrix(table, options), options)
    listed = chosen(arcs_in(table, use, options), options)
    _refuse_other_kind(listed, str(options.kind))
    return registry.accounted(graphs.graph_of_all(listed, options), options)


def _refuse_other_kind(edges: Arcs, kind: str) -> None:
    denies = kind in ("forbidden", "not_causes")
    other = ("require", "whitelist") if denies else ("forbid", "blacklist")
    for column in edges.other_columns():
        for cell in column.distinct:
            if cell.lower().startswith(other):
                raise error_at(
                    column.line_of(cell),
                    f"{brief(cell)} among {kind} arcs; give each kind a file, or use ",
                    column.where(f"!={cell}"),
                )


def is_knowledge(x: object) -> bool:
    # By name, so that neither library is imported.
    names = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(x).__mro__}
    return bool(names & {("pgmpy", "ExpertKnowledge"), ("causallearn", "BackgroundKnowledge")})


def add_object(knowledge: Knowledge, x: Any) -> None:
    knowledge.add_rules(
        (_of_pgmpy if hasattr(x, "temporal_order") else _of_causallearn)(knowledge, x)
    )


def add_frame(
    knowledge: Knowledge,
    frame: Frame,
    kind: str | None,
    convention: str | None,
    **stated: Any,
) -> bool:
    """Add the tiers or the arcs in a frame, as `add_file` does. False for arcs of unknown kind."""
    if kind == LINGAM:
        options = registry.options_of(None, convention, "error", "", kind=kind, **stated)
        add_lingams(knowledge, *cells_in_frame(frame, options), options)
    elif kind == "tiers" or titles_of_tiers(list(map(str, frame.titles))):
        grid = table_of(frame, warner=stated.get("warner", PLAIN))
        knowledge.add_tiers(tiers_in(grid, knowledge.names, []))
    elif kind:
        options = registry.options_of(None, convention, "error", "", kind=kind, **stated)
        knowledge.add_list(registry.accounted(listed_in(frame, options), options), kind)
    else:
        return False
    return True


def _of_pgmpy(knowledge: Knowledge, x: Any) -> Rules:
    """An ExpertKnowledge. Its `temporal_order` may be an iterator that it has used up itself."""
    required, forbidden = (
        knowledge.arcs(sorted(arcs, key=repr)) for arcs in (x.required_edges, x.forbidden_edges)
    )
    # A version that screens the data for its search space keeps that apart.
    space, outside = getattr(x, "search_space_", getattr(x, "search_space", None)), []
    if isinstance(space, str):
        raise InputError(f"the search space {space!r} depends on data; fit the knowledge first")
    if space or getattr(x, "search_space", None):
        inside, nodes = (
            knowledge.arcs(sorted(space or (), key=repr)),
            dict.fromkeys(knowledge.names.labels),
        )
        outside = [arc for arc in knowledge.between(nodes, nodes) | required if arc not in inside]
    return Rules(required, forbidden, x.temporal_ordering, [([a], [b]) for a, b in outside])


def _of_causallearn(knowledge: Knowledge, x: Any) -> Rules:
    """A BackgroundKnowledge: its rules by node, its rules by pattern and its tiers."""

    def matching(pattern: str) -> Nodes:
        return {node: None for node in knowledge.names.labels if re.match(pattern, str(node))}

    required, forbidden = (
        knowledge.arcs(sorted((tail.get_name(), head.get_name()) for tail, head in arcs))
        for arcs in (x.required_rules_specs, x.forbidden_rules_specs)
    )
    wanted, groups = (
        [(matching(tails), matching(heads)) for tails, heads in sorted(patterns)]
        for patterns in (x.required_pattern_rules_specs, x.forbidden_pattern_rules_specs)
    )
    return Rules(
        required,
        forbidden,
        # Not `tier_map`, which keeps a node in the tier that it was moved from.
        {node.get_name(): tier for node, tier in x.tier_value_map.items()},
        groups,
        # There, a pattern directs the edges that a search finds, and adds none.
        [arc for group in wanted for arc in knowledge.between(*group)],
        getattr(x, "forbidden_within_tiers", ()),
    )


def without_tables(
    required: Any,
    forbidden: Any,
    tiers: Any,
    nodes: NameIndex | None = None,
    warner: Warner = PLAIN,
) -> dict[str, Any]:
    """The arguments of `given`, with lists in place of tables."""
    if hasattr(tiers, "columns") and (frame := frame_of(tiers)):
        with warner.concerning("tiers") as named:
            tiers = tiers_in(table_of(frame, warner=named), nodes, [])
    return {
        "required": pairs_in(required, "required", warner)[0],
        "forbidden": pairs_in(forbidden, "forbidden", warner)[0],
        "tiers": tiers,
    }


def understood(
    graph: Structure,
    required: Any,
    forbidden: Any,
    tiers: Any,
    warner: Warner = PLAIN,
    is_for_search: bool = False,
) -> dict[str, Any]:
    """The arguments of `given` for one graph, with lists in place of tables and objects.

    Any of the three may be a whole object of knowledge.
    """
    stated = without_tables(required, forbidden, tiers, NameIndex(graph.nodes), warner)
    if not any(map(is_knowledge, stated.values())):
        return stated
    knowledge = Knowledge(graph.nodes, graph, warner, is_for_search)
    for name, value in stated.items():
        if is_knowledge(value):
            add_object(knowledge, value)
            stated[name] = ()
    own = knowledge.keywords(as_list(stated["required"], "required", "pairs"))
    own["forbidden"] += as_list(stated["forbidden"], "forbidden", "pairs")
    if groups := as_list(stated["tiers"], "tiers", "lists of nodes"):
        # `given` takes one order, so the object's becomes pairs.
        own["forbidden"] += knowledge.backward(own["tiers"])
        own["tiers"] = groups
    return own
