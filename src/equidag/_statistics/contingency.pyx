"""The loops over rows in the tests of one node against each of many others."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs, log
from libcpp.vector cimport vector

import numpy as np


def clip_lines(double[:, ::1] lines, double factor):
    """Clip each line at so many times the sum of its sizes. NumPy would take four passes."""
    cdef Py_ssize_t line, at, width = lines.shape[1]
    cdef double even, odd, bound, value
    cdef double* own
    for line in range(lines.shape[0] if width else 0):
        own, even, odd = &lines[line, 0], 0, 0
        for at in range(width // 2):  # two sums, since each addition waits for the one before
            even += fabs(own[2 * at])
            odd += fabs(own[2 * at + 1])
        bound = factor * (even + odd + (fabs(own[width - 1]) if width % 2 else 0))
        for at in range(width):
            value = own[at] if own[at] < bound else bound
            own[at] = value if value > -bound else -bound


def table_statistics(
    const int[:, ::1] codes, const int[::1] others, int count, const int[::1] line_of,
    const int[::1] starts,
):
    """For each of `others`, whose codes are below `count`, four sums over the strata: a chi-square
    statistic, its degrees of freedom, Pearson's statistic, and the most that that could be.

    A *line* is one value of the node in one stratum, and none is empty. `line_of` has that of each
    sample, and `starts` the first line of each stratum, and then their number.
    """
    result = np.zeros((others.shape[0], 4))
    cdef double[:, ::1] sums = result
    cdef Py_ssize_t samples = line_of.shape[0], lines = starts[starts.shape[0] - 1], at, sample
    cdef vector[int] seen, in_line
    cdef vector[double] times_log
    cdef const int* own
    cdef int stratum
    in_line.resize(lines)
    times_log.resize(samples + 1)
    for sample in range(samples):
        in_line[line_of[sample]] += 1
        times_log[sample + 1] = (sample + 1) * log(sample + 1)
    for at in range(others.shape[0]):
        PyErr_CheckSignals()
        seen.assign(lines * count, 0)
        own = &codes[others[at], 0]
        for sample in range(samples):
            seen[<Py_ssize_t>line_of[sample] * count + own[sample]] += 1
        for stratum in range(starts.shape[0] - 1):
            add_table(
                &seen[<Py_ssize_t>starts[stratum] * count], &in_line[starts[stratum]],
                starts[stratum + 1] - starts[stratum], count, times_log.data(), &sums[at, 0],
            )
    return result


cdef void add_table(
    const int* seen, const int* in_line, int height, int count, const double* times_log,
    double* sums,
) noexcept:
    cdef int line, code, cell, in_column, total = 0, width = 0
    cdef double squares, ratios = 0, half_g = 0, pearson
    if height < 2:
        return
    for code in range(count):
        in_column, squares = 0, 0
        for line in range(height):
            cell = seen[<Py_ssize_t>line * count + code]
            in_column += cell
            squares += <double>cell * cell / in_line[line]
            half_g += times_log[cell]
        if in_column:
            total, width = total + in_column, width + 1
            ratios += squares / in_column
            half_g -= times_log[in_column]
    for line in range(height):
        half_g -= times_log[in_line[line]]
    pearson = total * (ratios - 1)
    # Pearson's statistic runs high for rare values, and G in small strata: take the less.
    sums[0] += min(pearson * (total - 1) / total, 2 * (half_g + times_log[total]))
    sums[1] += (height - 1.0) * (width - 1)
    sums[2] += pearson
    sums[3] += <double>total * (min(height, width) - 1)
