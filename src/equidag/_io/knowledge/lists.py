"""Which kind of knowledge a file holds: Tetrad's sections, a table of tiers, or a list of arcs."""

from __future__ import annotations

import os
import re
import warnings
from contextlib import suppress
from typing import Any

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.files import registry, xlsx
from equidag._io.knowledge import tetrad, tiers
from equidag._io.knowledge.statements import Knowledge
from equidag._io.shared.common import error_at
from equidag._io.shared.options import Options
from equidag._io.shared.source import Source, errors_naming, extension_of, name_of
from equidag._io.tables import arcs, header_row, rows, tabular
from equidag._io.tables.grid import Table, check_widths, number_in, table_of
from equidag._io.tables.headers import end_columns, likely_end_columns
from equidag._io.tables.listing import MISSING, Listing
from equidag._structure.structure import Structure

_NAMES = {
    "forbidden": r"black[-_ ]?list|forbid|(?<![a-z])bl(?![a-z])",
    "required": r"white[-_ ]?list|require|(?<![a-z])wl(?![a-z])",
}
KINDS = (*_NAMES, "tiers")


def add_file(
    knowledge: Knowledge,
    path: Source,
    kind: str | None,
    encoding: str | None,
    format: str | None = None,
    convention: str | None = None,
    **stated: Any,
) -> bool:
    """False for a list of arcs of which neither `kind` nor the file's name tells the kind."""
    name = os.path.basename(name_of(path)).lower()
    kinds = [kind] if kind else [kind for kind in _NAMES if re.search(_NAMES[kind], name)]
    kind = kinds[0] if len(kinds) == 1 else None
    options = registry.options_of(format, convention, "error", extension_of(path), **stated)
    options = options._replace(kind=kind)
    with errors_naming(path):
        content = registry.content_of(path, encoding, format)
        if isinstance(content, str) and tetrad.is_knowledge(content):
            tetrad.read(content, knowledge)
        elif kind == "tiers" or _has_tiers(content):
            table = header_row.below_titles(_table(content, knowledge, options))
            groups = tiers.tiers_in(header_row.padded(table), table.rows[1:])
            named = ([n for n in tier if knowledge.has(n) or n not in MISSING] for tier in groups)
            knowledge.order([knowledge.nodes(names) for names in named])
        elif kind:
            knowledge.add_list(_listed(content, format, knowledge, options), kind)
        else:
            return False
    return True


def _has_tiers(content: str | bytes) -> bool:
    if isinstance(content, str) and not re.search("(?i)tier", content[:10_000]):
        return False
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        table = table_of(content) if isinstance(content, str) else xlsx.table_of(content)
        return tiers.are_titles(header_row.below_titles(table).rows[0])
    return False


def _table(content: str | bytes, knowledge: Knowledge, options: Options) -> Table:
    if isinstance(content, bytes):
        return xlsx.table_of(content, options)
    lines = content.split("\n")
    for index, line in enumerate(lines):
        # What has a further cell behind it is a part of its own cell.
        cut = tetrad.without_comment(line, knowledge)
        if cut and re.fullmatch(r'\s[^,;|\t"]*', line[len(cut) :]):
            lines[index] = cut
    return table_of("\n".join(lines))


def _listed(
    content: str | bytes, format: str | None, knowledge: Knowledge, options: Options
) -> Structure:
    found = registry.format_in(content, format, options)
    has_attributes = isinstance(content, str) and content.rstrip().endswith("}")
    if found not in ("csv", "tsv", "arcs", "xlsx") or has_attributes:
        return registry.parse(content, found if isinstance(content, str) else format, options)
    table = _table(content, knowledge, options)
    listing = None if options.ends else _of_two_columns(table, knowledge, options)
    if listing is None and found != "arcs" and tabular.is_matrix(table, options):
        return registry.accounted(tabular.from_table(table, options), options)
    listing = rows.chosen(listing or arcs.listing_of(table, options), options)
    _refuse_other_kind(listing.edges_only(), str(options.kind))
    return registry.accounted(arcs.from_text(listing, options), options)


def _of_two_columns(table: Table, knowledge: Knowledge, options: Options) -> Listing | None:
    """Tail and head under any header, as in bnlearn. The graph's nodes tell if there is one."""
    first = header_row.padded(table)
    has_row_names = len(first) == 3 and not first[0] and all(row[0] for row in table.rows[1:])
    titles = first[has_row_names:]
    if len(titles) != 2 or end_columns(titles) or header_row.find_header(table):
        return None
    may_name_nodes = all(knowledge.has(title) or number_in(title) is not None for title in titles)
    if not all(titles) or (may_name_nodes and tabular.is_matrix(table, options)):
        return None
    has_header = has_row_names or not any(map(knowledge.has, titles))
    check_widths(table.below(has_header), len(first))
    ends = has_header and likely_end_columns(first)
    places = ends or (int(has_row_names), has_row_names + 1)
    return Listing(first if has_header else (), table.below(has_header), places)


def _refuse_other_kind(edges: Listing, kind: str) -> None:
    other = ("require", "whitelist") if kind == "forbidden" else ("forbid", "blacklist")
    for column in edges.other_columns():
        for cell in column.distinct():
            if cell.lower().startswith(other):
                raise error_at(
                    edges.line_of(column, cell),
                    f"{brief(cell)} among {kind} arcs; give each kind a file, or use ",
                    edges.where(column, f"!={cell}"),
                )
