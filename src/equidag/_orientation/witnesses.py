"""Why a graph has no extension: witnesses that a reader can check against the graph.

What removing sinks leaves is searched one strongly connected part at a time. A witness is an edge
with two arrowheads, a directed cycle, a chordless cycle, or an edge that Meek's rules force both
ways. For the last, `Forcing` applies the rules and keeps the reason for each step, which the
kernels do not.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import NoExtensionError, Problem, ProblemKind
from equidag._base.wording import listing
from equidag._cliques import search
from equidag._orientation import peeling
from equidag._orientation.sinks import peel
from equidag._structure import adjacency
from equidag._structure.structure import NO_PAIRS, Structure

Arc = tuple[int, int]

MOST_PROBLEMS = 20
#: So many steps of one argument are written out.
_MOST_STEPS = 12

#: Meek's four rules, as the reasons for an arc {0} -> {1}.
_RULE_1 = "{2} -> {0}, and {2} and {1} are not adjacent"
_RULE_2 = "{0} -> {2} -> {1}"
_RULE_3 = "{2} -> {1} <- {3}, {2} -- {0} -- {3}, and {2} and {3} are not adjacent"
_RULE_4 = "{2} -> {3} -> {1}, {0} -- {2}, and {2} and {1} are not adjacent"

_TO_REPAIR = Message("For the nearest graph that stands for a DAG, use ", Advice("repair"), ".")

_CAUSES = {
    "conflict": (
        "PC marks an edge so if its tests ask for both directions. That usually comes from too "
        "little data, or from a hidden common cause."
    ),
    "directed_cycle": (
        "This usually comes from independence tests that contradict each other, from required "
        "arcs that clash with the data, or from real feedback."
    ),
    "chordless_cycle": (
        "This usually comes from an edge or a v-structure that the search missed, from a hidden "
        "variable, or from passing a skeleton in place of a CPDAG."
    ),
    "forced_both_ways": (
        "This usually comes from v-structures that contradict each other, because of too little "
        "data or a hidden common cause, or from a transposed matrix."
    ),
}


# One witness for each part at fault


def no_extension(graph: Structure) -> NoExtensionError:
    """The error for a graph with no extension. Its message tells the first of its problems."""
    problems = list(islice(_problems(graph), MOST_PROBLEMS))
    message = f"the graph stands for no DAG. {problems[0]}"
    if len(problems) > 1:
        message += "\nThere are more problems; a diagnosis lists them."
    return NoExtensionError(Message(message, "\n", _TO_REPAIR), problems)


def _problems(graph: Structure) -> Iterator[Problem]:
    """Each conflict, then one problem for each other part that cannot be directed.

    The parts are the strongly connected components, since with its parents each is a puzzle of its
    own. Only the *core* of a part is searched: what removing sinks leaves of it.
    """
    structure = graph.adjacency
    groups = peeling.strong_components(structure)
    stuck = np.ones(structure.size, bool)
    # Arcs between parts are ignored, or a part that is stuck would hold back all its ancestors.
    stuck[peel(graph, groups)] = False
    if graph.keeps_conflicts:
        conflicts = graph.opposite_arcs()
        for a, b in conflicts.tolist():
            text = f"Conflict: {graph.nodes[a]} <-> {graph.nodes[b]} has an arrowhead at each end."
            yield _problem(graph.nodes, "conflict", [a, b], [(a, b), (b, a)], text)
        # A part with a conflict has its witness already.
        stuck[np.isin(groups, groups[conflicts[:, 0]])] = False
    cores: dict[int, set[int]] = defaultdict(set)
    for vertex in np.flatnonzero(stuck).tolist():
        cores[int(groups[vertex])].add(vertex)
    neighbours = structure.neighbours()
    for core in cores.values():
        vertices = sorted(core)
        arcs = [(tail, head) for head in vertices for tail in structure.parents[head]]
        edges = [(a, b) for a in vertices for b in neighbours[a] if a < b and b in core]
        forcing = Forcing(arcs, edges)
        outside = {tail for tail, _ in arcs} - core
        for vertex in outside:  # two parents make a v-structure only if they are not adjacent
            for rows in neighbours, structure.parents, structure.children:
                forcing.adjacent[vertex].update(outside.intersection(rows[vertex]))
        yield _explain(graph.nodes, vertices, forcing)


def _explain(labels: Sequence[Hashable], vertices: list[int], forcing: Forcing) -> Problem:
    """A witness in one core. Cycles are tried first, since they need no chain of reasons."""
    cycle = _directed_cycle(vertices, forcing.children)
    if cycle:
        return _cycle_problem(labels, "directed_cycle", cycle, forcing)
    # A chordless cycle may have arcs too, as long as they do not give it a v-structure.
    for links in forcing.undirected, forcing.adjacent:
        cycle = _chordless_cycle(vertices, links)
        if cycle and _needs_a_collider(cycle, forcing):
            return _cycle_problem(labels, "chordless_cycle", cycle, forcing)

    last = forcing.contradiction() or _step_against_cycle(vertices, forcing)
    if last:
        return _forced_problem(labels, forcing.argument(last))

    # What is left is a component of still undirected edges whose skeleton is not chordal.
    edges = [
        (a, b)
        for a in vertices
        for b in forcing.undirected[a] - forcing.parents[a] - forcing.children[a]
    ]
    component = _strong_components(vertices, edges)
    inside = {
        a: {b for b in forcing.adjacent[a] if component.get(b) == component[a]} for a in vertices
    }
    return _cycle_problem(labels, "chordless_cycle", _chordless_cycle(vertices, inside), forcing)


# Directed and chordless cycles


def _renumbered(vertices: list[int], pairs: list[Arc]) -> adjacency.Adjacency:
    """The graph of some pairs among ascending vertices, numbered from 0 as the kernels need."""
    ends = np.searchsorted(vertices, np.array(pairs) if pairs else NO_PAIRS)
    return adjacency.from_arcs(len(vertices), ends.astype(np.int32))


def _strong_components(vertices: list[int], arcs: list[Arc]) -> dict[int, int]:
    numbers = peeling.strong_components(_renumbered(vertices, arcs))
    return dict(zip(vertices, numbers.tolist(), strict=True))


def _shortest_path(
    links: Mapping[int, set[int]], start: int, end: int, within: set[int]
) -> list[int]:
    """A shortest path from `start` to the vertex before `end`; empty if there is none.

    After `start` it has only vertices of `within`. If `end` is `start`, it is a cycle.
    """
    previous = {start: start}
    queue = [start]
    for vertex in queue:
        if end in links[vertex]:
            path = [vertex]
            while path[-1] != start:
                path.append(previous[path[-1]])
            return path[::-1]
        for other in sorted(links[vertex] & within):
            if other not in previous:
                previous[other] = vertex
                queue.append(other)
    return []


def _directed_cycle(vertices: list[int], children: Mapping[int, set[int]]) -> list[int]:
    """The vertices of a directed cycle, in turn; empty if there is none."""
    arcs = [(tail, head) for tail in vertices for head in children[tail]]
    component = _strong_components(vertices, arcs)
    for tail, head in arcs:
        if component[tail] == component[head]:
            return _shortest_path(children, tail, tail, set(vertices))
    return []


def _chordless_cycle(vertices: list[int], links: Mapping[int, set[int]]) -> list[int]:
    """A chordless cycle of `links`, from its least vertex on; empty if they are chordal."""
    members = set(vertices)
    pairs = [(a, b) for a in vertices for b in links[a] & members]
    found = search.on_chordless_cycle(_renumbered(vertices, pairs))
    if found is None:
        return []
    # The rest of the cycle runs between two non-adjacent neighbours, and avoids the others.
    apex = vertices[found]
    near = links[apex] & members
    far = members - near - {apex}
    component = _strong_components(vertices, [(a, b) for a, b in pairs if a in far and b in far])
    # Each component of the far vertices joins up all the neighbours on its border.
    borders: dict[int, set[int]] = defaultdict(set)
    for vertex in sorted(near):
        for other in links[vertex] & far:
            borders[component[other]].add(vertex)
    start, end = next(
        (start, end)
        for border in borders.values()
        for start in sorted(border)
        for end in sorted(border - links[start] - {start})
    )
    # A shortest path has no chord, and the apex is adjacent to its two ends only.
    cycle = [apex, *_shortest_path(links, start, end, far), end]
    least = cycle.index(min(cycle))
    return cycle[least:] + cycle[:least]


def _needs_a_collider(cycle: list[int], forcing: Forcing) -> bool:
    """Whether the cycle has no chord of any kind, and no two arcs that meet head to head."""
    members = set(cycle)
    return all(
        len(forcing.adjacent[vertex] & members) == 2 and len(forcing.parents[vertex] & members) < 2
        for vertex in cycle
    )


# Meek's rules, with their reasons kept


class Step(NamedTuple):
    """The arc nodes[0] -> nodes[1] is forced. `reason` is a template over `nodes`."""

    nodes: tuple[int, ...]
    reason: str
    premises: Sequence[Arc]
    edges: Sequence[Arc] = ()


class Forcing:
    """Derives arcs for the undirected edges until one is derived both ways."""

    def __init__(self, arcs: Sequence[Arc], edges: Sequence[Arc]) -> None:
        self.adjacent: Mapping[int, set[int]] = defaultdict(set)
        self.undirected: Mapping[int, set[int]] = defaultdict(set)
        self.parents: Mapping[int, set[int]] = defaultdict(set)
        self.children: Mapping[int, set[int]] = defaultdict(set)
        self.arcs: list[Arc] = []
        self.steps: dict[Arc, Step] = {}
        for links, pairs in (self.adjacent, [*arcs, *edges]), (self.undirected, edges):
            for one, other in pairs:
                links[one].add(other)
                links[other].add(one)
        for arc in arcs:
            self._add(arc)

    def _add(self, arc: Arc) -> None:
        self.arcs.append(arc)
        self.children[arc[0]].add(arc[1])
        self.parents[arc[1]].add(arc[0])

    def contradiction(self) -> Step | None:
        """Run to the fixed point, or to a step whose reverse is already forced."""
        # The first rule alone gives the arguments that are easiest to follow.
        for rules in self._first_rule, self._all_rules:
            for tail, head in self.arcs:  # grows as we go
                # Adding an arc changes the sets that the rules go through, hence the list.
                for step in list(rules(tail, head)):
                    arc = step.nodes[0], step.nodes[1]
                    if arc[::-1] in self.steps:
                        return step
                    if arc not in self.steps:
                        self.steps[arc] = step
                        self._add(arc)
        return None

    def _first_rule(self, tail: int, head: int) -> Iterator[Step]:
        for other in self.undirected[head] - self.adjacent[tail] - self.children[head] - {tail}:
            yield Step((head, other, tail), _RULE_1, [(tail, head)])

    def _all_rules(self, tail: int, head: int) -> Iterator[Step]:
        """The steps of all four rules that have the arc tail -> head among their premises."""
        undirected = self.undirected
        yield from self._first_rule(tail, head)
        for last in self.children[head]:
            yield from self._along_path(tail, head, last)
        for first in self.parents[tail]:
            yield from self._along_path(first, tail, head)
        for other in self.parents[head] - self.adjacent[tail] - {tail}:
            for node in undirected[head] & undirected[tail] & undirected[other]:
                premises = [(tail, head), (other, head)]
                edges = [(node, tail), (node, other)]
                yield Step((node, head, tail, other), _RULE_3, premises, edges)

    def _along_path(self, first: int, middle: int, last: int) -> Iterator[Step]:
        """The steps of the second and fourth rules from the path first -> middle -> last."""
        if last in self.children[first]:
            return
        path = [(first, middle), (middle, last)]
        if last in self.undirected[first]:
            yield Step((first, last, middle), _RULE_2, path)
        elif last not in self.adjacent[first]:
            for node in (self.undirected[first] & self.undirected[last]) - self.parents[last]:
                yield Step((node, last, first, middle), _RULE_4, path, [(node, first)])

    def argument(self, last: Step) -> list[Step]:
        """The steps that `last` and its reverse rest on, in the order they were derived."""
        needed: set[Arc] = set()
        pending = [*last.premises, (last.nodes[1], last.nodes[0])]
        while pending:
            arc = pending.pop()
            # The graph's own arcs have no step, and need no reason.
            if arc in self.steps and arc not in needed:
                needed.add(arc)
                pending.extend(self.steps[arc].premises)
        return [*(step for arc, step in self.steps.items() if arc in needed), last]


def _step_against_cycle(vertices: list[int], forcing: Forcing) -> Step | None:
    """If forced arcs close a directed cycle, the rest of it forces one of them the other way."""
    cycle = _directed_cycle(vertices, forcing.children)
    for at, head in enumerate(cycle):
        if (cycle[at - 1], head) in forcing.steps:
            path = cycle[at:] + cycle[:at]
            # The reason is the path itself, which follows the two ends in the step's nodes.
            blanks = [f"{{{number}}}" for number in range(2, len(path) + 2)]
            return Step((head, path[-1], *path), listing(blanks, " -> "), list(pairwise(path)))
    return None


# Witnesses in words


def _cycle_problem(
    labels: Sequence[Hashable], kind: ProblemKind, cycle: list[int], forcing: Forcing
) -> Problem:
    """The problem for a directed or chordless cycle, with each edge marked as in the graph."""

    def link(a: int, b: int) -> str:
        return "--" if b in forcing.undirected[a] else "->" if b in forcing.children[a] else "<-"

    around = list(pairwise([*cycle, cycle[0]]))
    walk = listing([*(f"{labels[a]} {link(a, b)}" for a, b in around), labels[cycle[0]]], " ")
    description = (
        f"Directed cycle: {walk}."
        if kind == "directed_cycle"
        else f"Chordless cycle: {walk}. However it is directed, it gains a v-structure or "
        "becomes a directed cycle."
    )
    edges = [(b, a) if link(a, b) == "<-" else (a, b) for a, b in around]
    return _problem(labels, kind, cycle, edges, description)


def _forced_problem(labels: Sequence[Hashable], steps: list[Step]) -> Problem:
    """The problem for an edge that is forced both ways, with a line for each step."""
    ends = sorted(steps[-1].nodes[:2])
    lines = [
        f"{{0}} -> {{1}}, because {step.reason}.".format(*(labels[node] for node in step.nodes))
        for step in steps
    ]
    description = (
        f"The edge {labels[ends[0]]} -- {labels[ends[1]]} is forced both ways, if there is to be "
        "no new v-structure and no cycle:\n  " + listing(lines, "\n  ", _MOST_STEPS)
    )
    # An edge that several steps use is listed once, and the one at fault comes first.
    edges = {frozenset(ends): (ends[0], ends[1])}
    for step in steps:
        for edge in (step.nodes[0], step.nodes[1]), *step.premises, *step.edges:
            edges.setdefault(frozenset(edge), edge)
    return _problem(labels, "forced_both_ways", ends, list(edges.values()), description)


def _problem(
    labels: Sequence[Hashable], kind: ProblemKind, nodes: list[int], edges: list[Arc], text: str
) -> Problem:
    pairs = tuple((labels[a], labels[b]) for a, b in edges)
    return Problem(kind, tuple(labels[node] for node in nodes), pairs, text, _CAUSES[kind])
