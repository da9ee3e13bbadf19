# Word operations and the Ctrl-C check that all kernels share.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef extern from "words.h" nogil:
    int count_bits(uint64_t x)
    int lowest_bit(uint64_t x)
    void prefetch(const void* address)
    void resize_scattered[Item](vector[Item]& items, size_t size) except +

cdef enum:
    STRETCH = 65536  # steps between two looks at Ctrl-C, in the tightest loops


cdef inline uint64_t bit(int index) noexcept nogil:
    return (<uint64_t>1) << (index & 63)


cdef inline bint has_bit(const uint64_t* bits, int index) noexcept nogil:
    return (bits[index >> 6] >> (index & 63)) & 1


cdef inline int poll(Py_ssize_t step) except -1:
    """Answer Ctrl-C now and then. Loops with costly steps call PyErr_CheckSignals each time."""
    return PyErr_CheckSignals() if step & 255 == 255 else 0
