cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


@cython.final
cdef class Records:
    cdef int words, count
    cdef vector[uint64_t] pool
    cdef vector[int] slots

    cdef inline uint64_t* row(self, int index) noexcept:
        return self.pool.data() + <size_t>index * self.words

    cdef inline int* slot_of(self, const uint64_t* record) noexcept:
        """It holds the record's number, or -1."""
        cdef uint64_t code = 0, differing
        cdef size_t mask = self.slots.size() - 1
        cdef int word
        for word in range(self.words):
            code = (code ^ record[word] ^ record[word] >> 29) * 0x9E3779B97F4A7C15ULL
            code ^= code >> 32
        while self.slots[code & mask] >= 0:
            differing = 0
            for word in range(self.words):
                differing |= self.row(self.slots[code & mask])[word] ^ record[word]
            if not differing:
                break
            code += 1
        return &self.slots[code & mask]

    cdef int reset(self, int words) except -1
    cdef int add(self, const uint64_t* record) except -1
