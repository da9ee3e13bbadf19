cimport cython
from libcpp.vector cimport vector

from equidag._structure.rows cimport Rows


@cython.final
cdef class CliqueTree:
    cdef readonly int size, clique_count, node_count, largest_clique
    cdef vector[int] order, home
    cdef vector[int] pool, first, width, parent
    cdef vector[int] roots
    cdef readonly Rows children

    cdef inline int* members(self, int node) noexcept nogil:
        return self.pool.data() + self.first[node]

    cdef inline bint is_clique(self, int node) noexcept nogil:
        return node < self.clique_count

    cdef inline int top(self, int flower) noexcept nogil:
        return flower if flower < self.clique_count else self.parent[flower]

    cdef inline int stem(self, int flower) noexcept nogil:
        return self.parent[flower] if flower < self.clique_count else flower

    cdef inline int stem_width(self, int flower) noexcept nogil:
        return self.width[self.stem(flower)] if self.stem(flower) >= 0 else 0

    cdef inline int copies(self, int node) noexcept nogil:
        """A node's factor in the counting sum: 1 for a clique, minus its edges for a separator."""
        return 1 if node < self.clique_count else -self.children.length(node)

    cdef int open_clique(self, int parent) except -1
    cdef int place(self, int vertex) except -1
    cdef int insert_separators(self) except -1
