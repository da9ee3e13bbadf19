"""The structure of a Bayesian network: declared variables, and the parents of each."""

from __future__ import annotations

from collections.abc import Sequence

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure


class Families:
    """`block` is the format's word for the part that lists a variable's parents."""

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
