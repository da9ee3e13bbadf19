"""dagitty's graph description. It looks like DOT, but has its own marks for edges."""

from __future__ import annotations

import re
from collections.abc import Iterator

from equidag._base.errors import warn
from equidag._base.wording import brief
from equidag._io.files import dagitty_lists
from equidag._io.files.statements import DOUBLED, Attributes, Scope, Statements
from equidag._io.files.tokens import END, Tokens
from equidag._io.shared import roles
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at, line_of
from equidag._io.shared.marks import SPELLINGS, UNDIRECTED, mark_named
from equidag._io.shared.names import edge_lines, labels_of, names_to_write
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_QUOTED = r'"(?:[^"\\]++|\\"?+)*"'
# A semicolon is a blank, wherever it stands.
_TOKEN = (
    r"(?P<skip>#.*|;)|(?P<link>[<@-]-[>@]|@--|->|<-|--|@-|-@)|(?P<word>(?:-?[\w.]++)+)"
    r"|(?P<symbol>[{}\[\]=,+])"
)
_NAME = rf"(?:[\w.]++|{DOUBLED})"
_RELEASED = rf"\s*p?dag \{{\n((?:{_NAME}\n)+)(?:{_NAME} -[->] {_NAME}\n)*\}}\s*"
_HEAD = (
    r"(?i)(?<![\w.-])(?:strict[\s;]*+)?(p?dag|mag|pag|(?:di)?graph)"
    r'(?:[\s;]++[\w.][\w.-]*+|[\s;]*+"_*+")?[\s;]*+\{'
)
_MARKS = SPELLINGS | {"o-": "o--", "-o": "--o"}
_RESERVED = ("graph", "node")
_ROLES = {
    **dict.fromkeys(("latent", "l", "unobserved", "u"), roles.UNOBSERVED),
    **dict.fromkeys(("selected", "s"), roles.SELECTED),
    **dict.fromkeys(("exposure", "e", "source"), roles.TREATMENT),
    **dict.fromkeys(("outcome", "o", "target"), roles.OUTCOME),
}
_DOT_ENDS = ("dir", "arrowhead", "arrowtail")
# Two words side by side, of which one is in no edge.
_LOOSE_WORD = r"(?m)(?:^|;) *+[\w.]++ ++\w|\w ++[\w.]++(?: *+(?:$|;)| ++\w)"


class _Dagitty(Statements):
    tool, word_break = "dagitty", re.compile("-")
    #: The word before the first brace, if the statements have one around them.
    kind = ""

    def __init__(self, tokens: Tokens, builder: Builder, doubled: bool) -> None:
        super().__init__(tokens, builder, doubled)
        self.stand_ins: dict[str, str] = {}

    def unescaped(self, text: str) -> str:
        return re.sub(r'\\(")|\\\n+', r"\1", text)

    def comma(self) -> None:
        if len(self.scopes) == 1:  # in {a, b} its meaning is plain
            said = "dagitty has no comma between statements; write several nodes as {a b}"
            if not self.kind:
                raise error_at(self.tokens.line, said)
            self.doubt("comma", self.tokens.line, f"a comma was read as a blank: {said}")
        super().comma()

    def describe(self, nodes: list[str], attributes: Attributes, line: int) -> None:
        if nodes == ["graph"] and attributes:  # the same as bb="..." on its own
            return
        self.add_nodes(nodes)
        for key in attributes.keys() & _ROLES:
            for node in nodes:
                self.builder.mark(node, _ROLES[key])
        if nodes in (["node"], ["edge"]) and attributes.keys() & {*_DOT_ENDS, "shape", "style"}:
            self.doubt("defaults", line, f"{nodes[0]} was read as a node; dagitty has no defaults")
        label = attributes.get("label")
        if nodes and label in _RESERVED and nodes[0].rstrip("_") == label:
            self.stand_ins[label] = nodes[0]

    def link(self, left: str, link: str, right: str, attributes: Attributes, line: int) -> None:
        mark = _MARKS[link.replace("@", "o")]
        if mark == UNDIRECTED and self.kind in ("mag", "pag"):
            raise error_at(
                line, f"in a {self.kind}, -- stands for selection, not for an open direction"
            )
        for key, value in attributes.items():
            word = value or key
            if key in _DOT_ENDS or (len(word) > 1 and mark_named(word) not in (None, mark)):
                said = (
                    f"{brief(key)} is ignored: in dagitty, the arrow alone tells the kind of edge"
                )
                self.doubt("ends", line, said)
        self.builder.edge(left, mark, right, line)


def read(text: str, options: Options) -> Structure:
    released = re.fullmatch(_RELEASED, text) if "\\\\" in text else None
    doubled = released is not None and "\\\\" in released[1]
    quoted = DOUBLED if doubled else _QUOTED
    masked = re.sub(f'{quoted}|"[\\s\\S]*|#.*', _blanked, text)
    head = re.search(_HEAD, masked)
    if not head and not re.search("->|<-|--|@-@", masked):
        return dagitty_lists.read(text, options)
    if head and masked[: head.start()].strip(" \t\n;"):
        raise error_at(line_of(text, head.start()), f"delete what comes before {brief(head[0])}")
    tokens = Tokens(text, f"{_TOKEN}|(?P<quoted>{quoted})")
    parser = _Dagitty(tokens, Builder(options, own_marks=True), doubled)
    if head:
        parser.kind = head[1].lower()
        while tokens.kind not in ("{", END):
            tokens.take()
        parser.group()
        tokens.expect(END)
    else:
        parser.statements(END, Scope())
        _doubt_loose_words(parser, masked)
    names = parser.builder.positions
    restored = {name: label for label, name in parser.stand_ins.items() if label not in names}
    graph = parser.builder.graph(labels_of([restored.get(name, name) for name in names]))
    parser.warn_of_doubts()
    return graph


def _blanked(found: re.Match[str]) -> str:
    """Text of the same length in which neither a comment nor a quoted name looks like syntax."""
    return " " * len(found[0]) if found[0][0] == "#" else f'"{"_" * (len(found[0]) - 2)}"'


def _doubt_loose_words(parser: _Dagitty, masked: str) -> None:
    """Without `dag {` the text may be an edge list, in which a name can have blanks."""
    outside = re.sub(r"\{[^{}]*\}|\[[^\[\]]*\]", lambda found: "=" * len(found[0]), masked)
    if loose := re.search(_LOOSE_WORD, outside):
        advice = "as dagitty has it; put a name of several words in double quotes"
        line = line_of(parser.tokens.source, loose.start())
        parser.doubt("words", line, f"each word was read as a node, {advice}")


def _written(name: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9_.]+", name):
        return name
    # An escaped line break reads as nothing, and keeps a last backslash from escaping the quote.
    return '"' + name.replace('"', '\\"') + "\\\n" * name.endswith("\\") + '"'


def write(graph: Structure, options: Options) -> Iterator[str]:
    texts = names_to_write(graph, "dagitty")
    names = list(map(_written, texts))
    # The semicolon tells a backslash that is meant from one that an earlier release doubled.
    statements = [f"{name};" if "\\\\" in name else name for name in names]
    taken = set(texts)
    for word in filter(taken.__contains__, _RESERVED):
        stand_in, at = word, texts.index(word)
        while stand_in in taken:
            stand_in += "_"
        names[at], statements[at] = stand_in, f'{stand_in} [label="{word}"]'
        warn(f"dagitty reserves the name {word}; it will know that node as {stand_in}")
    yield "pdag {" if len(graph.index_edges()[1]) else "dag {"
    yield from statements
    yield from edge_lines(graph, names, "{} -> {}", "{} -- {}")
    yield "}"
