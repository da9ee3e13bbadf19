# Sets of integers held as ascending arrays.

cdef inline int rank_in(const int* items, int length, int item) noexcept nogil:
    """How many of the items are below `item`."""
    cdef int low = 0, half
    while length > 1:
        half = length >> 1
        low += half if items[low + half - 1] < item else 0
        length -= half
    return low + (length == 1 and items[low] < item)


cdef inline int seek(const int* items, int length, int at, int item) noexcept nogil:
    """`rank_in` for an answer known to be `at` or more: the nearer, the quicker."""
    cdef int stride = 1
    if at == length or items[at] >= item:
        return at
    while at + stride < length and items[at + stride] < item:
        at += stride
        stride *= 2
    return at + 1 + rank_in(items + at + 1, min(stride, length - at) - 1, item)


cdef inline bint is_subset(const int* few, int count, const int* many, int length) noexcept nogil:
    cdef int at = 0, item
    for item in few[:count]:
        at = seek(many, length, at, item)
        if at == length or many[at] != item:
            return False
        at += 1
    return True


cdef inline bint is_disjoint(const int* few, int count, const int* many, int length) noexcept nogil:
    cdef int at = 0, item
    for item in few[:count]:
        at = seek(many, length, at, item)
        if at < length and many[at] == item:
            return False
    return True


cdef inline int shared_prefix(const int* one, const int* other, int length) noexcept nogil:
    """The length of the common prefix of two sets, of which one contains the other."""
    cdef int low = 0, middle
    while low < length:
        middle = (low + length) >> 1
        if one[middle] == other[middle]:
            low = middle + 1
        else:
            length = middle
    return low


cdef inline void subtract(
    const int* whole, int length, const int* part, int count, int* rest
) noexcept nogil:
    """Write the items of `whole` that are not in its subset `part`."""
    cdef int found, matched = 0
    cdef bint leap = count > 16 * (length - count)
    for found in range(length - count):
        if leap:
            matched += shared_prefix(whole + matched + found, part + matched, count - matched)
        while matched < count and whole[matched + found] == part[matched]:
            matched += 1
        rest[found] = whole[matched + found]
