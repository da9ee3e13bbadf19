"""A skeleton with the arrowheads that a repair should keep, and how far a DAG is from them.

An edge has an *end* at each of its vertices: *near* is that vertex, *far* the other one. An end is
*headed* if the input has an arrowhead there, *barred* if knowledge forbids one, and *inward* if
the DAG at hand has one. Two ends at a vertex are *strangers* if their far vertices are not
adjacent, and then form a *triple*. The input wants a v-structure there if both are headed.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.ascending cimport rank_in
from equidag._structure.rows cimport empty_rows, int_array
from equidag._structure.words cimport poll


@cython.final
cdef class Marks:
    """For each end, `listed` has its strangers or else all the other ends at its vertex that are
    none, whichever are fewer. So neither a hub nor a clique has long lists.
    """

    def __init__(
        self, Adjacency skeleton, const int[:, ::1] arcs, const int[:, ::1] known, int64_t most
    ):
        """`OverflowError` if the lists would have more than `most` entries."""
        cdef int vertex, end
        cdef Py_ssize_t pair
        self.size, self.links = skeleton.size, skeleton.neighbours()
        cdef vector[int] unpaired = self.links.start
        self.twin.resize(self.links.items.size())
        for vertex in range(self.size):
            poll(vertex)
            for end in range(self.first(vertex), self.first(vertex + 1)):
                self.twin[end] = unpaired[self.far(end)]
                unpaired[self.far(end)] += 1
        self.headed.resize(self.twin.size())
        self.barred.resize(self.twin.size())
        for pair in range(arcs.shape[0]):
            self.headed[self.end_of(arcs[pair, 0], arcs[pair, 1])] = True
        for pair in range(known.shape[0]):
            self.barred[self.end_of(known[pair, 1], known[pair, 0])] = True
        self.list_ends(most)
        self.weight = self.size + self.twin.size() + self.listed.items.size() // 5

    cdef int end_of(self, int tail, int head) except -1:
        if not (0 <= head < self.size and self.links.has(head, tail)):
            raise IndexError(head)
        return self.first(head) + rank_in(self.links.row(head), self.links.length(head), tail)

    cdef int list_ends(self, int64_t most) except -1:
        cdef vector[int] end_from, shielded
        cdef int vertex, end, other, far, degree
        cdef size_t at
        self.listed = empty_rows(self.twin.size())
        self.lists_strangers.resize(self.twin.size())
        end_from.assign(self.size, -1)
        for vertex in range(self.size):
            degree = self.links.length(vertex)
            for end in range(self.first(vertex), self.first(vertex + 1)):
                end_from[self.far(end)] = end
            for end in range(self.first(vertex), self.first(vertex + 1)):
                poll(end)
                shielded.clear()
                if self.links.length(self.far(end)) > 16 * degree:
                    for other in range(self.first(vertex), self.first(vertex + 1)):
                        if self.links.has(self.far(end), self.far(other)):
                            shielded.push_back(other)
                else:
                    for far in self.links.row(self.far(end))[:self.links.length(self.far(end))]:
                        if end_from[far] >= self.first(vertex):
                            shielded.push_back(end_from[far])
                self.lists_strangers[end] = 2 * <int>shielded.size() > degree
                if self.lists_strangers[end]:
                    at = 0
                    for other in range(self.first(vertex), self.first(vertex + 1)):
                        if at < shielded.size() and shielded[at] == other:
                            at += 1
                        elif other != end:
                            self.listed.items.push_back(other)
                else:
                    for other in shielded:
                        self.listed.items.push_back(other)
                if <int64_t>self.listed.items.size() > most:
                    raise OverflowError
                self.listed.start[end + 1] = self.listed.items.size()
        return 0

    cdef vector[uint8_t] inward_along(self, const int[::1] order) except *:
        cdef vector[uint8_t] inward, placed
        cdef int at, end
        if order.shape[0] != self.size:
            raise ValueError
        inward.resize(self.twin.size())
        placed.resize(self.size)
        for at in range(self.size):
            poll(at)
            placed[order[at]] = True
            for end in range(self.first(order[at]), self.first(order[at] + 1)):
                inward[end] = placed[self.far(end)]
        return inward

    def changes(self, const int[::1] order, int64_t most):
        """(added, removed) v-structures of the DAG along an order, as rows (a, collider, b).

        `OverflowError` if there are more than `most`.
        """
        cdef vector[uint8_t] inward = self.inward_along(order)
        cdef vector[int] added, removed
        cdef int end
        for end in range(<int>inward.size()):
            if inward[end] != self.headed[end]:
                PyErr_CheckSignals()
                if inward[end]:
                    add_triples(self, end, inward.data(), self.headed.data(), added)
                else:
                    add_triples(self, end, self.headed.data(), inward.data(), removed)
                if <int64_t>(added.size() + removed.size()) > 3 * most:
                    raise OverflowError
        return int_array(added).reshape(-1, 3), int_array(removed).reshape(-1, 3)

    def collider_arcs(self):
        """The input's arcs that are in one of its v-structures, as (tail, head)."""
        cdef vector[int] found
        cdef int vertex, end, other, heads, listed_heads
        for vertex in range(self.size):
            poll(vertex)
            heads = 0
            for end in range(self.first(vertex), self.first(vertex + 1)):
                heads += self.headed[end]
            for end in range(self.first(vertex), self.first(vertex + 1)):
                listed_heads = 0
                for other in self.listed.row(end)[:self.listed.length(end)]:
                    listed_heads += self.headed[other]
                if self.headed[end] and (
                    listed_heads > 0 if self.lists_strangers[end] else listed_heads < heads - 1
                ):
                    found.push_back(self.far(end))
                    found.push_back(vertex)
        return int_array(found).reshape(-1, 2)

    def surroundings(self, const int[::1] order, const int[::1] seeds, size_t count):
        """(the `count` vertices nearest to the seeds, another order of the same DAG).

        In that order the seeds' descendants come last. So no vertex stands between the ends of an
        arc at a seed, and in the way of reversing it, by mere chance.
        """
        cdef vector[int] nearest, early, late
        cdef vector[uint8_t] seen, below
        cdef int at, vertex, other
        cdef size_t head = 0
        seen.resize(self.size)
        for at in range(seeds.shape[0]):
            nearest.push_back(seeds[at])
            seen[seeds[at]] = True
        below = seen
        while head < nearest.size():
            poll(head)
            vertex = nearest[head]
            head += 1
            for other in self.links.row(vertex)[:self.links.length(vertex)]:
                if not seen[other] and nearest.size() < count:
                    seen[other] = True
                    nearest.push_back(other)
        for at in range(self.size):
            poll(at)
            vertex = order[at]
            if below[vertex]:
                late.push_back(vertex)
                for other in self.links.row(vertex)[:self.links.length(vertex)]:
                    below[other] = True  # its parents have had their turn
            else:
                early.push_back(vertex)
        early.insert(early.end(), late.begin(), late.end())
        return int_array(nearest), int_array(early)


cdef int add_triples(
    Marks marks, int end, const uint8_t* here, const uint8_t* there, vector[int]& found
) except -1:
    """The v-structures with an arrowhead at `end`, which is one `here` and none `there`."""
    cdef int other, vertex = marks.near(end)
    for other in range(marks.first(vertex), marks.first(vertex + 1)):
        if here[other] and (there[other] or other > end) and marks.strangers(end, other):
            found.push_back(marks.far(min(end, other)))
            found.push_back(vertex)
            found.push_back(marks.far(max(end, other)))
    return 0
