cimport cython
from libcpp.vector cimport vector

from equidag._cliques.flowers cimport Flowers
from equidag._cliques.tree cimport CliqueTree
from equidag._structure.rows cimport Rows


# An entry that holds the target beyond its stem. It has `free` further vertices beyond the stem.
cdef struct Term:
    int entry
    int stem
    int node
    int free


# A sum of signed parts, with the logarithm of its value, the entropy of the parts' shares, and
# how much of the positive parts the negative ones leave.
cdef struct Sum:
    double log_value
    double entropy
    double kept


@cython.final
cdef class Outcomes:
    cdef CliqueTree tree
    cdef Flowers flowers
    cdef Rows entries_at
    cdef object[::1] per_order
    cdef vector[int] stem_of, root_entry
    cdef vector[double] log_share, log_factorial, logs
    cdef double log_size

    cdef int target
    cdef vector[int] holders, after, index_of
    cdef vector[char] is_parent
    cdef vector[int] entries, nodes

    cdef inline bint holds(self, int node) noexcept:
        return node >= 0 and self.index_of[node] >= 0

    cdef inline int stem_width(self, int entry) noexcept:
        return self.tree.width[self.stem_of[entry]] if self.stem_of[entry] >= 0 else 0

    cdef int focus(self, int target) except -1
    cdef int list_terms(self, vector[Term]& terms, bint of_separators) except -1
    cdef int split(self, Term term, vector[int]& stem, vector[int]& free) except -1
    cdef int select(self, const vector[int]& parents) except -1
    cdef bint has_only_parents(self, int stem) noexcept
    cdef bint has_all_parents(self, int separator, const vector[int]& parents) noexcept
    cdef object members(self, int size)
    cdef Sum share(self, int size) except *
    cdef Sum added_up(self, bint of_nodes) noexcept
