"""Reads lines of two whole numbers, the body of the largest graph files."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    MOST_DIGITS = 18  # so that a number fits 63 bits
    LINES_BETWEEN_SIGNALS = 1 << 20


cdef inline const char* past_blanks(const char* at) noexcept:
    while at[0] == c" " or at[0] == c"\t":
        at += 1
    return at


cdef inline const char* past_number(const char* at, int64_t* number) noexcept:
    """Sets the number to -1 unless it is written the one way that Python would print it."""
    cdef const char* start = at
    cdef int64_t value = 0
    while c"0" <= at[0] <= c"9" and at - start < MOST_DIGITS:
        value = 10 * value + (at[0] - c"0")
        at += 1
    if at == start or c"0" <= at[0] <= c"9" or (start[0] == c"0" and at - start > 1):
        value = -1
    number[0] = value
    return at


def read_pairs(bytes text not None, int64_t low, int64_t high):
    """The pairs of the lines of a text, and the index of the line that stopped them, or None.

    A line is blank, or two different numbers in low..high with blanks around them; low >= 0.
    """
    # The NUL that ends every bytes object stops each scan, so only this loop checks the end.
    cdef const char* at = text
    cdef const char* end = at + len(text)
    cdef Py_ssize_t line = 0, count = 0
    cdef int64_t a, b
    pairs = np.empty((min(text.count(b"\n"), len(text) // 4) + 1, 2), np.int64)
    cdef int64_t[:, ::1] ends = pairs
    while at < end:
        at = past_blanks(at)
        if at < end and at[0] != c"\n":
            at = past_blanks(past_number(at, &a))
            at = past_blanks(past_number(at, &b))
            if a == b or min(a, b) < low or max(a, b) > high or (at < end and at[0] != c"\n"):
                return pairs[:count], line
            ends[count, 0], ends[count, 1] = a, b
            count += 1
        if at < end:
            at += 1
        line += 1
        if line % LINES_BETWEEN_SIGNALS == 0:
            PyErr_CheckSignals()
    return pairs[:count], None
