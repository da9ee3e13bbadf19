"""The grammar that BIF, DSC and Hugin's NET share. States and probabilities are passed over."""

from __future__ import annotations

from typing import NamedTuple

from equidag._io.files.families import Families
from equidag._io.files.tokens import END, Tokens
from equidag._io.shared.common import check_depth, error_at
from equidag._io.shared.options import Options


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
    """Hugin's editor wraps a network in `class name { ... }`, with settings among the blocks."""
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
