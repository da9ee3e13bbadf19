"""The one way from a name in a file to the label or title that it stands for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable

from equidag._base.errors import PLAIN, Warner
from equidag._base.lazy import lazy
from equidag._base.wording import brief, listing


def tidy(name: str) -> str:
    """A typed name without the differences that nobody can see."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.replace("\xa0", " "))
        name = name.replace("\ufeff", "").replace("\u200b", "")
    return name.strip()


def folded(name: str) -> str:
    """A name without case, blanks or punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def _plain(name: str) -> str:
    """Without case, and with one sign for a blank, a stop and an underscore."""
    return tidy(name).casefold().replace(" ", ".").replace("_", ".")


def _in_r(name: str) -> str:
    """What R's make.names leaves of it. Node 1 is not X1, which may as well be node 0."""
    # R puts an X before a name that does not begin with a letter.
    start = "x" * bool(re.match(r"(?![0-9]+$)[\W\d_]", name))
    return start + re.sub(r"\W", ".", _plain(name))


class NameIndex:
    """Finds a label as it is, then by its text, and then as another program would spell it.

    `CD4+` is found as R's `CD4.`, but never as `CD4-`. With `by_letters`, which is for the titles
    that an option names, punctuation does not count at all in the end.
    """

    def __init__(self, labels: Iterable[Hashable], by_letters: bool = False) -> None:
        self.labels, self._by_letters = list(labels), by_letters
        #: Each name that `place` has found in another spelling, with its label.
        self.respelled: dict[Hashable, Hashable] = {}
        #: Those that it has not found.
        self.absent: dict[Hashable, None] = {}

    def _index(self, key: Callable[[Hashable], Hashable]) -> dict[Hashable, list[int]]:
        index: dict[Hashable, list[int]] = {}
        for place, label in enumerate(self.labels):
            index.setdefault(key(label), []).append(place)
        return index

    @lazy
    def _exact(self) -> dict[Hashable, list[int]]:
        # The label "1" itself wins over the text of the label 1.
        return self._index(lambda label: tidy(str(label))) | self._index(lambda label: label)

    @lazy
    def _loose(self) -> list[dict[Hashable, list[int]]]:
        keys = (_plain, _in_r, folded)[: 2 + self._by_letters]
        return [self._index(lambda label, key=key: key(str(label))) for key in keys]  # type: ignore[misc]

    def exactly(self, name: Hashable) -> list[int]:
        """The places of the labels that are this name, or read like it."""
        return self._exact.get(name) or self._exact.get(tidy(str(name)), [])

    def places(self, name: Hashable) -> list[int]:
        """Those of the labels that fit the name best."""
        if (found := self.exactly(name)) or not (text := str(name)):
            return found
        plain, in_r, *letters = self._loose
        # Either side may have been through R.
        found = plain.get(_plain(text)) or in_r.get(_plain(text)) or plain.get(_in_r(text), [])
        return found or (letters[0].get(folded(text), []) if letters and folded(text) else [])

    def __contains__(self, name: Hashable) -> bool:
        return len(self.places(name)) == 1

    def place(self, name: Hashable) -> int | None:
        """That of the one label that the name stands for, if there is just one."""
        found = self.places(name)
        if len(found) == 1 and not self.exactly(name):
            self.respelled[name] = self.labels[found[0]]
        if len(found) != 1:
            self.absent[name] = None
        return found[0] if len(found) == 1 else None

    def found(self, names: Iterable[Hashable]) -> list[Hashable]:
        """The labels of those of the names that stand for one."""
        return [self.labels[place] for place in map(self.place, names) if place is not None]

    def note_respelled(self, has_stops: bool = False, warner: Warner = PLAIN) -> None:
        """Warn of the names that were found in another spelling.

        `has_stops` is for Tetrad's files, which can only write a blank as a stop.
        """
        pairs = [
            f"{brief(own)} is {brief(name)}"
            for name, own in self.respelled.items()
            if not (has_stops and name == str(own).replace(" ", "."))
        ]
        if pairs:
            warner.warn(
                "some nodes are matched to names that differ in punctuation or in case: "
                + listing(pairs, most=8)
            )
