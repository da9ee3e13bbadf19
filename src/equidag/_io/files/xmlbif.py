"""The structure of a Bayesian network in XMLBIF, as Weka, pgmpy and pyAgrum write it."""

from __future__ import annotations

from equidag._base.errors import InputError
from equidag._io.files.families import Families
from equidag._io.files.xmlstream import Element, XmlReader
from equidag._io.shared.common import error_at
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

# Early versions say "probability".
_DEFINITIONS = ("definition", "probability")


class _Reader(XmlReader):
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


def read(text: str, options: Options) -> Structure:
    reader = _Reader(options)
    reader.parse(text)
    if reader.networks != 1:
        raise InputError(f"expected one NETWORK, but found {reader.networks}")
    return reader.families.graph()
