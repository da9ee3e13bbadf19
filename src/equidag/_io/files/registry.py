"""Reading and writing files, behind one table of formats, and which format a text is in.

A format's code is imported when a file needs it, to keep start-up quick.
"""

from __future__ import annotations

import os
import re
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from equidag._base.advice import Advice, Message
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._io.shared.integer_lines import read_pairs
from equidag._io.shared.options import Options, check_choice, checked_options, several_graphs
from equidag._io.shared.paths import why_not_one_file
from equidag._io.shared.source import (
    NPY_MAGIC,
    Source,
    atomic_write,
    content_of,
    errors_naming,
    extension_of,
)
from equidag._structure.structure import Structure


class Format(NamedTuple):
    #: Its module, and its function `read(content, options)` after a colon if that has another
    #: name. If it is writable, the module has `write(graph, options)` named alike.
    reader: str
    extensions: tuple[str, ...]
    writable: bool = True


FORMATS = {
    "edgelist": Format("files.edgelist", (".txt", ".edges", ".edgelist")),
    "csv": Format("tables.graphs", (".csv",)),
    "tsv": Format("tables.graphs", (".tsv", ".tab")),
    "arcs": Format("tables.graphs:read_arcs", (".arcs",)),
    "matrix": Format("tables.graphs:read_matrix", (".amat", ".adj", ".matrix")),
    "tetrad": Format("files.tetrad", (".tetrad",)),
    "dagitty": Format("files.dot:read_dagitty", (".dagitty",)),
    "dot": Format("files.dot", (".dot", ".gv")),
    "graphml": Format("files.drawn:read_graphml", (".graphml",)),
    "gml": Format("files.drawn:read_gml", (".gml",)),
    "json": Format("files.jsongraph", (".json",)),
    "gr": Format("files.edgelist:read_gr", (".gr",)),
    "bif": Format("files.networks:read_bif", (".bif",), writable=False),
    "dsc": Format("files.networks:read_bif", (".dsc",), writable=False),
    "net": Format("files.networks:read_net", (".net",), writable=False),
    "xmlbif": Format("files.networks:read_xmlbif", (".xmlbif", ".bifxml"), writable=False),
    "xdsl": Format("files.networks:read_xdsl", (".xdsl",), writable=False),
    "tetrad-xml": Format("files.tetrad:read_xml", (), writable=False),
    "printed": Format("files.numpy:read_printed", (), writable=False),
    "npy": Format("files.numpy:read_npy", (".npy",), writable=False),
    "modelstring": Format("files.networks:read_modelstring", (".modelstring",), writable=False),
    "xlsx": Format("tables.graphs", (".xlsx", ".xlsm"), writable=False),
}
_WRITABLE = ", ".join(name for name, entry in FORMATS.items() if entry.writable)


def read_graph(
    path: Source,
    format: str | None,
    convention: str | None,
    encoding: str | None,
    bidirected: str,
    **layout: Any,
) -> Structure:
    """The one graph in a file. `layout` has `ends`, `warner` and other fields of `Options`."""
    options = options_of(format, convention, bidirected, extension_of(path), **layout)
    with errors_naming(path):
        if reason := why_not_one_file(path):
            raise InputError(several_graphs(f"cannot read the file: {reason}"))
        return parse(content_of(path, encoding, format), format, options)


def parse(content: str | bytes, format: str | None, options: Options) -> Structure:
    found = format_in(content, format, options)
    # A workbook may be said to hold arcs or a matrix.
    stated = [format] if isinstance(content, bytes) and found == "xlsx" else []
    return accounted(_function(found, "read")(content, options, *stated), options)


def format_in(content: str | bytes, format: str | None, options: Options) -> str:
    if isinstance(content, str):
        format = format or detect(content, options)
    else:
        format = "npy" if format == "npy" or content.startswith(NPY_MAGIC) else "xlsx"
    options.tell(format=format)
    return format


def accounted(graph: Structure, options: Options) -> Structure:
    """The graph with the account of its reading, which must have followed every option."""
    options.refuse_unused()
    graph.account = options.account
    return graph


def write_graph(
    graph: Structure,
    path: str | os.PathLike[str],
    format: str | None,
    convention: str | None,
    warner: Warner = PLAIN,
) -> None:
    """Write the file whole or not at all, in the format that its extension names by default."""
    format = format_for(path, format)
    write_text(path, dumps(graph, format, convention, extension_of(path), warner))


def format_for(path: str | os.PathLike[str], format: str | None) -> str:
    """The format to write: the one that is named, or that of the extension."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, not {type(path).__name__}")
    format = format or format_of(extension_of(path))
    if format is None:
        raise InputError(
            f"the extension of {os.fspath(path)} names no format; choose from {_WRITABLE}"
        )
    return format


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Whole or not at all, and gzipped if the name ends in .gz."""
    data = text.encode()
    if os.fspath(path).lower().endswith(".gz"):
        import gzip

        # Without a time stamp, the same graph gives the same bytes.
        data = gzip.compress(data, 6, mtime=0)
    with atomic_write(path) as file:
        file.write(data)


def dumps(
    graph: Structure,
    format: str,
    convention: str | None = None,
    extension: str = "",
    warner: Warner = PLAIN,
) -> str:
    """The text of a graph in a format. The extension chooses between commas and tabs."""
    extension = f".{format}" if format in ("csv", "tsv") else extension
    options = options_of(format, convention, "error", extension, warner=warner)
    if not FORMATS[format].writable:
        raise InputError(f"{format} can be read but not written; choose from {_WRITABLE}")
    if convention is not None and format not in ("csv", "tsv", "matrix"):
        raise InputError(f"a convention applies to a matrix, not to the format {format}")
    return "".join(f"{line}\n" for line in _function(format, "write")(graph, options))


def options_of(
    format: str | None, convention: str | None, bidirected: str, extension: str, **layout: Any
) -> Options:
    if format is not None:
        check_choice("format", format, tuple(FORMATS))
    return checked_options(convention, bidirected, extension, **layout)


def format_of(extension: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def _function(format: str, verb: str) -> Any:
    module, _, reader = FORMATS[format].reader.partition(":")
    return getattr(import_module(f"equidag._io.{module}"), verb + reader.removeprefix("read"))


# How each format begins, after comments. The patterns are compiled only when they are reached.
_compiled = cache(re.compile)  # which is quicker than the cache of `re`
_COMMENTS = r"(?:\s+|(?:#|//).*|/\*[\s\S]*?\*/)*"
# networkx writes {} or {'weight': 1} after the two names of an edge.
_BRACE = r"\s*+\{(?!['}])"
_CELL = r"(?:[-+]?[0-9.][-+0-9.e]*+|True|False|nan|inf)"
_OPENINGS = {
    "xml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml|(?i:bif|smile|graph|bayesnet)[\s>])"
    r"|<\w[^<>]*>(?s:.*)</\w",
    # The forms of a matrix that are no JSON.
    "printed": r"\w[\w.]*+\(\s*+\[\s*+\["
    rf"|\[\s*+\[\s*+(?:{_CELL}\s++{_CELL}|True|False|-?\d+\.[ ,\]e])"
    rf"|\[ *+{_CELL}[ ,]++{_CELL}[^\[\]]*+\],? *\n *\[",
    "json": r"""\{\s*(?:["'}]|\d+ *:)|\[\s*[\[\]{]""",
    "dagitty": r'(?i)(?:strict\s+)?(?:p?dag|mag|pag)(?:[\s;]++(?:[\w.-]+|"[^"]*"))?[\s;]*+\{',
    "dot": r'(?i)(?:strict\s+)?(?:di)?graph(?:\s+[\w.-]+|\s*"(?:[^"\\]|\\.)*")?\s*\{',
    "gml": r"(?:(?:Creator|Version)\b.*\n\s*)*graph\s*\[",
    "bif": r"(?:network|variable)\s[^{\n,]*(?:\n\s*)?\{",
    "dsc": rf'belief\s+network\s++(?:"|[^\s{{]*+(?:\s+node\s+\S+\s*\{{|{_BRACE}))',
    "net": r"(?:%.*\n\s*+)*"
    rf"(?:net\s*\{{|(?:net|class|(?:discrete |continuous )?node)\s+[\w.]+{_BRACE})",
    "modelstring": r"""(?:\[1\] +")?["']?(?:\[[^\[\]]+\]\s*)+(?:["']\s*|\[[^\]]*)?$"""
    # With brackets in its names it is refused, and must not pass for a table split at the bar.
    r"|(?=.*\]\[)(?=.*\|)(?!.*(?:->|<-|--))\[.*\]\s*+$",
    "gr": r"(?:c(?: .*)?\n\s*)*p +[a-z]+ +\d+ +\d+ *(?:\n|$)",
}
_XML_ROOTS = {"bif": "xmlbif", "smile": "xdsl", "graph": "tetrad-xml", "bayesnet": "tetrad-xml"}
# Not .net or .dsc, which all kinds of files have.
_DECISIVE_EXTENSIONS = {
    *("graphml", "json", "dagitty", "dot", "gml", "bif", "modelstring", "gr"),
    *("tetrad", "matrix", "arcs"),
}
# Files that could pass for a table of arcs, by how they begin.
_NOT_READ = {
    "Pajek's format": r"(?i)\s*\*(?:vertices +\d|network )",
    "Matrix Market's format": r"%%MatrixMarket",
    "Mermaid": r"\s*(?:graph|flowchart) +(?:T[DB]|BT|LR|RL);?\n.*-->",
    "the Trivial Graph Format": r"1 .*\n2 .*\n(?:[0-9]++ .*\n)*#\n[0-9]+ [0-9]",
    "networkx's format for adjacency lists": r"#.*\n# GMT .*\n#",
}
# What an edge list cannot have, but dagitty's statements can.
_STATEMENTS = (
    r"(?<![\w^])\{|\s@-[-@>]|[-<]-@\s"
    r"|\[\s*+(?:(?:exposure|outcome|latent|unobserved|adjusted|selected)\b|(?:pos|beta|bb) *=)"
)
# dagitty's older format: lines of a node, its status and its place, then a blank line.
_STATUS_LINES = r"(?:\S++ +(?:1|[EOAU]+)(?: +@[-0-9.,e]+)? *\n){2,} *\n\s*\S"
_COUNTS = r"([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*\n"
# An arrow between two names. One that fills a cell of a table has a separator beside it.
_ARROW = r"[^\s|<-] *(?:<?-+>|<?--+|<-|[→←↔]|(?<= )(?:[-\u2013\u2014]|o-o|o->) ) *[^\s,;|>-]"
# One between two names after a semicolon or a comma, which dagitty has too.
_LATER_ARROW = r"[\w}] *(?:->|<-) *[\w{]"
# Most patterns look no further, so that a large file costs them no more.
_HEAD = 100_000
NO_EDGES = "# an edge list without edges"


def detect(text: str, options: Options) -> str:
    """The format of a text: by how it begins, then by its extension, then by its lines.

    If the user has named columns, whatever is not plainly something else is a table.
    """
    by_extension, has_columns = format_of(options.extension), options.names_columns
    if text.startswith(NO_EDGES):
        return "edgelist"
    comments = re.match(_COMMENTS, text[:_HEAD])
    start = comments.end() if comments else 0
    head = text[start : start + _HEAD]
    counts = re.compile(_COUNTS).match(text, start)
    if counts and not has_columns and by_extension in ("gr", "edgelist", None):
        return "gr" if by_extension == "gr" else _gr_or_table(text, counts)
    for format, opening in _OPENINGS.items():
        if _compiled(opening).match(head):
            if format == "xml":
                return _by_root(head)
            # dagitty also begins with "graph" or "digraph".
            return "dagitty" if format == "dot" and by_extension == "dagitty" else format
    if "{" in head and re.search(r"(?m)^[ \t]*(?:p?dag|mag|pag)[ \t]*\{[^'}]", head[:10_000]):
        return "dagitty"  # below a title
    if "Graph Nodes:" in text and re.search(r"(?m)^ *Graph Nodes:[ \t]*$", text):
        return "tetrad"
    if by_extension is not None and by_extension in _DECISIVE_EXTENSIONS:
        return by_extension
    for what, opening in _NOT_READ.items():
        if _compiled(opening).match(text[:_HEAD]):
            raise InputError(f"the file is in {what}, which is not read; save its arcs as a table")
    if head.startswith("/knowledge"):
        raise InputError("the file holds Tetrad's knowledge, not a graph")
    if has_columns or re.match(r"\t\S+\n\d+\t", text):  # pandas' index beside one column
        return "csv"
    # An arrow or a brace inside a quoted name says nothing of the format.
    unquoted = re.sub(r'"(?:[^"\\\n]|\\.)*"?', "q", head)
    has_statements = re.search(_STATEMENTS, re.sub("#.*", "", unquoted))
    if _is_edge_list(head, unquoted, by_extension):
        return "dagitty" if has_statements else "edgelist"
    if has_statements and by_extension not in ("csv", "tsv") and re.search(_LATER_ARROW, unquoted):
        return "dagitty"
    return "dagitty" if _is_older_dagitty(text[start:], options.warner) else "csv"


def _by_root(head: str) -> str:
    root = re.search(r"<(\w+)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", head))
    if root and root[1] == "graph" and re.search(r"(?i)xgmml|<(?:node|att)\s", head):
        raise InputError(
            "the file is in Cytoscape's XGMML, which is not read; export it as GraphML"
        )
    return _XML_ROOTS.get(root[1].lower(), "graphml") if root else "graphml"


def _is_older_dagitty(text: str, warner: Warner) -> bool:
    """Whether the text lists nodes with their statuses, and after a blank line their children."""
    found = re.match(_STATUS_LINES, text)
    if not found:
        return False
    rows = [line.split() for line in found[0][:-1].strip().split("\n")]
    names, statuses = {row[0] for row in rows}, {row[1] for row in rows}
    # A third word is a position, such as @1,2, which no table of arcs has.
    if any(len(row) > 2 for row in rows):
        return True
    if len(names) < len(rows) or not names.issuperset(
        word for word in text[found.end() - 1 :].partition("\n")[0].split() if word not in "01"
    ):
        return False
    # The same lines may be arcs into nodes called E, O and 1.
    if statuses >= {"E", "O"} or ("1" in statuses and not any(map(str.isdigit, names))):
        return True
    warner.warn(
        "read as a table of arcs; if the lines before the blank one list the nodes, choose ",
        Advice("format", ("dagitty",)),
    )
    return False


def _is_edge_list(head: str, unquoted: str, by_extension: str | None) -> bool:
    """Whether the lines with an arrow between two names outweigh those that look like rows."""
    if by_extension in ("csv", "tsv") and re.match(".*[,;\t]", unquoted):
        return False
    if re.search(r"(?im)^(from[,;\s]+to|source[,;\s]+target)\b(?! *[-<])", head):
        return False
    # A title may have a dash or an arrow in it, and so may the rule of a Markdown table.
    text = re.sub(r"(?m)#.*|^[-=+:| ]+$", "", unquoted)
    starts, arrow_in = re.sub("[,;].*", "", text), re.compile(_ARROW).search
    lines = [*zip(text.split("\n", 200)[:200], starts.split("\n", 200), strict=False)]
    others = [line for line, start in lines if not arrow_in(start)]
    # A line with only blanks in it may also be a name or a title, so it counts half.
    rows = sum(1 if {*",;|\t"} & {*line} else 0.5 * (" " in line.strip()) for line in others)
    return rows <= max(len(lines) - len(others), 1) and bool(arrow_in(starts))


def _gr_or_table(text: str, counts: re.Match[str]) -> str:
    """The format of a text that begins with two numbers, or an error if both fit.

    They count the nodes and edges in .gr, and are an arc in a table.
    """
    nodes, edges, body = int(counts[1]), int(counts[2]), text[counts.end() :]
    if re.match(r"[ \t]*\n", body):
        return "gr"
    pairs, stop = read_pairs(body.encode(errors="replace"), 1, nodes)
    # The count fits the lines below, or is too large for a node, as in a truncated .gr file.
    if stop is None and len(pairs) and (edges == len(pairs) or edges > max(nodes, len(pairs))):
        raise InputError(
            Message(
                f"the first line may be an arc {nodes} -> {edges}, or the numbers of nodes and "
                "edges of a .gr file; choose ",
                Advice("format", ("arcs", "gr")),
                ", or give the file the extension .arcs or .gr",
            )
        )
    return "csv"
