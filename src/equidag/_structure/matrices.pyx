"""The one pass over the cells of a 0/1 matrix that turns it into a graph."""

from cpython.buffer cimport (
    PyBUF_ANY_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_IsContiguous, PyBuffer_Release, PyObject_GetBuffer
)
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset, strchr
from libcpp.vector cimport vector

from .adjacency cimport Adjacency, blank, from_ends
from .words cimport has_bit, lowest_bit, prefetch

ctypedef fused cell:
    uint8_t
    uint16_t
    uint32_t
    uint64_t


def from_matrix(array):
    """The graph of a row-to-column matrix that is square and 0/1, with a zero diagonal.

    None for any other array, and unless its cells are contiguous, aligned, real and native.
    """
    cdef Py_buffer view
    cdef Adjacency graph
    try:
        PyObject_GetBuffer(array, &view, PyBUF_ANY_CONTIGUOUS | PyBUF_FORMAT)
    except (BufferError, ValueError):
        return None
    try:
        if view.ndim != 2 or view.shape[0] != view.shape[1] or view.format[1]:
            return None
        graph = from_view(&view)
        if graph is not None and not PyBuffer_IsContiguous(&view, b"C"):
            graph.children, graph.parents = graph.parents, graph.children
        return graph
    finally:
        PyBuffer_Release(&view)


cdef Adjacency from_view(const Py_buffer* view):
    """Cells are compared as bits, which is quick for floats too."""
    cdef char kind = view.format[0]
    cdef int size = view.shape[0]
    if not strchr(b"?bBhHiIlLqQefd", kind) or <size_t>view.buf % view.itemsize:
        return None
    if view.itemsize == 1:
        return from_cells(<uint8_t*>view.buf, size, 1)
    if view.itemsize == 2:
        return from_cells(<uint16_t*>view.buf, size, 0x3C00 if kind == b"e" else 1)
    if view.itemsize == 4:
        return from_cells(<uint32_t*>view.buf, size, 0x3F800000 if kind == b"f" else 1)
    return from_cells(<uint64_t*>view.buf, size, 0x3FF0000000000000ULL if kind == b"d" else 1)


cdef Adjacency from_cells(cell* cells, int size, uint64_t one):
    """`one` is the pattern of a 1. The ones are listed for as long as they are few."""
    cdef Adjacency graph = blank(size, True)
    cdef vector[int] ends
    cdef size_t most_ends = max(<size_t>size * size // 64, <size_t>512)
    cdef uint64_t* bits
    cdef uint64_t rest
    cdef int row, word
    ends.reserve(min(most_ends, <size_t>8 * size))
    for row in range(size):
        PyErr_CheckSignals()
        bits = graph.bit_row(row)
        for word in range((size + 63) // 64):
            if not pack(cells + <size_t>row * size + 64 * word, size - 64 * word, <cell>one, &rest):
                return None
            bits[word] = rest
            while rest and ends.size() < most_ends:
                ends.push_back(row)
                ends.push_back(64 * word + lowest_bit(rest))
                rest &= rest - 1
        if has_bit(bits, row):
            return None
    if ends.size() < most_ends:
        return from_ends(size, ends.data(), ends.size() // 2)
    graph.split_by_blocks()
    return graph


cdef inline bint pack(cell* cells, int available, cell one, uint64_t* word) noexcept:
    """Pack up to 64 cells into a word, and say whether all were 0 or 1."""
    cdef uint8_t flags[64]
    cdef uint64_t eight, packed = 0
    cdef cell stray = 0, flag
    cdef int at, shift = 0 if sizeof(cell) == 1 else lowest_bit(one)
    word[0] = 0
    for at in range(0, 64 * <int>sizeof(cell), 64):
        prefetch(<const char*>cells + 2048 + at)
    if available < 64:
        for at in range(available):
            stray |= cells[at]
    else:
        for at in range(64):
            stray |= cells[at]
    if stray == 0:  # as in most of a real network
        return True
    stray = 0
    if available < 64:
        memset(flags, 0, 64)
    for at in range(min(available, 64)):
        flag = (cells[at] >> shift) & 1
        stray |= cells[at] ^ (one & <cell>(0 - flag))
        flags[at] = <uint8_t>flag
    for at in range(8):
        # The product gathers the low bits of eight little-endian bytes in its top byte.
        memcpy(&eight, flags + 8 * at, 8)
        packed |= ((eight * 0x0102040810204080ULL) >> 56) << (8 * at)
    word[0] = packed
    return stray == 0
