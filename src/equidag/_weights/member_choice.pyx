"""Following `PathSums` from the roots to one member: the heaviest, or one drawn by weight."""

cimport cython
from libc.math cimport INFINITY, exp
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.words cimport lowest_bit, poll
from .lattice cimport Cube, Lattice, Subset, next_members, only, step_at
from .path_sums cimport PathSums


cdef struct Position:
    int clique
    Subset before


cdef inline Subset within(Subset subset, Subset separator) noexcept nogil:
    """A subset of a separator, from the bits of the clique above to the separator's own."""
    cdef Subset own = 0
    cdef int member = 0
    while separator:
        if subset & separator & -separator:
            own |= only(member)
        separator, member = separator & (separator - 1), member + 1
    return own


@cython.final
cdef class MemberChoice:
    """It holds the state of one walk, so threads must not share it."""
    cdef PathSums sums
    cdef Lattice lattice
    cdef CliqueTree tree
    #: The random numbers that one member may need: one for each step, and two for each jump.
    cdef readonly Py_ssize_t draws
    cdef vector[Position] unfinished
    cdef vector[char] entered
    cdef vector[double] options
    cdef const double* uniform
    cdef int* written

    def __init__(self, PathSums sums not None):
        if sums.dead_end >= 0:
            raise ValueError
        self.sums, self.lattice, self.tree = sums, sums.lattice, sums.tree
        if not sums.greatest:
            self.draws = self.tree.size + 2 * (self.tree.clique_count - self.tree.roots.size())

    def fill(self, int[:, ::1] orders, const double[:, ::1] uniforms):
        """One member in each row, from that row's `draws` numbers in [0, 1)."""
        cdef Py_ssize_t row
        cdef int root, clique
        if orders.shape[1] != self.tree.size:
            raise ValueError
        if uniforms.shape[0] != orders.shape[0] or uniforms.shape[1] != self.draws:
            raise ValueError
        for row in range(orders.shape[0] if self.tree.size else 0):
            self.written = &orders[row, 0]
            self.uniform = &uniforms[row, 0] if self.draws else NULL
            self.entered.assign(self.tree.clique_count, False)
            self.unfinished.clear()
            for root in self.tree.roots:
                for clique in range(root, self.tree.clique_count):
                    poll(clique)
                    if clique > root and self.tree.parent[clique] < 0:
                        break
                    if not self.entered[clique]:
                        self.walk(Position(clique, only(self.tree.stem_width(clique)) - 1))

    cdef int walk(self, Position here) except -1:
        """Order a clique, and on the way all that jumps enter."""
        cdef Cube cube
        cdef int move, separator
        self.unfinished.push_back(here)
        while not self.unfinished.empty():
            here = self.unfinished.back()
            self.unfinished.pop_back()
            cube = self.lattice.cube(here.clique)
            while here.before != cube.full:
                self.list_moves(&cube, here.before)
                move = self.choose()
                if move < cube.width:
                    self.written[0] = self.lattice.vertex(here.clique, move)
                    self.written += 1
                    here.before |= only(move)
                    continue
                separator = self.lattice.separators.row(here.clique)[move - cube.width]
                self.unfinished.push_back(Position(here.clique, self.lattice.subset[separator]))
                here = self.jump(separator, within(here.before, self.lattice.subset[separator]))
                cube = self.lattice.cube(here.clique)
                poll(here.clique)
        return 0

    cdef int list_moves(self, const Cube* cube, Subset before) except -1:
        """The options are the step to each member, then the jump to each separator."""
        cdef const double* cells = self.sums.cells.data() + cube.first_cell
        cdef const double* weights = &self.sums.weights[cube.first_step]
        cdef const int* separators = self.lattice.separators.row(cube.clique)
        cdef int count = self.lattice.separators.length(cube.clique), member, index
        cdef Subset rest = next_members(cube, before), target, missing
        self.options.assign(cube.width + count, -INFINITY)
        while rest:
            member, rest = lowest_bit(rest), rest & (rest - 1)
            self.options[member] = (
                weights[step_at(cube, member, before)] + cells[before | only(member)]
            )
        for index in range(count):
            target = self.lattice.subset[separators[index]]
            missing = target & ~before
            if missing and not missing & (missing - 1):
                self.options[lowest_bit(missing)] += self.sums.passed(separators[index])
            if missing and not before & ~target:
                self.options[cube.width + index] = (
                    self.sums.jumps(separators[index])[within(before, target)] + cells[target]
                )
        return 0

    cdef Position jump(self, int separator, Subset at) except *:
        cdef const int* cliques = self.tree.children.row(separator)
        cdef int clique
        self.options.clear()
        for clique in cliques[:self.tree.children.length(separator)]:
            self.options.push_back(self.sums.taking_over(clique, at))
        clique = cliques[self.choose()]
        self.entered[clique] = True
        return Position(clique, at)

    cdef int choose(self) noexcept:
        """An option that has weight. Should rounding pass them all, it is the heaviest."""
        cdef double* options = self.options.data()
        cdef int count = self.options.size(), heaviest = 0, index
        cdef double high, point, total = 0
        for index in range(1, count):
            if options[index] > options[heaviest]:
                heaviest = index
        if self.sums.greatest:
            return heaviest
        high = options[heaviest]
        for index in range(count):
            if options[index] > -INFINITY:
                total += 1 if index == heaviest else exp(options[index] - high)
            options[index] = total
        point = self.uniform[0] * total
        self.uniform += 1
        for index in range(count):
            if point < options[index]:
                return index
        return heaviest
