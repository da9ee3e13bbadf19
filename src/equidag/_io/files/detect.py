"""Which format a text is in. The content decides; the extension speaks where that is silent."""

from __future__ import annotations

import re

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._io.shared.integer_lines import read_pairs

# How each format begins, after comments. The patterns are compiled only when they are reached.
_COMMENTS = r"(?:\s+|(?:#|//).*|/\*[\s\S]*?\*/)*"
# networkx writes {} or {'weight': 1} after the two names of an edge.
_BRACE = r"\s*+\{(?!['}])"
_CELL = r"(?:[-+]?[0-9.][-+0-9.e]*+|True|False|nan|inf)"
_OPENINGS = {
    "xml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml|(?i:bif|smile|graph)[\s>])"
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
_XML_ROOTS = {"bif": "xmlbif", "smile": "xdsl", "graph": "tetrad-xml"}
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
_HEAD = 100_000
NO_EDGES = "# an edge list without edges"


def detect(text: str, by_extension: str | None, has_columns: bool = False) -> str:
    """If the user has named columns, whatever is not plainly something else is a table."""
    if text.startswith(NO_EDGES):
        return "edgelist"
    comments = re.match(_COMMENTS, text[:_HEAD])
    start = comments.end() if comments else 0
    head = text[start : start + _HEAD]
    counts = re.compile(_COUNTS).match(text, start)
    if counts and not has_columns and by_extension in ("gr", "edgelist", None):
        return "gr" if by_extension == "gr" else _gr_or_table(text, counts)
    for format, opening in _OPENINGS.items():
        if re.match(opening, head):
            if format == "xml":
                return _by_root(head)
            # dagitty also begins with "graph" or "digraph".
            return "dagitty" if format == "dot" and by_extension == "dagitty" else format
    if "Graph Nodes:" in text and re.search(r"(?m)^ *Graph Nodes:[ \t]*$", text):
        return "tetrad"
    if by_extension is not None and by_extension in _DECISIVE_EXTENSIONS:
        return by_extension
    for what, opening in _NOT_READ.items():
        if re.match(opening, text[:_HEAD]):
            raise InputError(f"the file is in {what}, which is not read; save its arcs as a table")
    if head.startswith("/knowledge"):
        raise InputError("the file holds Tetrad's knowledge, not a graph")
    if has_columns:
        return "csv"
    unquoted = re.sub(r'"(?:[^"\\\n]|\\.)*"?', "q", head)
    has_statements = re.search(_STATEMENTS, re.sub("#.*", "", unquoted))
    if _is_edge_list(head, unquoted, by_extension):
        return "dagitty" if has_statements else "edgelist"
    if has_statements and by_extension not in ("csv", "tsv") and re.search(_LATER_ARROW, unquoted):
        return "dagitty"
    return "dagitty" if _is_older_dagitty(text[start:]) else "csv"


def _by_root(head: str) -> str:
    root = re.search(r"<(\w+)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", head))
    return _XML_ROOTS.get(root[1].lower(), "graphml") if root else "graphml"


def _is_older_dagitty(text: str) -> bool:
    found = re.match(_STATUS_LINES, text)
    if not found:
        return False
    rows = [line.split() for line in found[0][:-1].strip().split("\n")]
    names, statuses = {row[0] for row in rows}, {row[1] for row in rows}
    if any(len(row) > 2 for row in rows):
        return True
    if len(names) < len(rows) or not names.issuperset(
        word for word in text[found.end() - 1 :].partition("\n")[0].split() if word not in "01"
    ):
        return False
    # The same lines may be arcs into nodes called E, O and 1.
    if statuses >= {"E", "O"} or ("1" in statuses and not any(map(str.isdigit, names))):
        return True
    warn(
        "read as a table of arcs; if the lines before the blank one list the nodes, choose ",
        Advice("format", ("dagitty",)),
    )
    return False


def _is_edge_list(head: str, unquoted: str, by_extension: str | None) -> bool:
    if by_extension in ("csv", "tsv") and re.match(".*[,;\t]", unquoted):
        return False
    if re.match(r"(?i)(from[,;\s]+to|source[,;\s]+target)\b", head):
        return False
    return bool(re.search(_ARROW, re.sub("[#,;].*", "", unquoted)))


def _gr_or_table(text: str, counts: re.Match[str]) -> str:
    """A first line of two numbers counts nodes and edges in .gr, and is an arc in a table."""
    nodes, edges, body = int(counts[1]), int(counts[2]), text[counts.end() :]
    if re.match(r"[ \t]*\n", body):
        return "gr"
    pairs, stop = read_pairs(body.encode(errors="replace"), 1, nodes)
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
