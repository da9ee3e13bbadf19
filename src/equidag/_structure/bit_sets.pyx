"""Python's integers as sets of indices, in time that is linear in their length."""

from libcpp.vector cimport vector

from .words cimport lowest_bit


cdef vector[int] members(bits) except *:
    cdef vector[int] found
    cdef Py_ssize_t at, length = (bits.bit_length() + 7) // 8
    cdef bytes packed = bits.to_bytes(length, "little")
    cdef const unsigned char* octets = packed
    cdef unsigned rest
    found.reserve(min(8 * length, 64))
    for at in range(length):
        rest = octets[at]
        while rest:
            found.push_back(8 * at + lowest_bit(rest))
            rest &= rest - 1
    return found


def indices(bits):
    return members(bits)


def chosen(items, bits):
    """The items at those indices."""
    cdef int index
    return [items[index] for index in members(bits)]


def bit_set(vector[unsigned] indices):
    cdef vector[char] packed
    cdef unsigned index
    for index in indices:
        if index >> 3 >= packed.size():
            packed.resize((index >> 3) + 1)
        packed[index >> 3] |= 1 << (index & 7)
    return int.from_bytes(packed.data()[:packed.size()], "little") if packed.size() else 0
