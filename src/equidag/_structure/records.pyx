"""A hash table of bit sets, or of any rows of words."""

cimport cython
from libc.stdint cimport uint64_t


@cython.final
cdef class Records:
    """Distinct rows of words, numbered in the order of their first coming."""

    def __init__(self, int words=0):
        self.reset(words)

    cdef int reset(self, int words) except -1:
        self.words, self.count = words, 0
        self.pool.clear()
        self.slots.assign(16, -1)
        return 0

    cdef int add(self, const uint64_t* record) except -1:
        """The record's number."""
        cdef int* slot = self.slot_of(record)
        cdef int index
        if slot[0] >= 0:
            return slot[0]
        if self.count == 1 << 30:
            raise MemoryError
        self.pool.insert(self.pool.end(), record, record + self.words)
        slot[0] = self.count
        self.count += 1
        if 2 * <size_t>self.count > self.slots.size():
            self.slots.assign(4 * self.slots.size(), -1)
            for index in range(self.count):
                self.slot_of(self.row(index))[0] = index
        return self.count - 1
