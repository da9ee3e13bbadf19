"""The structure of a Bayesian network in GeNIe's XDSL."""

from __future__ import annotations

from equidag._base.errors import warn
from equidag._io.files.families import Families
from equidag._io.files.xmlstream import Element, XmlReader
from equidag._io.shared.common import error_at
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure


class _Reader(XmlReader):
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


def read(text: str, options: Options) -> Structure:
    reader = _Reader(options)
    reader.parse(text)
    graph = reader.families.graph()
    if line := reader.temporal_line:
        warn(f"line {line}: the arcs between time slices are left out; unroll the network for them")
    return graph
