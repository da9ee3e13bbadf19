"""The values that options take: numbers, lists, and the labels of nodes."""

from __future__ import annotations

import csv
import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import gmpy2

from equidag._base.errors import InputError, Pair
from equidag._structure.labels import position_of


def whole(text: str) -> int:
    """A whole number of any length: `int` stops at 4300 digits."""
    if not re.fullmatch(r"[0-9]+(_[0-9]+)*", text):
        raise ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(gmpy2.mpz(text.replace("_", ""), 10))


def given(**options: int | None) -> dict[str, Any]:
    """The options that the user set, so that the library's defaults hold for the others."""
    return {name: value for name, value in options.items() if value is not None}


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole, metavar="S", help="makes the result repeatable")


def listed(text: str) -> list[str]:
    """Items between commas; double quotes keep one together."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [item.strip() for row in rows for item in row]


# From the text of options to the graph's labels, which may be numbers or hold separators.

_ARROW = re.compile(r"-->|->|<--|<-")


class OptionLabels:
    """Text that is a label is never split; elsewhere double quotes keep a name together."""

    def __init__(self, labels: Sequence[Hashable], option: str) -> None:
        self._nodes, self._option = labels, option
        self._labels: dict[str, Hashable] = {str(label): label for label in labels}
        self._labels.update((label, label) for label in labels if isinstance(label, str))

    def node(self, text: str) -> Hashable:
        bare = text.strip()
        unquoted = bare[1:-1].replace('""', '"') if re.fullmatch('".*"', bare, re.S) else bare
        for spelling in (text, bare, unquoted):
            if spelling in self._labels:
                return self._labels[spelling]
        try:
            positions = {label: at for at, label in enumerate(self._nodes)}
            return self._nodes[position_of(unquoted, positions)]
        except InputError as error:
            raise InputError(f"{self._option}: {error}") from None

    def nodes(self, texts: Sequence[str]) -> list[Hashable]:
        """All that the texts list. An empty one lists none."""
        return [node for group in self.groups([*filter(None, texts)]) for node in group]

    def groups(self, texts: Sequence[str]) -> list[list[Hashable]]:
        """`a,b;c` is the groups [a, b] and [c]."""
        return [
            [self.node(name) for name in self._split(group, ",")]
            for text in texts
            for group in self._split(text, ";")
        ]

    def arcs(self, texts: Sequence[str]) -> list[Pair]:
        """`a->b`, `b<-a` and `a,b` are one arc; `a->b->c` and `a->b,b->c` are two."""
        return [arc for text in texts for arc in self._arcs(text)]

    def _arcs(self, text: str) -> Iterator[Pair]:
        """Two whole labels around an arrow come first, since they may hold separators."""
        for arrow in _ARROW.finditer(text):
            ends = text[: arrow.start()].strip(), text[arrow.end() :].strip()
            if all(end in self._labels for end in ends):
                yield self._arc(ends[0], arrow[0], ends[1])
                return
        items = _split(text, "[,;]")[::2]
        if len(items) == 2 and not _ARROW.search(_masked(text)):
            yield self._arc(items[0], "->", items[1])
            return
        for item in items:
            chain = _split(item, _ARROW.pattern)
            if len(chain) == 1:
                # The shell takes the > of an unquoted a->b for a redirection and passes `a-`.
                raise InputError(
                    f'{self._option} takes an arc in quotes, like "a->b", not {item!r}'
                    ", and there is no such file"
                )
            for i in range(1, len(chain), 2):
                yield self._arc(*chain[i - 1 : i + 2])

    def _arc(self, left: str, arrow: str, right: str) -> Pair:
        a, b = self.node(left), self.node(right)
        return (a, b) if arrow.endswith(">") else (b, a)

    def _split(self, text: str, separator: str) -> list[str]:
        return [text] if text.strip() in self._labels else _split(text, separator)[::2]


def _masked(text: str) -> str:
    """The text with everything in double quotes blanked out."""
    return re.sub('"[^"]*"', lambda quoted: " " * len(quoted[0]), text)


def _split(text: str, separator: str) -> list[str]:
    """The parts of the text and, between them, the separators that are outside quotes."""
    cuts = [cut for found in re.finditer(separator, _masked(text)) for cut in found.span()]
    return [text[a:b] for a, b in zip([0, *cuts], [*cuts, len(text)], strict=True)]
