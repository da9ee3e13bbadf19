"""What kind of graph this is."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from equidag._base.errors import NoExtensionError, Problem
from equidag._base.released import exported
from equidag._orientation.closure import extension_order, shared_arcs
from equidag._structure.structure import NO_PAIRS, Structure

_MEANINGS = {
    "dag": "a DAG, which stands for itself alone",
    "cpdag": "a CPDAG, which stands for a whole Markov equivalence class",
    "mpdag": "part of a Markov equivalence class; every edge that can be directed is",
    "pdag": "its arcs settle some of its undirected edges; the Meek closure directs them",
    "inconsistent": "it stands for no DAG",
}


@exported
class Diagnosis(NamedTuple):
    """The kind of a graph and, if it is inconsistent, why. Print it for an account in words.

    Attributes
    ----------
    kind : str
        "dag", "cpdag", "mpdag" (part of a class, closed under Meek's rules), "pdag" (Meek's rules
        direct more of it) or "inconsistent" (it has no extension).
    problems : tuple of Problem
        One for each ``<->`` edge and for each other part at fault, up to 20.
    """

    kind: Literal["dag", "cpdag", "mpdag", "pdag", "inconsistent"]
    problems: tuple[Problem, ...] = ()

    def __str__(self) -> str:
        return "\n\n".join([f"{self.kind}: {_MEANINGS[self.kind]}", *map(str, self.problems)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook shows the words and not the fields."""
        printer.text(str(self))

    def to_pandas(self) -> Any:
        """The problems as a DataFrame.

        Returns
        -------
        pandas.DataFrame
            With a column for each field of `Problem`.

        Raises
        ------
        InputError
            If pandas is missing.
        """
        from equidag._base.report import by_column, frame  # kept out of start-up

        return frame(by_column(Problem._fields, self.problems))

    def _repr_html_(self) -> str:
        from equidag._base.report import Report  # kept out of start-up

        rows = [(problem.kind, problem.description) for problem in self.problems]
        causes = [*dict.fromkeys(problem.cause for problem in self.problems)]
        title = f"{self.kind}: {_MEANINGS[self.kind]}"
        return Report(title, ("problem", "where"), "<<", rows, len(rows), causes).html()


def diagnosis_of(graph: Structure) -> Diagnosis:
    """The kind of a graph, found by comparing it with its Meek closure and with its CPDAG."""
    structure = graph.adjacency
    try:
        order = extension_order(graph)
    except NoExtensionError as error:
        return Diagnosis("inconsistent", error.problems)
    if structure.edge_count == 0:
        return Diagnosis("dag")
    # The closure has every arc of the graph, and a closed graph every arc of its CPDAG. So it is
    # enough to count them.
    if shared_arcs(graph, order, structure.arcs()).adjacency.arc_count > structure.arc_count:
        return Diagnosis("pdag")
    if shared_arcs(graph, order, NO_PAIRS).adjacency.arc_count < structure.arc_count:
        return Diagnosis("mpdag")
    return Diagnosis("cpdag")
