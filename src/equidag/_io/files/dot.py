"""Graphviz's DOT, and dagitty's language, which has the same statements with its own marks.

Each end of an edge in DOT is worked out as Graphviz would draw it. A subgraph that is opened again
keeps its defaults and its nodes.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Container, Iterator, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from equidag._base.advice import Advice
from equidag._base.errors import InputError, LimitError
from equidag._base.wording import brief
from equidag._io.files.drawn import check_defaults, names_by_titles, only_count
from equidag._io.files.parsers import END, Tokens
from equidag._io.shared.builder import (
    OUTCOME,
    SELECTED,
    TREATMENT,
    UNOBSERVED,
    Builder,
    edge_lines,
    labels_of,
    names_to_write,
)
from equidag._io.shared.marks import (
    ARC,
    BIDIRECTED,
    GRAPHVIZ_KEYS,
    SPELLINGS,
    UNDIRECTED,
    mark_named,
    mark_of_attributes,
)
from equidag._io.shared.options import MAX_GROUP_EDGES, Options, check_depth, error_at, line_of
from equidag._structure.structure import Structure

Attributes = dict[str, str]
# A quoted name as release 0.1.0 wrote it, with each backslash doubled. Neither Graphviz nor
# dagitty takes the doubling off, so we do only in a file that has that release's very layout.
DOUBLED = r'"(?:[^"\\\n]|\\["\\])*"'
# What a word processor makes of arrows and quotes, and half an arrow.
_NO_NAME = re.compile("[\u2190-\u21ff\u27f5-\u27ff\u201c\u201d]|^[\u2013\u2014]|^-(?![0-9.])")


def undoubled(text: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", text)


class Scope:
    """What stands between a pair of braces. DOT can open a named one again."""

    def __init__(self) -> None:
        self.nodes: dict[str, None] = {}
        self.named: dict[str, Scope] = {}
        self.edge_defaults: Attributes = {}


class Statements(ABC):
    """Expects tokens of the kinds word, quoted and link, and the symbols {}[]=,+"""

    #: The program whose language this is, and where in a bare word it begins a second name.
    tool: str
    word_break: re.Pattern[str]

    def __init__(self, tokens: Tokens, builder: Builder, doubled: bool) -> None:
        self.tokens, self.builder, self.doubled = tokens, builder, doubled
        self.scopes: list[Scope] = []
        self._warnings: dict[str, str] = {}
        self._group_edges = 0

    @abstractmethod
    def link(self, left: str, link: str, right: str, attributes: Attributes, line: int) -> None:
        """Add the edge that a link between two nodes stands for."""

    @abstractmethod
    def describe(self, nodes: list[str], attributes: Attributes, line: int) -> None:
        """Take in a statement that has nodes and no link."""

    @abstractmethod
    def unescaped(self, text: str) -> str:
        """What the text between two quotes stands for."""

    def warn_later(self, topic: str, line: int, message: str) -> None:
        """Keep the first warning on each topic, to give once the file is known to be readable."""
        self._warnings.setdefault(topic, f"line {line}: {message}")

    def graph(self, names: Sequence[str]) -> Structure:
        """The graph of the statements under these names, and then the warnings that have waited."""
        graph = self.builder.graph(labels_of(names))
        for message in self._warnings.values():
            self.builder.warner.warn(message)
        return graph

    def group(self, scope: Scope | None = None) -> Collection[str]:
        """Read { statements }, and give the nodes in them."""
        self.tokens.expect("{")
        return self.statements("}", scope or Scope())

    def statements(self, end: str, scope: Scope) -> Collection[str]:
        self.scopes.append(scope)
        check_depth(len(self.scopes))
        while not self.tokens.accept(end):
            if self.tokens.kind == ",":
                self.comma()
            elif not self.tokens.accept(";"):
                self.statement()
        return self.scopes.pop().nodes

    def comma(self) -> None:
        """Pass over a comma between statements."""
        self.tokens.take()

    def statement(self) -> None:
        """Read an attribute of the graph, some nodes, or a chain of links."""
        tokens, line = self.tokens, self.tokens.line
        operands, links = [self.operand()], []
        if tokens.accept("="):  # an attribute of the graph
            self.name()
            return
        while tokens.kind == "link":
            links.append(tokens.take())
            operands.append(self.operand())
        attributes = self.attributes()
        nodes = [node for operand in operands if isinstance(operand, list) for node in operand]
        if not links:
            self.describe(nodes, attributes, line)
            return
        self.add_nodes(nodes)
        for lefts, link, rights in zip(operands, links, operands[1:], strict=False):
            if len(lefts) * len(rights) > 1:
                self._count_group_edges(len(lefts) * len(rights), line)
            for left in lefts if rights else ():
                for right in rights:
                    self.link(left, link, right, attributes, line)

    def add_nodes(self, nodes: list[str]) -> None:
        for node in nodes:
            self.builder.node(node)
        # The outermost scope is never an end of a link, so it needs no list.
        for scope in self.scopes[:0:-1]:
            scope.nodes.update(dict.fromkeys(nodes))

    def _count_group_edges(self, count: int, line: int) -> None:
        self._group_edges += count
        if self._group_edges > MAX_GROUP_EDGES:
            raise LimitError(f"line {line}: groups stand for more than {MAX_GROUP_EDGES:,} edges")

    def operand(self) -> Collection[str]:
        """A list of nodes that are named here, or the nodes of a group, which are added already."""
        return self.group() if self.tokens.kind == "{" else [self.node_name()]

    def node_name(self) -> str:
        word, line = self.tokens.text, self.tokens.line
        if self.tokens.kind == "word" and not word.isalnum():
            if _NO_NAME.search(word):
                advice = 'arrows are typed -> and --, and quotes "'
                self.warn_later("sign", line, f"{brief(word)} was read as a node; {advice}")
            elif self.word_break.search(word, 1):
                advice = f"{self.tool} splits it at the hyphen unless it is in double quotes"
                self.warn_later("hyphen", line, f"{brief(word)} was read as one name; {advice}")
        return self.name()

    def name(self) -> str:
        if self.tokens.kind == "word":
            return self.tokens.take()
        parts = [self.string()]
        while self.tokens.accept("+"):
            parts.append(self.string())
        return "".join(parts)

    def string(self) -> str:
        if self.tokens.kind != "quoted":
            raise self.tokens.unexpected("a name")
        text = self.tokens.take()[1:-1]
        if "\\" not in text:
            return text
        return undoubled(text) if self.doubled else self.unescaped(text)

    def attributes(self) -> Attributes:
        tokens, found = self.tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                if not (tokens.accept(",") or tokens.accept(";")):
                    key = self.name()
                    found[key] = self.name() if tokens.accept("=") else ""
        return found


# A digit, a letter, _ or . of ASCII, or anything but a blank beyond it.
_LETTER = r"[^\0-\-/:-@\[-^`{-\x7f\s]"
_TOKEN = (
    r'(?P<skip>(?://|#).*|/\*[\s\S]*?\*/)|(?P<quoted>"(?:[^"\\]++|\\[\s\S])*")|(?P<link>->|--)'
    rf"|(?P<keyword>(?i:strict|(?:di|sub)?graph|node|edge)(?!-?{_LETTER}))"
    rf"|(?P<word>(?:-?{_LETTER}++)+)|(?P<symbol>[{{}}\[\]=;,:+<])"
)
# The exact layout of release 0.1.0; see DOUBLED.
_RELEASED = (
    rf"\s*digraph \{{\n(?:  {DOUBLED};\n)+"
    rf"(?:  {DOUBLED} -> {DOUBLED}(?: \[dir=(?:forward|none)\])?;\n)*\}}\s*"
)
_ANGLE = re.compile("[<>]")
_DAGITTY = "; is this ", Advice("format", ("dagitty",)), "?"
# Attributes by which the picture shows another edge than the text has, and the values that do so.
_DISGUISES = {
    "lhead": re.compile(".+"),
    "ltail": re.compile(".+"),
    "arrowsize": re.compile(r"0\.?0*|\.0+"),
    "color": re.compile("invis|none|transparent"),
}


class _DotEdge(NamedTuple):
    tail: str
    head: str
    attributes: Attributes
    line: int


class _Dot(Statements):
    tool, word_break = "Graphviz", re.compile("-[0-9.]")
    plain, strict = ARC, False

    def __init__(self, tokens: Tokens, builder: Builder, doubled: bool) -> None:
        super().__init__(tokens, builder, doubled)
        self.titles: dict[str, dict[str, str]] = {"label": {}, "name": {}}
        # Edges that a later statement can change: those of a strict graph, and those with a key.
        self.open_edges: dict[tuple[str, ...], _DotEdge] = {}
        self._defaults: Attributes = {}

    def keyword(self, *words: str) -> str | None:
        found = self.tokens.kind == "keyword" and self.tokens.text.lower() in words
        return self.tokens.take().lower() if found else None

    def group(self, scope: Scope | None = None) -> Collection[str]:
        outer = self._defaults
        if scope:
            self._defaults = check_defaults(outer | scope.edge_defaults)
        nodes = super().group(scope)
        self._defaults = outer
        return nodes

    def statement(self) -> None:
        subject = self.keyword("graph", "node", "edge")
        if subject is None:
            super().statement()
            return
        if self.tokens.kind != "[":
            raise self.tokens.unexpected(f"[ after the keyword {subject}")
        attributes = self.attributes()
        if subject == "edge":
            self.scopes[-1].edge_defaults |= attributes
            self._defaults = check_defaults(self._defaults | attributes)

    def operand(self) -> Collection[str]:
        if self.keyword("subgraph") and self.tokens.kind != "{":
            return self.group(self.scopes[-1].named.setdefault(self.name(), Scope()))
        if self.tokens.kind == "{":
            return self.group()
        nodes: list[str] = []
        while not nodes or self.tokens.accept(","):
            nodes.append(self.node_name())
            while self.tokens.accept(":"):  # a port
                self.name()
        return nodes

    def unescaped(self, text: str) -> str:
        # Graphviz unescapes only a quote and a line break; a doubled backslash stays doubled.
        return re.sub(r'(\\\\)|\\(")|\\\n', r"\1\2", text)

    def string(self) -> str:
        """Read a string in quotes, or one of HTML between balanced angle brackets."""
        if self.tokens.kind != "<":
            return super().string()
        tokens, depth = self.tokens, 0
        if tokens.source.startswith("<->", tokens.start):
            raise error_at(tokens.line, "DOT has no <->", *_DAGITTY)
        for angle in _ANGLE.finditer(tokens.source, tokens.start):
            depth += 1 if angle[0] == "<" else -1
            if depth == 0:
                text, tokens.end = tokens.source[tokens.end : angle.start()], angle.end()
                if text.startswith("-") and text.endswith("-"):
                    break  # a <- b -> c
                tokens.take()
                return text
        raise error_at(tokens.line, "< is never closed, and DOT has no <-", *_DAGITTY)

    def describe(self, nodes: list[str], attributes: Attributes, line: int) -> None:
        self.add_nodes(nodes)
        for key, titles in self.titles.items():
            # \N is Graphviz's default label, and stands for the id.
            if attributes.get(key, "") not in ("", r"\N"):
                title = undoubled(attributes[key])
                # pyAgrum puts the id before the name.
                titles |= {node: title.removeprefix(f"({node}) ") for node in nodes}

    def link(self, left: str, link: str, right: str, attributes: Attributes, line: int) -> None:
        """Add the edge now, or keep it open if a later statement can still change it."""
        if (link == "--") != (self.plain == UNDIRECTED):
            raise error_at(
                line, "DOT has -> in a digraph and -- in a graph, and no mix of them", *_DAGITTY
            )
        edge = _DotEdge(left, right, self._defaults | attributes, line)
        if not self.strict and "key" not in attributes:
            self.add(edge)
            return
        ends = sorted((left, right)) if self.plain == UNDIRECTED else (left, right)
        identity = (*ends, "" if self.strict else attributes["key"])
        first = self.open_edges.setdefault(identity, edge)
        if "key" in attributes and first.attributes.get("key") != attributes["key"]:
            self.warn_later(
                "key", line, "a strict graph has one edge a pair, so the key is ignored"
            )
        first.attributes.update(attributes)

    def add(self, edge: _DotEdge) -> None:
        """Add the edge as Graphviz would draw it, unless it is invisible."""
        tail, head, attributes, line = edge
        if not attributes:
            self.builder.edge(tail, self.plain, head, line)
        elif "invis" not in attributes.get("style", ""):
            for key, values in _DISGUISES.items():
                if key in attributes and values.fullmatch(attributes[key]):
                    between = f"the edge between {brief(tail)} and {brief(head)}"
                    self.warn_later(
                        key, line, f"{key}={brief(attributes[key])} on {between} is ignored"
                    )
            # Whoever spells out the ends of edges does not mean opposite arcs as one edge.
            self.builder.own_marks |= "dir" in attributes or "arrowtail" in attributes
            self.builder.edge(tail, mark_of_attributes(attributes, self.plain, line), head, line)


def read(text: str, options: Options) -> Structure:
    """The graph of a DOT file. Ids that only count the nodes give way to their labels."""
    tokens, builder = Tokens(text, _TOKEN), Builder(options)
    parser = _Dot(tokens, builder, "\\\\" in text and bool(re.fullmatch(_RELEASED, text)))
    parser.strict = bool(parser.keyword("strict"))
    kind = parser.keyword("digraph", "graph")
    if kind is None:
        raise tokens.unexpected("digraph or graph")
    parser.plain = ARC if kind == "digraph" else UNDIRECTED
    if tokens.kind != "{":
        parser.name()
    parser.group()
    tokens.accept(";")
    tokens.expect(END)
    for edge in parser.open_edges.values():
        parser.add(edge)
    ids = list(builder.positions)
    names = (
        names_by_titles(ids, options.warner, *parser.titles.values()) if only_count(ids) else ids
    )
    return parser.graph(names)


def _quoted(name: str) -> str:
    """A backslash before a quote would escape it, so there it is joined on as an HTML string."""
    pieces = name.split("\\") if '\\"' in f'{name}"' else [name]
    return r" + <\> + ".join('"' + piece.replace('"', '\\"') + '"' for piece in pieces)


def _label(name: str) -> str:
    """Graphviz takes a backslash for an escape when it draws a name, though not when it reads."""
    escaped = name.replace("\\", "\\\\").replace('"', '\\"')
    return f' [label="{escaped}"]' if "\\" in name else ""


def write(graph: Structure, options: Options) -> Iterator[str]:
    texts = names_to_write(graph, "DOT")
    names = list(map(_quoted, texts))
    # Without dir, opposite arcs would be read back as an undirected edge.
    arc = "  {} -> {} [dir=forward];" if len(graph.opposite_arcs()) else "  {} -> {};"
    yield "digraph {"
    yield from (f"  {name}{_label(text)};" for name, text in zip(names, texts, strict=True))
    yield from edge_lines(graph, names, arc, "  {} -> {} [dir=none];")
    yield "}"


_QUOTED = r'"(?:[^"\\]++|\\"?+)*"'
# A semicolon is a blank, wherever it stands.
_DAGITTY_TOKEN = (
    r"(?P<skip>#.*|;)|(?P<link>[<@-]-[>@]|@--|->|<-|--|@-|-@)|(?P<word>(?:-?[\w.]++)+)"
    r"|(?P<symbol>[{}\[\]=,+])"
)
_NAME = rf"(?:[\w.]++|{DOUBLED})"
_DAGITTY_RELEASED = rf"\s*p?dag \{{\n((?:{_NAME}\n)+)(?:{_NAME} -[->] {_NAME}\n)*\}}\s*"
# Such as `dag name {`, in a text whose quoted names `_blanked` has made underscores.
_HEAD = (
    r"(?i)(?<![\w.-])(?:strict[\s;]*+)?(p?dag|mag|pag|(?:di)?graph)"
    r'(?:[\s;]++[\w.][\w.-]*+|[\s;]*+"_*+")?[\s;]*+\{'
)
_MARKS = SPELLINGS | {"o-": "o--", "-o": "--o"}
_RESERVED = ("graph", "node")
_ROLES = {
    **dict.fromkeys(("latent", "l", "unobserved", "u"), UNOBSERVED),
    **dict.fromkeys(("selected", "s"), SELECTED),
    **dict.fromkeys(("exposure", "e", "source"), TREATMENT),
    **dict.fromkeys(("outcome", "o", "target"), OUTCOME),
}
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
            self.warn_later("comma", self.tokens.line, f"a comma was read as a blank: {said}")
        super().comma()

    def describe(self, nodes: list[str], attributes: Attributes, line: int) -> None:
        """Add the nodes with their roles, such as exposure, and note stand-ins."""
        if nodes == ["graph"] and attributes:  # the same as bb="..." on its own
            return
        self.add_nodes(nodes)
        for key in attributes.keys() & _ROLES:
            for node in nodes:
                self.builder.mark(node, _ROLES[key])
        if nodes in (["node"], ["edge"]) and attributes.keys() & {*GRAPHVIZ_KEYS, "shape", "style"}:
            self.warn_later(
                "defaults", line, f"{nodes[0]} was read as a node; dagitty has no defaults"
            )
        label = attributes.get("label")
        # A stand-in from `write_dagitty`, which gets its own name back.
        if nodes and label in _RESERVED and nodes[0].rstrip("_") == label:
            self.stand_ins[label] = nodes[0]

    def link(self, left: str, link: str, right: str, attributes: Attributes, line: int) -> None:
        """Add the edge that the arrow alone stands for, and warn of attributes that differ."""
        # dagitty writes a circle as @.
        mark = _MARKS[link.replace("@", "o")]
        if mark == UNDIRECTED and self.kind in ("mag", "pag"):
            raise error_at(
                line, f"in a {self.kind}, -- stands for selection, not for an open direction"
            )
        for key, value in attributes.items():
            word = value or key
            if key in GRAPHVIZ_KEYS or (len(word) > 1 and mark_named(word) not in (None, mark)):
                said = (
                    f"{brief(key)} is ignored: in dagitty, the arrow alone tells the kind of edge"
                )
                self.warn_later("ends", line, said)
        self.builder.edge(left, mark, right, line)


def read_dagitty(text: str, options: Options) -> Structure:
    """The graph of dagitty's statements, with or without `dag {`, or of its older format."""
    released = re.fullmatch(_DAGITTY_RELEASED, text) if "\\\\" in text else None
    doubled = released is not None and "\\\\" in released[1]
    quoted = DOUBLED if doubled else _QUOTED
    masked = re.sub(f'{quoted}|"[\\s\\S]*|#.*', _blanked, text)
    head = re.search(_HEAD, masked)
    if not head and not re.search("->|<-|--|@-@", masked):
        return _read_older(text, options)
    if head and masked[: head.start()].strip(" \t\n;"):
        above = masked.rfind("\n", 0, head.start()) + 1
        # A line of text is a title, unless it may hold an edge, or begins the same line.
        if masked[above : head.start()].strip() or re.search("->|<-|--|[{}]", masked[:above]):
            raise error_at(
                line_of(text, head.start()), f"delete what comes before {brief(head[0])}"
            )
        options.warner.warn(f"passed over {brief(text[:above].strip())} above {brief(head[0])}")
        text = "\n" * text.count("\n", 0, above) + text[above:]
    tokens = Tokens(text, f"{_DAGITTY_TOKEN}|(?P<quoted>{quoted})")
    parser = _Dagitty(tokens, Builder(options, own_marks=True), doubled)
    parser.builder.has_hidden_causes = bool(head and head[1].lower() in ("dag", "mag"))
    if head:
        parser.kind = head[1].lower()
        while tokens.kind not in ("{", END):
            tokens.take()
        parser.group()
        tokens.expect(END)
    else:
        parser.statements(END, Scope())
        _check_loose_words(parser, masked)
    names = parser.builder.positions
    restored = {name: label for label, name in parser.stand_ins.items() if label not in names}
    return parser.graph([restored.get(name, name) for name in names])


def _blanked(found: re.Match[str]) -> str:
    """Text of the same length in which neither a comment nor a quoted name looks like syntax."""
    return " " * len(found[0]) if found[0][0] == "#" else f'"{"_" * (len(found[0]) - 2)}"'


def _check_loose_words(parser: _Dagitty, masked: str) -> None:
    """Without `dag {` the text may be an edge list, in which a name can have blanks."""
    outside = re.sub(r"\{[^{}]*\}|\[[^\[\]]*\]", lambda found: "=" * len(found[0]), masked)
    if loose := re.search(_LOOSE_WORD, outside):
        advice = "as dagitty has it; put a name of several words in double quotes"
        line = line_of(parser.tokens.source, loose.start())
        parser.warn_later("words", line, f"each word was read as a node, {advice}")


def _written(name: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9_.]+", name):
        return name
    # An escaped line break reads as nothing, and keeps a last backslash from escaping the quote.
    return '"' + name.replace('"', '\\"') + "\\\n" * name.endswith("\\") + '"'


def write_dagitty(graph: Structure, options: Options) -> Iterator[str]:
    """The lines of a dag or a pdag, with stand-ins for the names that dagitty reserves."""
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
        options.warner.warn(
            f"dagitty reserves the name {word}; it will know that node as {stand_in}"
        )
    yield "pdag {" if len(graph.index_edges()[1]) else "dag {"
    yield from statements
    yield from edge_lines(graph, names, "{} -> {}", "{} -- {}")
    yield "}"


_STATUS = re.compile(r"[0-9]+|[EOAU]+")
_STATUS_ROLES = {"E": TREATMENT, "O": OUTCOME, "U": UNOBSERVED}
# dagitty also finds names whose blanks are not encoded.
_MOST_WORDS = 20


def _read_older(text: str, options: Options) -> Structure:
    """The graph of dagitty's older format.

    It has a line for each node with its status, a blank line, and then either each node with its
    children or a 0/1 matrix. Opposite arcs in the former are <->.
    """
    first = line_of(text, len(text) - len(text.lstrip()))
    listed, *rest = re.split(r"\n[ \t]*\n", text.strip(), maxsplit=1)
    if not rest:
        raise InputError("expected dag { ... }, an arrow, or a list of nodes and a blank line")
    builder = Builder(options, own_marks=True)
    for number, line in enumerate(listed.split("\n"), first):
        name, status = _declared(line, number)
        if name in builder.positions:
            raise error_at(number, f"the node {brief(name)} is listed twice")
        builder.node(name)
        for letter in _STATUS_ROLES.keys() & set(status):
            builder.mark(name, _STATUS_ROLES[letter])
    names, cells = list(builder.positions), rest[0].split()
    if len(cells) == len(names) ** 2 and {*cells} <= {"0", "1"}:
        for at in (at for at, cell in enumerate(cells) if cell == "1"):
            builder.edge(names[at // len(names)], ARC, names[at % len(names)])
        return builder.graph()
    arcs: dict[tuple[str, str], int] = {}
    for number, line in enumerate(rest[0].split("\n"), first + len(names) + 1):
        row = list(_names(line, builder.positions, number))
        arcs |= {(row[0], child): number for child in row[1:]}
    for (tail, head), number in arcs.items():
        builder.edge(tail, BIDIRECTED if (head, tail) in arcs else ARC, head, number)
    return builder.graph()


def _declared(line: str, number: int) -> tuple[str, str]:
    """(name, status)"""
    words = line.split()
    if len(words) > 2 and words[-1].startswith("@"):
        words.pop()
    status = words.pop() if len(words) > 1 else "1"
    if not (words and _STATUS.fullmatch(status)):
        raise error_at(number, f'expected a node and its status, like "x E", not {brief(line)}')
    return unquote(" ".join(words)), status


def _names(line: str, nodes: Container[str], number: int) -> Iterator[str]:
    words: list[str] = []
    for word in line.split():
        if words or not word.startswith("@"):
            words.append(unquote(word))
            if (name := " ".join(words)) in nodes:
                words.clear()
                yield name
            elif len(words) == _MOST_WORDS:
                break
    if words:
        raise error_at(number, f"an edge names {brief(words[0])}, which is not among the nodes")
