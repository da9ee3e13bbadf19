"""Between the labels of a graph and the names in a file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._structure.structure import Structure

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
CONTROL = re.compile("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def labels_of(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one, so that numbered nodes come back as they were written."""
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, names)) else names


def tidy(name: str) -> str:
    """A typed name without the differences that nobody can see."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.replace("\xa0", " "))
        name = name.replace("\ufeff", "").replace("\u200b", "")
    return name.strip()


def check_labels(labels: Sequence[Hashable]) -> None:
    """Refuse NaN, and warn once of names so alike that they may be one node typed in two ways."""
    if isinstance(labels, range):
        return
    first: dict[str, str] = {}
    twins = []
    for label in labels:
        if isinstance(label, str):
            if (twin := first.setdefault(_gist(label), label)) is not label:
                twins.append((twin, label))
        elif type(label) is not int and is_missing(label):
            raise InputError(f"{brief(label)} stands for a missing value and cannot name a node")
    if twins:
        more = f", as are {len(twins) - 5} more pairs" if len(twins) > 5 else ""
        warn(
            f"{'; '.join(map(_twins, twins[:5]))} are different nodes{more}, though their names "
            "differ only in case, blanks, the form of a character or a final stop"
        )


def _gist(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", tidy(name)).removesuffix("\N{IDEOGRAPHIC FULL STOP}")
    return " ".join(name.casefold().split()).removesuffix(".").rstrip()


def _twins(pair: tuple[str, str]) -> str:
    """Two names, spelled out if they would look the same."""
    same = len({unicodedata.normalize("NFC", name) for name in pair}) == 1
    return " and ".join(
        brief(str(name)).encode("ascii" if same else "utf-8", "backslashreplace").decode()
        for name in pair
    )


def is_missing(value: object) -> bool:
    """NaN and its kin, which are not equal to themselves."""
    try:
        return bool(value != value)
    except TypeError:  # pandas.NA
        return True
    except ValueError:  # an array
        return False


def refuse_repeats(names: Iterable[Hashable], message: str) -> None:
    """Raise the message, with the first repeated name in place of {}."""
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(message.format(brief(name)))
        seen.add(name)


def is_printable(name: str) -> bool:
    return not CONTROL.search(name)


def names_to_write(
    graph: Structure, target: str, holds: Callable[[str], object] = is_printable
) -> list[str]:
    """The labels as text, provided that the target gives each back as it was."""
    names = [str(label) for label in graph.nodes]
    for name in names:
        if not holds(name):
            raise InputError(f"{target} cannot hold the name {brief(name)}; JSON holds any name")
    refuse_repeats(names, f"{target} cannot tell apart two labels that read {{}}")
    return names


def edge_lines(graph: Structure, names: Sequence[str], arc: str, edge: str) -> Iterator[str]:
    """Each edge through the template for its kind, in which {0} and {1} are the ends."""
    for template, ends in zip((arc, edge), graph.index_edges(), strict=True):
        tails, heads = (map(names.__getitem__, side) for side in ends.T.tolist())
        yield from map(template.format, tails, heads)


def isolated(graph: Structure) -> list[int]:
    linked = {end for ends in graph.index_edges() for end in ends.ravel().tolist()}
    return [node for node in range(len(graph.nodes)) if node not in linked]


def refuse_two_cycles(graph: Structure, target: str) -> None:
    """For targets in which opposite arcs mean an undirected edge."""
    for ends in graph.opposite_arcs()[:1].tolist():
        a, b = (brief(graph.labels[end]) for end in ends)
        raise InputError(
            f"{target} cannot hold the cycle {a} -> {b} -> {a}: "
            "there, opposite arcs are an undirected edge"
        )
