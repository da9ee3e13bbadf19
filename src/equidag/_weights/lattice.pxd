cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.rows cimport Rows

# Bit i stands for the i-th member of a clique or separator.
ctypedef int64_t Subset


# The subsets of one clique. Those below `first_new` lie within the separator above it.
cdef struct Cube:
    int clique, width, inherited
    Subset full, first_new
    int64_t first_cell, first_step, step_count


cdef inline Subset only(int member) noexcept nogil:
    return (<Subset>1) << member


cdef inline Subset next_members(const Cube* cube, Subset before) noexcept nogil:
    """The members to which this clique has a step from `before`."""
    return cube.full & ~(before if before >= cube.first_new else cube.first_new - 1)


cdef inline int64_t row_of(const Cube* cube, int member) noexcept nogil:
    """Where a member's steps would begin, were those within the separator above not left out."""
    return member * only(cube.width - 1) - min(member + 1, cube.inherited) * (cube.first_new >> 1)


cdef inline int64_t left_out(const Cube* cube, int member) noexcept nogil:
    return cube.first_new >> 1 if member < cube.inherited else 0


cdef inline int64_t step_at(const Cube* cube, int member, Subset before) noexcept nogil:
    """The number of a step within its clique. A row is numbered by the other members' bits."""
    return row_of(cube, member) + (before & (only(member) - 1) | before >> (member + 1) << member)


@cython.final
cdef class Lattice:
    cdef CliqueTree tree
    cdef readonly int64_t step_count
    cdef int64_t most_steps
    cdef vector[int64_t] cell_start, step_start
    cdef vector[Subset] subset
    cdef Rows separators

    cdef inline Cube cube(self, int clique) noexcept nogil:
        cdef int width = self.tree.width[clique], inherited = self.tree.stem_width(clique)
        return Cube(
            clique, width, inherited, only(width) - 1, only(inherited), self.cell_start[clique],
            self.step_start[clique], self.step_start[clique + 1] - self.step_start[clique],
        )

    cdef inline int vertex(self, int clique, int member) noexcept nogil:
        return self.tree.order[self.tree.members(clique)[member]]

    cdef int sort_separators(self, int clique) except -1
    cdef int list_holders(self, int place, vector[int]& cliques) except -1
    cdef int check(self, const double[::1] table) except -1
