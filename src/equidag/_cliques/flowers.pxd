cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from equidag._structure.rows cimport Rows
from .tree cimport CliqueTree


@cython.final
cdef class Flowers:
    cdef readonly CliqueTree tree
    cdef readonly Rows nodes
    cdef vector[int] by_stem
    cdef Rows dropped
    cdef Rows holders
    cdef vector[uint64_t] sketch

    cdef int list_dropped(self) except -1
    cdef int sketch_separators(self) except -1
    cdef int index_crowded(self) except -1
    cdef bint contains(self, int separator, int stem) noexcept
    cdef int rarest(self, int stem) noexcept
    cdef int walk(self, int flower, vector[int]& stack) except -1
