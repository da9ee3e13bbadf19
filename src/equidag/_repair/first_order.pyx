"""A first order for a repair: remove sinks as Dor and Tarsi do, and give way where that is stuck.

An end *blocks* its vertex if, as an arrowhead, it would depart from the input or the knowledge.
When every vertex is blocked, a random walk along blocking ends is drawn into a conflict and circles
there. The end it takes most often is the one that most cycles share, and that one is waived.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from equidag._structure.rows cimport int_array
from equidag._structure.words cimport poll
from .marks cimport Marks, next_random

cdef enum:
    NONE = -1
    LAPS = 12  # an end is waived when one walk has taken it so often
    STEPS_PER_END = 64  # when the walks have taken so many, they are cut short


def first_order(Marks marks, uint64_t seed):
    """An order that obeys the knowledge, which must have no cycle."""
    return Unblocker(marks, seed).run()[::-1].copy()


@cython.final
cdef class Unblocker:
    cdef Marks marks
    cdef uint64_t random
    cdef int64_t steps
    cdef vector[uint8_t] gone, waived, laps, visited
    cdef vector[int] degree, cursor, removed, trail
    #: A walk starts at the latest of these that is left, and so need not come all the way again.
    cdef vector[int] starts

    def __init__(self, Marks marks, uint64_t seed):
        cdef int vertex
        self.marks, self.random = marks, seed
        self.gone.resize(marks.size)
        self.visited.resize(marks.size)
        self.waived.resize(marks.twin.size())
        self.laps.resize(marks.twin.size())
        self.cursor = marks.links.start
        for vertex in range(marks.size):
            self.degree.push_back(marks.links.length(vertex))

    cdef object run(self):
        cdef Marks marks = self.marks
        cdef int vertex, other, end, stuck = 0
        cdef size_t head = 0
        for vertex in range(marks.size):
            poll(vertex)
            self.remove_if_free(vertex)
        while <int>self.removed.size() < marks.size:
            poll(head)
            if head < self.removed.size():
                vertex = self.removed[head]
                head += 1
                for other in marks.links.row(vertex)[:marks.links.length(vertex)]:
                    self.remove_if_free(other)
                continue
            while self.gone[stuck]:
                stuck += 1
            while not self.starts.empty() and self.gone[self.starts.back()]:
                self.starts.pop_back()
            end = self.busiest_end(stuck if self.starts.empty() else self.starts.back())
            self.waived[end] = True
            self.remove_if_free(marks.near(end))
        return int_array(self.removed)

    cdef int remove_if_free(self, int vertex) except -1:
        """An end that has stopped blocking never starts again, so the test resumes."""
        cdef int other
        if self.gone[vertex]:
            return 0
        while self.cursor[vertex] < self.marks.first(vertex + 1):
            if self.blocks(self.cursor[vertex]):
                return 0
            self.cursor[vertex] += 1
        self.gone[vertex] = True
        self.removed.push_back(vertex)
        for other in self.marks.links.row(vertex)[:self.marks.links.length(vertex)]:
            self.degree[other] -= 1
        return 0

    cdef bint blocks(self, int end) noexcept:
        cdef Marks marks = self.marks
        cdef int other, left = 0
        if self.waived[end] or self.gone[marks.far(end)]:
            return False
        if marks.barred[end]:
            return True
        if marks.barred[marks.twin[end]] and marks.headed[marks.twin[end]]:
            return False  # the knowledge has overruled the input already
        if marks.headed[end] or marks.headed[marks.twin[end]]:
            return marks.headed[marks.twin[end]]
        for other in marks.listed.row(end)[:marks.listed.length(end)]:
            left += not self.gone[marks.far(other)]
        return left > 0 if marks.lists_strangers[end] else left < self.degree[marks.near(end)] - 1

    cdef int busiest_end(self, int vertex) except -1:
        cdef int end = NONE, taken
        cdef int64_t allowance = STEPS_PER_END * <int64_t>self.laps.size() + 100000
        while True:
            poll(self.trail.size())
            if not self.visited[vertex]:
                self.visited[vertex] = True
                self.starts.push_back(vertex)
            end = self.way_on(vertex, end)
            self.trail.push_back(end)
            if not self.marks.barred[end]:
                self.laps[end] += 1
                if self.laps[end] >= LAPS or self.steps > allowance:
                    break
            vertex = self.marks.far(end)
        for taken in self.trail:
            self.laps[taken] = 0
        self.trail.clear()
        return end

    cdef int way_on(self, int vertex, int came_by) noexcept:
        """A random blocking end: along an arc if there is one, and back only if it must be."""
        cdef Marks marks = self.marks
        cdef int first = self.cursor[vertex], count = marks.first(vertex + 1) - first
        cdef int at, end, chosen = first, start = next_random(&self.random) % count
        cdef int back = NONE if came_by == NONE else marks.twin[came_by]
        for at in range(count):
            self.steps += 1
            end = first + (start + at) % count
            if self.blocks(end):
                if marks.barred[end] or marks.headed[marks.twin[end]]:
                    return end
                if end != back:
                    chosen = end
        return chosen
