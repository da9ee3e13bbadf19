"""The terms of the structural intervention distance (Peters and Bühlmann 2015), step by step.

With the parents Z, a DAG claims that x has no effect on Z, and that adjusting for Z gives its
effect on every other y. In the true DAG the first is wrong for a descendant of x. The second is
wrong if a directed walk from x to y passes Z, or if Z leaves another walk open; walks do not return
to x (Henckel, Würtzen and Weichwald 2024). One search settles all y, and does so for 64 parent
sets at once, of one x or of several: each has one bit, its *lane*, in every word.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.adjacency cimport Adjacency
from equidag._structure.ascending cimport rank_in
from equidag._structure.rows cimport Rows
from equidag._structure.words cimport bit, lowest_bit, poll
from equidag._weights.lattice cimport Cube, Lattice, Subset, left_out, only, row_of


# The lanes in which a vertex is x, in which it is in Z, and in which each kind of walk reaches it.
cdef struct State:
    uint64_t source, adjusted, directed, directed_past_z, open_from_parent, open_from_child
    bint is_reached, must_go_down, must_go_up


def add_sid_terms(
    Lattice lattice not None, double[::1] table, Rows outer not None, Adjacency truth not None
):
    """Add to each step that is not -inf for how many other vertices its claim is wrong.

    `outer` has each vertex's parents outside its component.
    """
    cdef CliqueTree tree = lattice.tree
    cdef vector[int] holders
    cdef Cube cube
    cdef int place, clique, member
    cdef Subset column, rest
    cdef int64_t first
    lattice.check(table)
    if truth.size != tree.size:
        raise ValueError
    cdef PathSearch search = PathSearch(truth, outer)
    for place in range(tree.size):
        search.source = tree.order[place]
        lattice.list_holders(place, holders)
        for clique in holders:
            cube = lattice.cube(clique)
            member = rank_in(tree.members(clique), cube.width, place)
            first = cube.first_step + row_of(&cube, member)
            for column in range(left_out(&cube, member), only(cube.width - 1)):
                poll(column)
                if table[first + column] == -INFINITY:
                    continue
                rest = column + (column & -only(member))  # the bits of the whole clique
                while rest:
                    search.adjust(lattice.vertex(clique, lowest_bit(rest)))
                    rest &= rest - 1
                search.next_lane(&table[first + column])
        search.set_out()
    search.run()


def sid_of_dag(Adjacency dag not None, Adjacency truth not None):
    """The sum of those terms for one DAG, which needs no table."""
    cdef double total = 0
    cdef int vertex
    if truth.size != dag.size:
        raise ValueError
    cdef PathSearch search = PathSearch(truth, dag.parents)
    for vertex in range(dag.size):
        search.source = vertex
        search.next_lane(&total)
        search.set_out()
    search.run()
    return <int64_t>total


@cython.final
cdef class PathSearch:
    cdef Adjacency truth
    cdef Rows outer
    cdef int source, lanes, started  # the lanes from `started` on belong to `source`
    cdef double* terms[64]
    cdef vector[State] states
    cdef vector[int] marked, reached, queue

    def __init__(self, Adjacency truth, Rows outer):
        self.truth, self.outer = truth, outer
        self.states.resize(truth.size)

    cdef inline int adjust(self, int vertex) except -1:
        self.mark(vertex).adjusted |= bit(self.lanes)
        return 0

    cdef inline State* mark(self, int vertex) except NULL:
        cdef State* state = &self.states[vertex]
        if not state.adjusted | state.source:
            self.marked.push_back(vertex)
        return state

    cdef inline int next_lane(self, double* term) except -1:
        self.terms[self.lanes] = term
        self.lanes += 1
        return self.run() if self.lanes == 64 else 0

    cdef int set_out(self) except -1:
        """The first steps from the source, in its lanes."""
        cdef int vertex
        if self.started == self.lanes:
            return 0
        cdef uint64_t own = ~<uint64_t>0 >> (64 - self.lanes) & ~(bit(self.started) - 1)
        self.started = self.lanes
        self.mark(self.source).source |= own
        for vertex in self.outer.row(self.source)[:self.outer.length(self.source)]:
            self.mark(vertex).adjusted |= own
        self.go_down(self.source, own, 0, 0)
        return self.go_up(self.source, own)

    cdef int run(self) except -1:
        cdef uint64_t closed
        cdef size_t done = 0
        cdef int vertex
        cdef State* state
        if not self.lanes:
            return 0
        PyErr_CheckSignals()
        self.set_out()
        while done < self.queue.size():
            poll(done)
            vertex = self.queue[done]
            state, done = &self.states[vertex], done + 1
            closed = state.adjusted
            if state.must_go_down:
                self.go_down(
                    vertex,
                    state.directed & ~closed,
                    state.directed_past_z | state.directed & closed,
                    (state.open_from_parent | state.open_from_child) & ~closed,
                )
            if state.must_go_up:
                self.go_up(
                    vertex,
                    (state.directed | state.open_from_parent) & closed
                    | state.open_from_child & ~closed,
                )
            state.must_go_down = state.must_go_up = False
        self.queue.clear()
        return self.add_up()

    cdef inline int go_down(
        self, int vertex, uint64_t directed, uint64_t past_z, uint64_t is_open
    ) except -1:
        cdef Rows children = self.truth.children
        cdef State* state
        cdef uint64_t turning, fresh
        cdef int child
        for child in children.row(vertex)[:children.length(vertex)]:
            state = &self.states[child]
            turning = directed & ~state.directed | is_open & ~state.open_from_parent
            fresh = turning | past_z & ~state.directed_past_z
            if fresh & ~state.source:
                state.directed |= directed & ~state.source
                state.directed_past_z |= past_z & ~state.source
                state.open_from_parent |= is_open & ~state.source
                self.wake(child, turning & state.adjusted != 0)
        return 0

    cdef inline int go_up(self, int vertex, uint64_t is_open) except -1:
        cdef Rows parents = self.truth.parents
        cdef uint64_t fresh
        cdef int parent
        for parent in parents.row(vertex)[:parents.length(vertex)]:
            fresh = is_open & ~(self.states[parent].open_from_child | self.states[parent].source)
            if fresh:
                self.states[parent].open_from_child |= fresh
                self.wake(parent, fresh & ~self.states[parent].adjusted != 0)
        return 0

    cdef inline int wake(self, int vertex, bint must_go_up) except -1:
        cdef State* state = &self.states[vertex]
        if not state.is_reached:
            self.reached.push_back(vertex)
        if not state.must_go_down:
            self.queue.push_back(vertex)
        state.is_reached = state.must_go_down = True
        state.must_go_up |= must_go_up
        return 0

    cdef int add_up(self) except -1:
        """Count the wrong claims in all lanes at once: digit d of every count is one word."""
        cdef uint64_t digits[32]
        cdef uint64_t carry
        cdef int vertex, digit, lane, total, length = 0
        cdef State* state
        cdef State blank = State(0, 0, 0, 0, 0, 0, False, False, False)
        for vertex in self.reached:
            state, digit = &self.states[vertex], 0
            carry = state.directed_past_z | state.directed & state.adjusted
            carry |= (state.open_from_parent | state.open_from_child) & ~state.adjusted
            while carry:
                if digit == length:
                    digits[digit], length = 0, length + 1
                digits[digit], carry = digits[digit] ^ carry, digits[digit] & carry
                digit += 1
            state[0] = blank
        for lane in range(self.lanes):
            total = 0
            for digit in range(length):
                total |= <int>(digits[digit] >> lane & 1) << digit
            self.terms[lane][0] += total
        for vertex in self.marked:
            self.states[vertex] = blank
        self.marked.clear()
        self.reached.clear()
        self.lanes = self.started = 0
        return 0
