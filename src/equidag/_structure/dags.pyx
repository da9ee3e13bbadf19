"""From the orders of members to their arcs: as pairs of labels, or as matrices."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from libc.stdint cimport int8_t, int16_t, int64_t
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport inplace_merge
from libcpp.vector cimport vector

from .adjacency cimport Adjacency
from .rows cimport Rows
from .words cimport poll


def packed_rows(const int[:, ::1] orders):
    """Each row as bytes, which are smaller and quicker to make than arrays."""
    cdef Py_ssize_t row, length = orders.shape[1] * sizeof(int)
    if length == 0:
        return [b""] * orders.shape[0]
    return [
        PyBytes_FromStringAndSize(<const char*>&orders[row, 0], length)
        for row in range(orders.shape[0])
    ]


cdef inline bint find_places(const int* order, int size, int* place) noexcept:
    """The place of each vertex; False unless the order has each once."""
    cdef int at
    memset(place, 255, size * sizeof(int))
    for at in range(size):
        if <unsigned>order[at] >= <unsigned>size or place[order[at]] >= 0:
            return False
        place[order[at]] = at
    return True


@cython.final
cdef class PossibleArcs:
    """A graph's arcs and both directions of its undirected edges, ascending. Each becomes a pair
    of labels when a member first has it, and all members share that pair.
    """

    cdef tuple labels
    cdef vector[int] tails, heads
    cdef list pairs
    cdef Py_ssize_t per_member

    def __init__(self, tuple labels not None, Adjacency graph not None):
        cdef Rows children = graph.children, neighbours = graph.neighbours()
        cdef int tail
        cdef size_t first, middle
        self.labels, self.per_member = labels, graph.arc_count + graph.edge_count
        self.heads.reserve(graph.arc_count + 2 * graph.edge_count)
        self.tails.reserve(self.heads.capacity())
        for tail in range(graph.size):
            poll(tail)
            first = self.heads.size()
            self.heads.insert(self.heads.end(), children.row(tail), children.row(tail + 1))
            middle = self.heads.size()
            self.heads.insert(self.heads.end(), neighbours.row(tail), neighbours.row(tail + 1))
            inplace_merge(self.heads.begin() + first, self.heads.begin() + middle, self.heads.end())
            self.tails.resize(self.heads.size(), tail)
        self.pairs = [None] * self.heads.size()

    def along(self, bytes order not None):
        """The arcs of the member with this packed order; None if it reverses an arc."""
        cdef vector[int] place, chosen
        cdef Py_ssize_t at, count = 0
        cdef int size = len(self.labels)
        if len(order) != size * <Py_ssize_t>sizeof(int):
            raise ValueError
        place.resize(size + 1)
        if not find_places(<const int*><const char*>order, size, place.data()):
            raise ValueError
        chosen.resize(self.per_member + 1)
        for at in range(<Py_ssize_t>self.heads.size()):  # a branch would often be mispredicted
            chosen[count] = at
            count += place[self.tails[at]] < place[self.heads[at]]
        if count != self.per_member:
            return None
        for at in chosen.data()[:count]:
            if self.pairs[at] is None:
                poll(at)
                self.pairs[at] = self.labels[self.tails[at]], self.labels[self.heads[at]]
        arcs = PyTuple_New(count)
        for at in range(count):
            pair = self.pairs[chosen[at]]
            Py_INCREF(pair)
            PyTuple_SET_ITEM(arcs, at, pair)
        return arcs


@cython.final
cdef class MatrixWriter:
    """Directs a closed graph along orders, and checks that each gives a member.

    Two parents of a vertex are a v-structure or lie in a triangle, of which every DAG on the
    skeleton has equally many. So an order that keeps the arcs adds no v-structure just if it has
    as many pairs of parents as a member has.
    """

    cdef int size
    cdef vector[int] arcs, edges, arcs_in, place, parents
    cdef int64_t parent_pairs
    # For a graph with many undirected edges, whose rows are written whole.
    cdef vector[int8_t] linked
    cdef vector[int16_t] short_place
    cdef Rows neighbours

    def __init__(self, Adjacency graph not None, const int[::1] member):
        cdef int vertex, other
        cdef vector[int8_t] scratch
        self.size, self.neighbours = graph.size, graph.neighbours()
        self.arcs_in.resize(self.size)
        self.parents.resize(self.size)
        self.place.resize(self.size)
        if 24 * graph.edge_count > <int64_t>self.size * self.size and 32 <= self.size < 2 ** 15:
            self.linked.resize(<size_t>self.size * self.size)
            self.short_place.resize(self.size)
        for vertex in range(self.size):
            poll(vertex)
            self.arcs_in[vertex] = graph.parents.length(vertex)
            for other in graph.children.row(vertex)[:graph.children.length(vertex)]:
                self.arcs.push_back(vertex)
                self.arcs.push_back(other)
            for other in self.neighbours.row(vertex)[:self.neighbours.length(vertex)]:
                if not self.linked.empty():
                    self.linked[<size_t>vertex * self.size + other] = 1
                elif vertex < other:
                    self.edges.push_back(vertex)
                    self.edges.push_back(other)
        if self.size:
            scratch.resize(<size_t>self.size * self.size)
            self.parent_pairs = self.write(&member[0], scratch.data())

    def fill(self, int8_t[:, ::1] cells, const int[:, ::1] orders):
        """Write each order into a row of zeros. Returns the first that gives no member, or None."""
        cdef Py_ssize_t row
        for row in range(orders.shape[0] if self.size else 0):
            poll(row if self.size < 256 else 255)
            if self.write(&orders[row, 0], &cells[row, 0]) != self.parent_pairs:
                return row
        return None

    cdef inline int64_t write(self, const int* order, int8_t* matrix) noexcept:
        """The number of pairs of parents; -1 if this is no order, or reverses an arc."""
        cdef Py_ssize_t size = self.size, at
        cdef int* place = self.place.data()
        cdef int* parents = self.parents.data()
        cdef const int* ends = self.edges.data()
        cdef int tail, head, backward = 0
        cdef int64_t pairs = 0
        if not find_places(order, size, place):
            return -1
        memcpy(parents, self.arcs_in.data(), size * sizeof(int))
        if not self.linked.empty():
            self.write_whole_rows(matrix)
        for at in range(0, <Py_ssize_t>self.edges.size(), 2):
            head = order[max(place[ends[at]], place[ends[at + 1]])]
            tail = ends[at] + ends[at + 1] - head
            matrix[tail * size + head] = 1
            parents[head] += 1
        ends = self.arcs.data()
        for at in range(0, <Py_ssize_t>self.arcs.size(), 2):
            tail, head = ends[at], ends[at + 1]
            backward |= place[head] - place[tail]
            matrix[tail * size + head] = 1
        for at in range(size):
            pairs += <int64_t>parents[at] * (parents[at] - 1)
        return -1 if backward < 0 else pairs // 2

    cdef void write_whole_rows(self, int8_t* matrix) noexcept:
        """Short integers, so that the compiler can treat many cells at once."""
        cdef Py_ssize_t size = self.size, tail, head
        cdef int16_t* place = self.short_place.data()
        cdef const int8_t* linked = self.linked.data()
        cdef int16_t own, children
        cdef int8_t cell
        for tail in range(size):
            place[tail] = self.place[tail]
        for tail in range(size):
            own, children = place[tail], 0
            for head in range(size):
                cell = linked[head] & (own < place[head])
                matrix[head] = cell
                children += cell
            self.parents[tail] += self.neighbours.length(tail) - children
            matrix += size
            linked += size
