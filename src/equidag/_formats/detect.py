"""Which format a text is in. The content decides; the extension speaks where that is silent."""

from __future__ import annotations

import re

from equidag._errors import InputError

# How each format begins, after comments. The patterns are compiled only when they are reached.
_COMMENTS = r"(?:\s+|(?:#|//).*|/\*[\s\S]*?\*/)*"
_OPENINGS = {
    "graphml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)",
    "json": r'\{\s*["}]|\[\s*[\[\]{]',
    "dagitty": r'(?:strict\s+)?(?:p?dag|mag|pag)(?:\s+(?:\w+|"[^"]*"))?\s*\{',
    "dot": r'(?i:strict\s+)?(?i:(?:di)?graph)(?:\s+[\w.]+|\s*"(?:[^"\\]|\\.)*")?\s*\{',
    "gml": r"(?:(?:Creator|Version)\b.*\n\s*)*graph\s*\[",
    "bif": r"(?:network|variable)\s[^{\n,]*\n?\s*\{",
    "modelstring": r"""(?:\[1\] +(?=")|(?=[\["']))["']?\[[^\[\]]+\](?:\s*\[|["']?\s*$)""",
    "gr": r"(?:c(?: .*)?\n\s*)*p +[a-z]+ +\d+ +\d+ *(?:\n|$)",
}
_DECISIVE_EXTENSIONS = {*_OPENINGS, "tetrad", "modelstring", "matrix", "arcs"}
_COUNTS = r"\s*([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*\n"
# An arrow between two names. One that fills a cell of a table has a separator beside it.
_ARROW = r"(?m)^[^#,;\n]*?[^\s,;<-] *(?:<?-+>|<?--+|<-|[→←↔]| (?:[-\u2013\u2014]|o-o) ) *[^\s,;>-]"
NO_EDGES = "# an edge list without edges"


def detect(text: str, by_extension: str | None) -> str:
    counts = re.match(_COUNTS, text[:200])
    if counts and by_extension in ("gr", "edgelist", None):
        return "gr" if by_extension == "gr" else _gr_or_table(text, counts)
    comments = re.match(_COMMENTS, text[:100_000])
    start = comments.end() if comments else 0
    head = text[start : start + 5000]
    for format, opening in _OPENINGS.items():
        if re.match(opening, head):
            # dagitty also begins with "graph" or "digraph".
            return "dagitty" if format == "dot" and by_extension == "dagitty" else format
    if "Graph Nodes:" in text and re.search(r"(?m)^Graph Nodes:[ \t]*$", text):
        return "tetrad"
    if by_extension is not None and by_extension in _DECISIVE_EXTENSIONS:
        return by_extension
    return "edgelist" if _is_edge_list(text, head, by_extension) else "csv"


def _is_edge_list(text: str, head: str, by_extension: str | None) -> bool:
    if text.startswith(NO_EDGES):
        return True
    # Lines are cut short, as the search goes back and forth in them.
    lines = [line[:300] for line in re.sub(r'"(?:[^"\\\n]|\\.)*"', "q", head).split("\n")]
    if by_extension in ("csv", "tsv") and re.search("[,;\t]", lines[0]):
        return False
    if any(re.match(_ARROW, line) for line in lines):
        return not re.fullmatch(r"(?i)\s*(from[,;\s]+to|source[,;\s]+target)\s*", lines[0])
    # A list may begin with very many lone nodes, or with one very long name.
    return len(text) > len(head) and not re.search(r"[^\s,;][ \t,;|]+[^\s,;]", lines[0])


def _gr_or_table(text: str, counts: re.Match[str]) -> str:
    """A first line of two numbers counts nodes and edges in .gr, and is an arc in a table."""
    from equidag._kernels.integers import read_pairs

    nodes, edges, body = int(counts[1]), int(counts[2]), text[counts.end() :]
    pairs, stop = read_pairs(body.encode(errors="replace"), 1, nodes)
    if re.match(r"[ \t]*\n", body) and (body.strip() or edges == 0):
        return "gr"
    if stop is None and len(pairs) and (edges == len(pairs) or edges > max(nodes, len(pairs))):
        raise InputError(
            f"line 1 may be an arc {nodes} -> {edges}, or the numbers of nodes and edges of a .gr "
            'file; choose format="arcs" or "gr" (--format), or give the file the extension '
            ".arcs or .gr"
        )
    return "csv"
