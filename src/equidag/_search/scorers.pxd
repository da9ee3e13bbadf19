cdef class Scorer:
    cdef readonly int size
    cdef bint is_determined

    cdef bint admits(self, int node, const int* parents, int count) noexcept
    cdef double rate(self, int node, const int* parents, int count, double* gains) except? -1
