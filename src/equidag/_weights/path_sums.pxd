cimport cython
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from .lattice cimport Cube, Lattice, Subset, only


@cython.final
cdef class PathSums:
    cdef Lattice lattice
    cdef CliqueTree tree
    cdef const double[::1] weights
    cdef bint greatest
    cdef readonly int dead_end
    cdef readonly object scales
    cdef double[::1] scale
    cdef vector[double] cells, siblings

    cdef inline double entered(self, int clique, Subset at) noexcept nogil:
        return self.cells[self.lattice.cell_start[clique] + at] - self.scale[clique]

    cdef inline double taking_over(self, int clique, Subset at) noexcept nogil:
        """All below a separator, if a jump enters this one of its cliques."""
        return self.entered(clique, at) + self.siblings[clique]

    cdef inline double* below(self, int separator) noexcept nogil:
        """For each proper subset, all below a separator if a jump starts there."""
        return self.cells.data() + self.lattice.cell_start[separator]

    cdef inline double passed(self, int separator) noexcept nogil:
        """All below a separator if no jump ends there."""
        return self.below(separator)[only(self.tree.width[separator]) - 1]

    cdef inline double* jumps(self, int separator) noexcept nogil:
        """The weight of the jump from each proper subset."""
        return self.below(separator) + only(self.tree.width[separator])

    cdef int weigh_below(self, int separator) except -1
    cdef int weigh_jumps(self, const Cube* cube, int separator, const double* closing) except -1
    cdef int add_closing(self, const Cube* cube, int separator, double* closing) except -1
    cdef int weigh_paths(self, const Cube* cube, const double* closing) except -1
