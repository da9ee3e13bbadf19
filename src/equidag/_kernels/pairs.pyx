"""The one pass over a Python list of pairs, or over a matrix, that turns it into integers."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_GET_SIZE
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy, memset
from libcpp.vector cimport vector

from .adjacency cimport Adjacency, blank, from_ends
from .rows cimport int_array
from .words cimport STRETCH, has_bit, lowest_bit, poll, prefetch


cdef extern from "objects.h":
    PyObject** ends_of(PyObject* pair)
    long small_integer(PyObject* label)

ctypedef fused cell:
    uint8_t
    uint16_t
    uint32_t
    uint64_t

cdef enum:
    LOOK_AHEAD = 24


def from_small_integers(list pairs):
    """(ascending labels, graph) if all labels are small natural numbers and no pair is a loop.

    Otherwise None. "Small" is relative to the list, so that a label never sizes an array.
    """
    cdef Py_ssize_t count = len(pairs), start = 0
    cdef long limit = min(2 * count + 1024, 2 ** 30), seen = 0, size
    cdef vector[char] used
    used.resize(limit)
    cdef int* numbers = <int*>PyMem_Malloc(2 * count * sizeof(int))  # a vector would be zeroed
    if numbers == NULL:
        raise MemoryError
    try:
        while start < count:
            PyErr_CheckSignals()
            if len(pairs) != count:  # changed by a signal handler
                return None
            seen = read_stretch(pairs, start, numbers, used.data(), limit, seen)
            if seen < 0:
                return None
            start += STRETCH
        size = min(seen + 1, limit)
        while size and not used[size - 1]:
            size -= 1
        labels = close_gaps(numbers, 2 * count, used.data(), size)
        return labels, from_ends(len(labels), numbers, count)
    finally:
        PyMem_Free(numbers)


cdef long read_stretch(
    list pairs, Py_ssize_t start, int* numbers, char* used, long limit, long seen
) noexcept:
    """Return `seen` with the bits of all labels added, a bound on them; -1 at an unfit pair."""
    cdef PyObject** items = PySequence_Fast_ITEMS(pairs)
    cdef PyObject** ends
    cdef Py_ssize_t count = PyList_GET_SIZE(pairs), at
    cdef long tail, head
    for at in range(start, min(start + STRETCH, count)):
        if at + 2 * LOOK_AHEAD < count:  # waiting for the scattered objects is the main cost
            prefetch(<char*>items[at + 2 * LOOK_AHEAD] + sizeof(PyObject))
            ends = ends_of(items[at + LOOK_AHEAD])
            if ends != NULL:
                prefetch(<char*>ends[0] + sizeof(PyObject))
                prefetch(<char*>ends[1] + sizeof(PyObject))
        ends = ends_of(items[at])
        if ends == NULL:
            return -1
        tail, head = small_integer(ends[0]), small_integer(ends[1])
        if <size_t>tail >= <size_t>limit or <size_t>head >= <size_t>limit or tail == head:
            return -1
        numbers[2 * at], numbers[2 * at + 1] = tail, head
        used[tail] = used[head] = True
        seen |= tail | head
    return seen


cdef object close_gaps(int* numbers, Py_ssize_t count, const char* used, int size):
    """Replace each number by its rank among those that occur, and return those."""
    cdef vector[int] rank, labels
    cdef int number
    cdef Py_ssize_t at
    if memchr(used, False, size) == NULL:
        return range(size)
    for number in range(size):
        rank.push_back(labels.size())
        if used[number]:
            labels.push_back(number)
    for at in range(count):
        numbers[at] = rank[numbers[at]]
    return labels


def number_pairs(pairs, dict positions):
    """The pairs as an array of positions, adding new labels to `positions` as they come.

    In place of the array comes the index of the first item that is no pair of hashables.
    """
    cdef vector[int] numbers
    cdef Py_ssize_t at = 0
    for pair in pairs:
        poll(at)
        if type(pair) is not tuple and isinstance(pair, (str, bytes, set, frozenset, dict)):
            return at
        try:
            tail, head = pair
            numbers.push_back(positions.setdefault(tail, len(positions)))
            numbers.push_back(positions.setdefault(head, len(positions)))
        except (TypeError, ValueError):
            return at
        at += 1
    return int_array(numbers).reshape(-1, 2)


def label_pairs(tuple labels, const int[:, ::1] pairs):
    cdef Py_ssize_t at
    cdef list result = []
    for at in range(pairs.shape[0]):
        poll(at)
        result.append((labels[pairs[at, 0]], labels[pairs[at, 1]]))
    return result


def pairs_along(list pairs, const int[:, ::1] ends, const int[::1] order):
    """Those of the pairs whose ends come in this order. `ends` holds them as positions."""
    cdef vector[int] place, chosen
    cdef int at, count = 0
    place.resize(order.shape[0])
    for at in range(order.shape[0]):
        place[order[at]] = at
    chosen.resize(ends.shape[0] + 1)
    for at in range(ends.shape[0]):  # no branch: it would be mispredicted half the time
        chosen[count] = at
        count += place[ends[at, 0]] < place[ends[at, 1]]
    return [pairs[chosen[at]] for at in range(count)]


def from_matrix(const cell[:, ::1] matrix, uint64_t one, bint transposed):
    """The graph of a square 0/1 matrix with a zero diagonal; None for any other.

    Cells are compared as bits, which is quick for floats too: `one` is the pattern of a 1.
    """
    cdef int size = matrix.shape[0], row, word
    cdef Adjacency graph = blank(size, True)
    cdef uint64_t* bits
    for row in range(size):
        PyErr_CheckSignals()
        bits = graph.bit_row(row)
        for word in range((size + 63) // 64):
            if not pack(&matrix[row, 64 * word], size - 64 * word, <cell>one, bits + word):
                return None
        if has_bit(bits, row):
            return None
    graph.split_by_blocks()
    if transposed:
        graph.children, graph.parents = graph.parents, graph.children
    return graph


cdef inline bint pack(const cell* cells, int available, cell one, uint64_t* word) noexcept:
    """Pack up to 64 cells into a word, and say whether all were 0 or 1."""
    cdef cell padded[64]
    cdef uint8_t flags[64]
    cdef uint64_t eight, packed = 0
    cdef cell stray = 0, flag
    cdef int at, shift = 0 if sizeof(cell) == 1 else lowest_bit(one)
    if available < 64:
        memset(padded, 0, sizeof(padded))
        memcpy(padded, cells, available * sizeof(cell))
        cells = padded
    for at in range(0, 64 * <int>sizeof(cell), 64):
        prefetch(<const char*>cells + 2048 + at)
    for at in range(64):
        flag = (cells[at] >> shift) & 1
        stray |= cells[at] ^ (one & <cell>(0 - flag))
        flags[at] = <uint8_t>flag
    for at in range(8):
        # The product gathers the low bits of eight little-endian bytes in its top byte.
        memcpy(&eight, flags + 8 * at, 8)
        packed |= ((eight * 0x0102040810204080ULL) >> 56) << (8 * at)
    word[0] = packed
    return stray == 0
