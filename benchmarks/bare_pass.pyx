# cython: language_level=3, boundscheck=False, wraparound=False
"""The least that any library must do with a list of pairs: look at each number once."""


def add_up(list pairs):
    cdef long long total = 0
    cdef Py_ssize_t at
    for at in range(len(pairs)):
        total += <long long>(<tuple>pairs[at])[0] + <long long>(<tuple>pairs[at])[1]
    return total
