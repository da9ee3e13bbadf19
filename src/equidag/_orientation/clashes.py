"""Among arcs that no member of a class has together, some of which none can be spared."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from equidag._orientation import peeling
from equidag._orientation.closure import extension_order, order_with
from equidag._structure import adjacency
from equidag._structure.structure import NO_PAIRS, Structure, ranks

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Each arc of a clash costs a few passes over the graph. At this many, shortcuts start to pay.
_LONG = 4
_Item = TypeVar("_Item")


def smallest_clash(graph: Structure, arcs: NDArray[np.int32]) -> list[int]:
    """The rows of some `arcs` that no member of a closed graph has together, none to spare.

    No member may have all of `arcs`. That stays true of `clash` and `rest` together, as rows move
    from `rest` to `clash` or are dropped.
    """
    clash: list[int] = []
    rest = list(range(len(arcs)))

    def fails_with_first(count: int) -> bool:
        return order_with(graph, arcs[clash + rest[:count]]) is None

    next_shortcut = _LONG
    # The shortest beginning of `rest` that fails needs its last row, and no row after that.
    while count := _least(fails_with_first, len(rest)):
        clash.append(rest[count - 1])
        del rest[count - 1 :]
        if len(clash) >= next_shortcut:
            rows = clash + rest
            # A directed cycle is a clash by itself, so no row outside it is needed.
            rows = [rows[at] for at in short_cycle(graph.adjacency, arcs[rows])] or rows
            needed = {rows[at] for at in _needed_like(graph, arcs[rows], rows.index(clash[-1]))}
            clash[:] = needed.union(clash)
            rest[:] = sorted(set(rows).difference(clash))
            # Shortcuts that found little are not tried again until the clash has doubled.
            next_shortcut = len(clash) + (1 if len(needed) > _LONG else len(clash))
    return sorted(clash)


def smallest_failing(items: Sequence[_Item], fails: Callable[[list[_Item]], bool]) -> list[_Item]:
    """Some of the items that fail together, none to spare, in their order. All together must."""
    clash, rest = list[_Item](), list(items)
    while count := _least(lambda count: fails(rest[:count] + clash), len(rest)):
        clash.insert(0, rest[count - 1])
        del rest[count - 1 :]
    return clash


def _least(holds: Callable[[int], bool], most: int) -> int:
    """The least number at which a rising test holds: the nearer to `most`, the quicker."""
    stride = 1
    # Strides that double bracket the number, and bisection finishes.
    while stride <= most and holds(most - stride):
        most, stride = most - stride, 2 * stride
    return bisect_left(range(most), True, max(0, most - stride + 1), key=holds)


def short_cycle(graph: adjacency.Adjacency | None, arcs: NDArray[np.int32]) -> list[int]:
    """The rows of `arcs` on a directed cycle, which may also use the graph's; none if acyclic.

    No cycle through its first vertex has fewer of them.
    """
    links = np.concatenate([arcs, NO_PAIRS if graph is None else graph.arcs()])
    size = int(links.max(initial=0)) + 1
    group = peeling.strong_components(adjacency.from_edges(size, links, NO_PAIRS))
    # An arc lies on a cycle just if its ends are in one strongly connected component.
    cyclic = np.flatnonzero(group[links[:, 0]] == group[links[:, 1]])
    if not len(cyclic):
        return []
    leaving = defaultdict(list)
    for row, (tail, head) in zip(cyclic.tolist(), links[cyclic].tolist(), strict=True):
        leaving[tail].append((row, head))
    start = int(links[cyclic[0], 0])
    reached_by: dict[int, int] = {}
    queue = deque([(-1, start)])
    while start not in reached_by:
        last, vertex = queue.popleft()
        if vertex in reached_by:
            continue
        if last >= 0:
            reached_by[vertex] = last
        for step in leaving[vertex]:
            # The graph's own arcs add nothing to the length, so they jump the queue (0-1 search).
            (queue.append if step[0] < len(arcs) else queue.appendleft)(step)
    cycle = [reached_by[start]]
    while links[cycle[-1], 0] != start:
        cycle.append(reached_by[int(links[cycle[-1], 0])])
    return [row for row in reversed(cycle) if row < len(arcs)]


def barred_path(
    arcs: NDArray[np.int32], pairs: NDArray[np.int32], fixed: NDArray[np.int32] = NO_PAIRS
) -> tuple[int, list[int]] | None:
    """(the first pair with a directed path, the fewest rows of `arcs` that make one), if any.

    The path may also use the `fixed` arcs. Together they must have no cycle.
    """
    links = np.concatenate([arcs, fixed])
    if not (len(links) and len(pairs)):
        return None
    size = int(max(links.max(), pairs.max())) + 1
    dag = Structure.from_indices(range(size), links, NO_PAIRS)
    # Each vertex gets a bit for each of the pairs' effects that it reaches.
    bits = {effect: 1 << at for at, effect in enumerate(np.unique(pairs[:, 1]).tolist())}
    reached = [bits.get(vertex, 0) for vertex in range(size)]
    for vertex in extension_order(dag)[::-1].tolist():
        for child in dag.adjacency.children[vertex]:
            reached[vertex] |= reached[child]
    for row, (cause, effect) in enumerate(pairs.tolist()):
        if reached[cause] & bits[effect]:
            # An arc back from the effect closes the path to a cycle, and is its first row.
            closing = np.concatenate([pairs[row : row + 1, ::-1], arcs])
            cycle = short_cycle(
                Structure.from_indices(range(size), fixed, NO_PAIRS).adjacency, closing
            )
            return row, [at - 1 for at in cycle[1:]]
    return None


def _needed_like(graph: Structure, arcs: NDArray[np.int32], first: int) -> Iterator[int]:
    """Rows that cannot be spared, given one (model rotation; Marques-Silva and Lynce 2011).

    An arc is needed if some member has all the others. Moving the head of the missing arc behind
    its tail often gives a member that lacks just one other arc, and so on round a cycle.
    """
    order = order_with(graph, np.delete(arcs, first, axis=0))
    assert order is not None
    member = _Member(graph, order)
    row, seen = first, set()
    while row not in seen:
        yield row
        seen.add(row)
        if not member.move_behind(*arcs[row, ::-1].tolist()):
            return
        missing = np.flatnonzero(member.place[arcs[:, 0]] > member.place[arcs[:, 1]])
        if len(missing) != 1:
            return
        row = int(missing[0])


class _Member:
    """A member that changes by reversing covered arcs, which keeps it in its Markov class."""

    def __init__(self, graph: Structure, order: NDArray[np.int32]) -> None:
        self.place = ranks(order)
        self._graph, self._dag = graph.adjacency, graph.oriented(order).adjacency
        self._parents: dict[int, int] = {}

    def _parent_bits(self, vertex: int) -> int:
        if vertex not in self._parents:
            self._parents[vertex] = sum(1 << parent for parent in self._dag.parents[vertex])
        return self._parents[vertex]

    def move_behind(self, vertex: int, last: int) -> bool:
        """Move a vertex to just behind `last` in the order, which reverses the arcs it passes.

        False if that would leave the class. The member is then of no further use.
        """
        place = self.place
        low, high = place[vertex], place[last]
        # Every member has the arcs of the class, so none of those may be reversed.
        if (place[self._graph.children[vertex]] <= high).any():
            return False
        around = np.array(self._graph.neighbours()[vertex])
        passed = around[(low < place[around]) & (place[around] <= high)]
        parents = self._parent_bits(vertex)
        for child in passed[np.argsort(place[passed])].tolist():
            # Reversing an arc keeps the v-structures just if it is covered: if its ends have the
            # same other parents (Chickering 1995).
            if self._parent_bits(child) != parents | 1 << vertex:
                return False
            self._parents[child] = parents
            parents |= 1 << child
        self._parents[vertex] = parents
        place[(low < place) & (place <= high)] -= 1
        place[vertex] = high
        return True
