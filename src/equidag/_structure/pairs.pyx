"""The one pass over a Python list of pairs that turns it into integers."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_GET_SIZE
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memchr
from libcpp.vector cimport vector

from .adjacency cimport Adjacency, Tally, blank, dense, from_ends, mark
from .rows cimport int_array
from .words cimport STRETCH, bit, poll, prefetch


cdef extern from "objects.h":
    PyObject** ends_of(PyObject* pair)
    Py_ssize_t small_integer(PyObject* label)
    Py_ssize_t name_hash(PyObject* label)
    int PyUnicode_Compare(PyObject* one, PyObject* other)

cdef enum:
    LOOK_AHEAD = 24
    PROBES = 64
    LONG_LIST = 2048


cpdef tuple from_small_integers(pairs):
    """(ascending labels, graph) if all labels are small natural numbers and no pair is a loop.

    Otherwise None. The pairs are a list, or a C array of int64 with two columns. "Small" is
    relative to their number, so that a label never sizes an array.
    """
    cdef Py_ssize_t count = len(pairs), start = 0
    cdef Py_ssize_t limit = min(2 * count + 1024, 2 ** 30), seen = 0, size
    cdef const int64_t[:, ::1] array
    cdef vector[char] used
    if type(pairs) is not list:
        array = pairs
    used.resize(limit)
    cdef int* numbers = <int*>PyMem_Malloc(2 * count * sizeof(int))  # a vector would be zeroed
    if numbers == NULL:
        raise MemoryError
    try:
        while start < count:
            PyErr_CheckSignals()
            if len(pairs) != count:  # changed by a signal handler
                return None
            if type(pairs) is list:
                seen = read_stretch(pairs, start, numbers, used.data(), limit, seen)
            else:
                seen = copy_stretch(&array[0, 0], start, count, numbers, used.data(), limit, seen)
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


cdef Py_ssize_t copy_stretch(
    const int64_t* ends, Py_ssize_t start, Py_ssize_t count, int* numbers, char* used,
    uint64_t limit, Py_ssize_t seen,
) noexcept:
    """`read_stretch` for an array."""
    cdef Py_ssize_t at
    cdef uint64_t tail, head
    for at in range(start, min(start + STRETCH, count)):
        tail, head = ends[2 * at], ends[2 * at + 1]
        if tail >= limit or head >= limit or tail == head:
            return -1
        numbers[2 * at], numbers[2 * at + 1] = tail, head
        used[tail] = used[head] = True
        seen |= tail | head
    return seen


cdef Py_ssize_t read_stretch(
    list pairs, Py_ssize_t start, int* numbers, char* used, Py_ssize_t limit, Py_ssize_t seen
) noexcept:
    """Return `seen` with the bits of all labels added, a bound on them; -1 at an unfit pair."""
    cdef PyObject** items = PySequence_Fast_ITEMS(pairs)
    cdef Py_ssize_t count = PyList_GET_SIZE(pairs), at, tail = 0, head = 0
    for at in range(start, min(start + STRETCH, count)):
        look_ahead(items, at, count)
        if not read_pair(items[at], limit, &tail, &head):
            return -1
        numbers[2 * at], numbers[2 * at + 1] = tail, head
        used[tail] = used[head] = True
        seen |= tail | head
    return seen


cdef inline void look_ahead(PyObject** items, Py_ssize_t at, Py_ssize_t count) noexcept:
    """Waiting for the scattered objects is the main cost, so ask for them early."""
    cdef PyObject** ends
    if at + 2 * LOOK_AHEAD < count:
        prefetch(<char*>items[at + 2 * LOOK_AHEAD] + sizeof(PyObject))
        ends = ends_of(items[at + LOOK_AHEAD])
        if ends != NULL:
            prefetch_integer(ends[0])
            prefetch_integer(ends[1])


cdef inline void prefetch_integer(PyObject* label) noexcept:
    """Every other int has its type in one cache line and its digit in the next."""
    prefetch(&label.ob_type)
    prefetch(<char*>label + sizeof(PyObject) + sizeof(Py_ssize_t))


cdef inline bint read_pair(
    PyObject* pair, size_t limit, Py_ssize_t* tail, Py_ssize_t* head
) noexcept:
    """Whether it is a pair of two different natural numbers below the limit."""
    cdef PyObject** ends = ends_of(pair)
    if ends == NULL:
        return False
    tail[0], head[0] = small_integer(ends[0]), small_integer(ends[1])
    return <size_t>tail[0] < limit and <size_t>head[0] < limit and tail[0] != head[0]


def for_counting(list pairs, Py_ssize_t most_nodes):
    """(labels, graph) of small integers or of names, perhaps with more isolated vertices, which
    change no count. The labels are None if they are the vertices. None for other lists, and for
    those that could name too many nodes.
    """
    cdef Adjacency graph = None
    if 2 * len(pairs) > most_nodes:
        return None
    if len(pairs) >= LONG_LIST:
        graph = straight_to_bits(pairs)
    elif pairs:
        graph = from_short_list(pairs)
    if graph is not None:
        return None, graph  # a range would cost a tenth of a small count
    return from_small_integers(pairs) or from_names(pairs)


cdef Adjacency from_short_list(list pairs):
    cdef int numbers[2 * LONG_LIST]
    cdef Py_ssize_t count = len(pairs), at, tail = 0, head = 0, highest = 0
    for at in range(count):
        if not read_pair(<PyObject*>pairs[at], 4 * count + 64, &tail, &head):
            return None
        numbers[2 * at], numbers[2 * at + 1] = tail, head
        highest = max(highest, tail, head)
    return from_ends(highest + 1, numbers, count)


cdef Adjacency straight_to_bits(list pairs):
    """A dense graph of small integers, without a copy of the list. A few pairs give a guess at
    its size, and the matrix grows if that was too low.
    """
    cdef Py_ssize_t count = len(pairs), at, tail = 0, head = 0, highest = 0
    cdef Tally tally = Tally(0, 0)
    cdef Adjacency graph = blank(0, True)
    for at in range(PROBES):
        if not read_pair(<PyObject*>pairs[at * (count - 1) // (PROBES - 1)], 2 ** 30, &tail, &head):
            return None
        highest = max(highest, tail, head)
    at = 0
    while at < count:
        PyErr_CheckSignals()
        if len(pairs) != count:  # changed by a signal handler
            return None
        if highest >= graph.size:
            highest = max(highest, <Py_ssize_t>graph.size + graph.size // 16) | 63
            if not dense(highest // 2 if highest < 4096 else highest, count):
                return None
            graph.widen(highest + 1)
        at = mark_stretch(pairs, at, graph, &tally)
        if at < count:
            if not read_pair(<PyObject*>pairs[at], 2 ** 30, &tail, &head):
                return None
            highest = max(tail, head)
    if not graph.is_symmetric(tally):
        graph.split_by_blocks()
    return graph


cdef Py_ssize_t mark_stretch(list pairs, Py_ssize_t at, Adjacency graph, Tally* total) noexcept:
    """Mark a stretch of pairs, or those before one that does not fit. Return where it ended."""
    cdef PyObject** items = PySequence_Fast_ITEMS(pairs)
    cdef Py_ssize_t count = PyList_GET_SIZE(pairs), end = min(at + STRETCH, count)
    cdef Py_ssize_t size = graph.size, words = graph.words, tail = 0, head = 0
    cdef uint64_t* bits = graph.bits.data()
    cdef Tally tally = total[0]
    if tally.marked == 2 * tally.mirrored:
        at = mark_edges(items, at, min(end, count - 4 * LOOK_AHEAD), graph, &tally.mirrored)
        tally.marked = 2 * tally.mirrored
    while at < end and read_pair(items[at], size, &tail, &head):
        look_ahead(items, at, count)
        mark(bits, words, tail, head, &tally)
        at += 1
    total[0] = tally
    return at


cdef inline Py_ssize_t mark_edges(
    PyObject** items, Py_ssize_t at, Py_ssize_t end, Adjacency graph, int64_t* edges
) noexcept:
    """The same in a symmetric matrix, for as long as each pair is followed by its very objects
    reversed. That is how most programs list undirected edges, and it takes half the steps.
    """
    cdef size_t size = graph.size, words = graph.words, one, other
    cdef uint64_t* bits = graph.bits.data()
    cdef uint64_t* word
    cdef PyObject** forth
    cdef PyObject** back
    cdef int64_t fresh = 0
    while at < end:
        prefetch(<char*>items[at + 4 * LOOK_AHEAD - 1] + sizeof(PyObject))
        prefetch(<char*>items[at + 4 * LOOK_AHEAD] + sizeof(PyObject))
        forth = ends_of(items[at + 2 * LOOK_AHEAD])
        if forth != NULL:
            prefetch(<char*>forth[0] + sizeof(PyObject))
            prefetch(<char*>forth[1] + sizeof(PyObject))
        forth, back = ends_of(items[at]), ends_of(items[at + 1])
        if forth == NULL or back == NULL or forth[0] != back[1] or forth[1] != back[0]:
            break
        one, other = small_integer(forth[0]), small_integer(forth[1])
        if one >= size or other >= size or one == other:
            break
        word = bits + one * words + (other >> 6)
        fresh += (word[0] & bit(other)) == 0
        word[0] |= bit(other)
        bits[other * words + (one >> 6)] |= bit(one)
        at += 2
    edges[0] += fresh
    return at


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


cpdef tuple from_names(list pairs):
    """(labels as they come, graph) if all labels are strings and no pair is a loop; else None."""
    cdef Names names = Names.__new__(Names)
    cdef vector[int] numbers
    cdef PyObject** ends
    cdef Py_ssize_t at = 0
    cdef int tail, head
    names.labels = []
    names.grow(min(len(pairs), 4096))
    numbers.reserve(2 * len(pairs))
    while at < len(pairs):
        ends = ends_of(<PyObject*>pairs[at])
        if ends == NULL:
            return None
        tail, head = names.number(ends[0]), names.number(ends[1])
        if tail < 0 or head < 0 or tail == head:
            return None
        numbers.push_back(tail)
        numbers.push_back(head)
        at += 1
        poll(at)
    return tuple(names.labels), from_ends(len(names.labels), numbers.data(), at)


@cython.final
cdef class Names:
    """Numbers strings as they come. A dict would make an int for each, and take thrice as long."""

    cdef list labels
    cdef vector[int] slots  # a label's number plus one, at its hash or soon after

    cdef int grow(self, size_t labels) except -1:
        cdef size_t size = 16
        cdef int number
        while size < 4 * labels:
            size *= 2
        self.slots.assign(size, 0)
        for number in range(len(self.labels)):
            self.slot_of(<PyObject*>self.labels[number])[0] = number + 1
        return 0

    cdef inline int* slot_of(self, PyObject* label) noexcept:
        cdef Py_ssize_t code = name_hash(label)
        cdef size_t mask = self.slots.size() - 1, at = code & mask
        cdef PyObject* other
        while self.slots[at]:
            other = PySequence_Fast_ITEMS(self.labels)[self.slots[at] - 1]
            if other == label or (name_hash(other) == code and not PyUnicode_Compare(other, label)):
                break
            at = (at + 1) & mask
        return &self.slots[at]

    cdef inline int number(self, PyObject* label) except -2:
        """-1 for anything but a string."""
        if name_hash(label) == -1:
            return -1
        cdef int* slot = self.slot_of(label)
        if slot[0]:
            return slot[0] - 1
        self.labels.append(<object>label)
        slot[0] = len(self.labels)
        if 2 * <size_t>slot[0] > self.slots.size():
            self.grow(slot[0])
        return len(self.labels) - 1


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
