"""The one pass over a Python list of pairs, or over a matrix, that turns it into integers."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_GET_ITEM, PyList_GET_SIZE
from cpython.object cimport PyObject, PyTypeObject
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from .adjacency cimport Adjacency, blank, from_ends
from .rows cimport int_array
from .words cimport has_bit, poll, prefetch


cdef extern from "Python.h":
    # On bare pointers, so that reading a pair writes no reference count.
    PyTypeObject* type_of "Py_TYPE"(PyObject*)
    Py_ssize_t length_of "Py_SIZE"(PyObject*)
    PyObject** items_of "PySequence_Fast_ITEMS"(PyObject*)

ctypedef fused cell:
    uint8_t
    uint16_t
    uint32_t
    uint64_t
    float
    double


cdef inline PyObject** ends_of(PyObject* pair) noexcept:
    """The two items of a plain tuple or list of two; otherwise NULL."""
    if type_of(pair) == <PyTypeObject*>tuple or type_of(pair) == <PyTypeObject*>list:
        if length_of(pair) == 2:
            return items_of(pair)
    return NULL


cdef inline long long small_integer(PyObject* label) noexcept:
    """The value of a plain int; negative for anything else."""
    if type_of(label) != <PyTypeObject*>int:
        return -1
    try:
        return <object>label
    except OverflowError:
        return -1


def from_small_integers(list pairs):
    """(ascending labels, graph) if all labels are small natural numbers and no pair is a loop.

    Otherwise None. "Small" is relative to the list, so that a label never sizes an array.
    """
    cdef Py_ssize_t count = len(pairs), at
    cdef long long limit = min(4 * count + 1024, 2 ** 30), tail, head, size = 0
    cdef PyObject** ends
    cdef vector[int] numbers
    numbers.resize(2 * count)
    for at in range(count):
        poll(at)
        if PyList_GET_SIZE(pairs) != count:  # changed by a signal handler
            return None
        if at + 32 < count:  # the objects lie scattered, and waiting for them is the whole cost
            prefetch(PyList_GET_ITEM(pairs, at + 32))
            ends = ends_of(PyList_GET_ITEM(pairs, at + 16))
            if ends != NULL:
                prefetch(ends[0])
                prefetch(ends[1])
        ends = ends_of(PyList_GET_ITEM(pairs, at))
        if ends == NULL:
            return None
        tail, head = small_integer(ends[0]), small_integer(ends[1])
        if not (0 <= tail < limit and 0 <= head < limit) or tail == head:
            return None
        numbers[2 * at], numbers[2 * at + 1] = tail, head
        size = max(size, tail + 1, head + 1)
    labels = close_gaps(numbers, size)
    return labels, from_ends(len(labels), numbers.data(), count)


cdef object close_gaps(vector[int]& numbers, int size):
    """Replace each number by its rank among those that occur, and return those."""
    cdef vector[int] rank, used
    cdef int number
    cdef size_t at
    rank.resize(size)
    for number in numbers:
        rank[number] = 1
    for number in range(size):
        if rank[number]:
            rank[number] = used.size()
            used.push_back(number)
    if <int>used.size() == size:
        return range(size)
    for at in range(numbers.size()):
        numbers[at] = rank[numbers[at]]
    return used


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


def from_matrix(const cell[:, ::1] matrix, bint transposed):
    """The graph of a square 0/1 matrix with a zero diagonal; None for any other."""
    cdef int size = matrix.shape[0], row, word
    cdef Adjacency graph = blank(size, True)
    for row in range(size):
        PyErr_CheckSignals()
        for word in range(graph.words):
            if not pack(&matrix[row, 64 * word], size - 64 * word, graph.bit_row(row) + word):
                return None
        if has_bit(graph.bit_row(row), row):
            return None
    graph.split_bits()
    if transposed:
        graph.children, graph.parents = graph.parents, graph.children
    return graph


cdef inline bint pack(const cell* cells, int available, uint64_t* word) noexcept:
    """Pack up to 64 cells into a word, and say whether all were 0 or 1."""
    cdef cell padded[64]
    cdef uint8_t flags[64]
    cdef uint64_t eight, packed = 0
    cdef cell stray = 0
    cdef int at, strays = 0
    if available < 64:
        memset(padded, 0, sizeof(padded))
        memcpy(padded, cells, available * sizeof(cell))
        cells = padded
    for at in range(64):
        if cell is float or cell is double:
            flags[at] = cells[at] == 1
            strays += (cells[at] != 0) & (cells[at] != 1)
        else:
            flags[at] = <uint8_t>cells[at]
            stray |= cells[at]
    for at in range(8):
        # The product gathers the low bits of eight little-endian bytes in its top byte.
        memcpy(&eight, flags + 8 * at, 8)
        packed |= ((eight * 0x0102040810204080ULL) >> 56) << (8 * at)
    word[0] = packed
    return strays == 0 and stray <= 1
