"""The structure of a Bayesian network: BIF, DSC, Hugin's NET, XMLBIF, XDSL and model strings.

Each declares its variables and the parents of each. States and probabilities are passed over.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from equidag._base.errors import InputError
from equidag._base.names import tidy
from equidag._base.wording import brief
from equidag._io.files.parsers import END, Element, Tokens, XmlReader
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC
from equidag._io.shared.options import Options, check_depth, error_at
from equidag._structure.structure import Structure


class Families:
    """The variables of a network and the parents of each, which may come in any order.

    `block` is the format's word for the part that lists a variable's parents.
    """

    def __init__(self, options: Options, block: str) -> None:
        self._builder, self._block = Builder(options, own_marks=True), block
        self._parents: dict[str, tuple[Sequence[str], int]] = {}

    def variable(self, name: str) -> None:
        self._builder.node(name)

    def family(self, child: str, parents: Sequence[str], line: int) -> None:
        if child in self._parents:
            raise error_at(line, f"a second {self._block} for {brief(child)}")
        self._parents[child] = parents, line

    def lacking(self) -> str | None:
        """Says so if the parents of some variable are not given."""
        name = next((name for name in self._builder.positions if name not in self._parents), None)
        return None if name is None else f"{brief(name)} has no {self._block}"

    def graph(self) -> Structure:
        for child, (parents, line) in self._parents.items():
            if child not in self._builder.positions:
                raise error_at(line, f"{brief(child)} is not among the variables")
            for parent in parents:
                self._builder.declared_edge(parent, ARC, child, line)
        if not self._builder.positions:
            raise InputError("found no variable of a network")
        return self._builder.graph()


class Dialect(NamedTuple):
    """The keywords that begin each kind of block."""

    #: The pattern of its tokens, of the kind name and the symbols {}()|
    token: str
    settings: tuple[str, ...]
    variables: tuple[str, ...]
    family: str
    #: Words that may stand before a keyword.
    adjectives: tuple[str, ...]
    #: Whether `( a b )` gives a the parent b, as in early BIF.
    bar_is_optional: bool


def read_blocks(text: str, options: Options, dialect: Dialect) -> Families:
    tokens, families = Tokens(text, dialect.token), Families(options, f"{dialect.family} block")
    if tokens.text == "class":
        _class(tokens, families, dialect)
    while tokens.kind != END:
        _block(tokens, families, dialect)
    return families


def _block(tokens: Tokens, families: Families, dialect: Dialect) -> None:
    """Read one block: a variable, its parents, or settings, which are passed over."""
    while tokens.text in dialect.adjectives:
        tokens.take()
    if tokens.text not in (*dialect.settings, *dialect.variables, dialect.family):
        raise tokens.unexpected(
            f"{dialect.settings[0]}, {dialect.variables[0]} or {dialect.family}"
        )
    line, keyword = tokens.line, tokens.take()
    if keyword in dialect.variables:
        families.variable(_name(tokens))
        _skip_braces(tokens)
    elif keyword == dialect.family:
        tokens.expect("(")
        child, parents = _name(tokens), []
        if not (tokens.accept("|") or dialect.bar_is_optional or tokens.kind == ")"):
            raise error_at(line, f"expected one node before the | of a {keyword}")
        while not tokens.accept(")"):
            parents.append(_name(tokens))
        families.family(child, parents, line)
        _skip_braces(tokens)
    else:
        # The name of the network may have several words, and in DSC no braces follow it.
        if tokens.text.startswith('"'):
            tokens.take()
            if tokens.text in dialect.variables:
                return
        while tokens.kind == "name" and (tokens.line == line or tokens.text != "node"):
            tokens.take()
        if tokens.text != "node":
            _skip_braces(tokens)


def _class(tokens: Tokens, families: Families, dialect: Dialect) -> None:
    """Read the blocks inside `class name { ... }`, and pass over the settings among them.

    Hugin's editor wraps a network so.
    """
    tokens.take()
    _name(tokens)
    tokens.expect("{")
    keywords = (*dialect.adjectives, *dialect.variables, dialect.family)
    while not tokens.accept("}"):
        if tokens.text in keywords:
            _block(tokens, families, dialect)
        elif tokens.text in ("instance", "temporal", "class"):
            raise error_at(tokens.line, f"cannot unfold {tokens.text}; save a plain network")
        elif tokens.kind in ("{", END):
            raise tokens.unexpected("a node, a setting or }")
        else:
            tokens.take()
    tokens.expect(END)


def _name(tokens: Tokens) -> str:
    if tokens.kind != "name":
        raise tokens.unexpected("a name")
    return tokens.take().strip('"')


def _skip_braces(tokens: Tokens) -> None:
    tokens.expect("{")
    depth = 1
    while depth:
        if tokens.kind == END:
            raise tokens.unexpected("}")
        depth += (tokens.kind == "{") - (tokens.kind == "}")
        check_depth(depth)
        tokens.take()


_BIF = Dialect(
    token=r'(?P<skip>[,;]|//.*|/\*[\s\S]*?\*/)|(?P<symbol>[{}()|])|(?P<name>"[^"]*"'
    r'|(?!/\*)[^\s,;{}()|"]+)',
    settings=("network", "properties", "domain"),
    variables=("variable", "node"),
    family="probability",
    adjectives=("belief",),
    bar_is_optional=True,
)


def read_bif(text: str, options: Options) -> Structure:
    families = read_blocks(text, options, _BIF)
    if lacking := families.lacking():
        raise InputError(f"{lacking}; is the file truncated?")
    return families.graph()


_NET = Dialect(
    token=r'(?P<skip>[,;]|%.*)|(?P<symbol>[{}()|])|(?P<name>"(?:[^"\\]++|\\[\s\S])*"'
    r'|[^\s,;{}()|"%]+)',
    settings=("net",),
    variables=("node", "decision", "utility", "function"),
    family="potential",
    adjectives=("discrete", "continuous"),
    bar_is_optional=False,
)


def read_net(text: str, options: Options) -> Structure:
    families = read_blocks(text, options, _NET)
    graph = families.graph()
    if lacking := families.lacking():  # the language allows it
        options.warner.warn(f"{lacking}, so it has no parents; is the file truncated?")
    return graph


# Early versions say "probability".
_DEFINITIONS = ("definition", "probability")


class _XmlBif(XmlReader):
    title, root, has_doctype = "XMLBIF", "bif", True

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.families, self.networks = Families(options, "DEFINITION"), 0
        self._names: list[str] = []
        self._parents: list[str] = []

    def start(self, element: Element, parent: Element) -> None:
        if element.tag == "network":
            self.networks += 1
        elif element.tag in ("variable", *_DEFINITIONS) and parent.tag == "network":
            self._names, self._parents = [], []
        elif element.tag in ("for", "given"):
            if parent.tag not in _DEFINITIONS:
                raise self.unknown(element, parent)
        elif parent.tag in ("bif", "network") and element.tag not in ("name", "property"):
            raise self.unknown(element, parent)

    def end(self, element: Element, parent: Element) -> None:
        if element.tag == "given":
            self._parents.append(element.text)
        elif element.tag == "for" or (element.tag, parent.tag) == ("name", "variable"):
            self._names.append(element.text)
        elif element.tag in ("variable", *_DEFINITIONS) and parent.tag == "network":
            if len(self._names) != 1 or not self._names[0]:
                wanted = "NAME" if element.tag == "variable" else "FOR"
                raise error_at(element.line, f"a {element.tag.upper()} needs one {wanted}")
            if element.tag == "variable":
                self.families.variable(self._names[0])
            else:
                self.families.family(self._names[0], self._parents, element.line)


def read_xmlbif(text: str, options: Options) -> Structure:
    reader = _XmlBif(options)
    reader.parse(text)
    if reader.networks != 1:
        raise InputError(f"expected one NETWORK, but found {reader.networks}")
    return reader.families.graph()


class _Xdsl(XmlReader):
    title, root = "XDSL", "smile"

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.families = Families(options, "node")
        self.temporal_line: int | None = None
        self._parents: list[str] = []

    def start(self, element: Element, parent: Element) -> None:
        if parent.tag == "nodes":  # a cpt, noisymax, equation or any other kind of node
            self._parents = []

    def end(self, element: Element, parent: Element) -> None:
        section = self.open[1].tag if len(self.open) > 1 else None
        if element.tag == "parents":
            if section == "dynamic":
                self.temporal_line = self.temporal_line or element.line
            elif section == "nodes" and len(self.open) == 3:
                self._parents += element.text.split()
            else:
                raise self.unknown(element, parent)
        elif parent.tag == section == "nodes":
            if not (name := element.attributes.get("id")):
                raise error_at(element.line, "a node needs an id")
            self.families.variable(name)
            self.families.family(name, self._parents, element.line)


def read_xdsl(text: str, options: Options) -> Structure:
    reader = _Xdsl(options)
    reader.parse(text)
    graph = reader.families.graph()
    if line := reader.temporal_line:
        options.warner.warn(
            f"line {line}: the arcs between time slices are left out; unroll the network for them"
        )
    return graph


# R prints a string as [1] "...".
_FAMILY = r"""(?P<skip>\[1\] +"(?=\[)|["']|#.*)|(?P<family>\[[^\[\]]*\])"""


def read_modelstring(text: str, options: Options) -> Structure:
    """The DAG of bnlearn's model string, such as [a][b][c|a:b]."""
    tokens, builder = Tokens(text, _FAMILY), Builder(options, own_marks=True)
    families: list[tuple[str, list[str], int]] = []
    while tokens.kind != END:
        line, family = tokens.line, tokens.take()
        child, bar, listed = map(tidy, family[1:-1].partition("|"))
        if not child or child in builder.positions:
            raise error_at(line, f"{brief(family)} must begin with a node not given before")
        if "," in child and not families and tokens.kind == END:
            raise error_at(line, f"{brief(family)} is a list, not a model string")
        builder.node(child)
        families.append((child, listed.split(":") if bar else [], line))
    # A parent may be declared after its child.
    for child, parents, line in families:
        for parent in parents:
            builder.declared_edge(tidy(parent), ARC, child, line)
    return builder.graph()
