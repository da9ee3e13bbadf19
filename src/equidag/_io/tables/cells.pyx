"""The two loops over all cells of a table: splitting its text, and reading numbers.

A cell is known by its number, and stays where it is in the text. All empty cells are number 0.
"""

from cpython.conversion cimport PyOS_string_to_double
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.math cimport NAN, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.string cimport string

import numpy as np

from equidag._structure.words cimport lowest_bit, prefetch

cdef enum:
    BETWEEN_SIGNALS = 1 << 14
    AHEAD = 16
    MOST_DIGITS = 19  # that fit 64 bits
    MOST_PLACES = 22  # so that the power of ten is a double

cdef enum Kind:  # which decimal marks make a cell a number
    NEITHER, EITHER, POINT, COMMA, BOTH_DIFFER

cdef double[23] POWERS_OF_TEN = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]
cdef uint64_t EACH_BYTE = 0x0101010101010101ULL

KINDS = NEITHER, EITHER, POINT, COMMA, BOTH_DIFFER


cdef inline bint is_blank(char byte) noexcept:
    return byte == c" " or byte == c"\t"


cdef inline bint is_digit(const char* at, const char* end) noexcept:
    return at < end and c"0" <= at[0] <= c"9"


cdef inline uint64_t where_is(uint64_t word, uint8_t byte) noexcept:
    """Has its lowest bit in the first of the eight bytes that is this one."""
    word ^= EACH_BYTE * byte
    return (word - EACH_BYTE) & ~word & (EACH_BYTE << 7)


cdef inline const char* end_of_cell(const char* at, const char* end, char one, char other) noexcept:
    """The next of two delimiters, or the end of the line. Eight bytes are searched at a time."""
    cdef uint64_t word
    while end - at >= 8:
        memcpy(&word, at, 8)
        word = where_is(word, one) | where_is(word, other) | where_is(word, c"\n")
        if word:
            return at + lowest_bit(word) // 8
        at += 8
    while at < end and at[0] != one and at[0] != other and at[0] != c"\n":
        at += 1
    return at


cdef Py_ssize_t count_of(const char* at, const char* end, char one, char other) noexcept:
    """Counts in a single byte, for a while, since compilers then take many at once."""
    cdef Py_ssize_t total = 0, place
    cdef uint8_t count
    while at < end:
        count = 0
        for place in range(min(end - at, 240)):
            count += (at[place] == one) | (at[place] == other)
        total += count
        at += min(end - at, 240)
    return total


cdef class Cells:
    """The cells of a text, without their quotes and the blanks around them.

    The delimiter " " stands for any run of blanks. `numbers` has the cells of all rows in turn.
    `rows` has, for each line that is not blank, the line's number, how many cells it has, and
    whether the first was in quotes. `open_quote` is the line of a quote that never ends, or 0.
    """

    cdef str text
    cdef const char* letters
    cdef uint32_t[:, ::1] spans
    cdef readonly object numbers, rows
    cdef readonly Py_ssize_t open_quote

    def __cinit__(self, str text not None, char delimiter):
        # The NUL that ends every string stops the scans for blanks.
        cdef Py_ssize_t size, line = 1, height = 0, count = 0, filled = 0, first
        self.text, self.letters = text, PyUnicode_AsUTF8AndSize(text, &size)
        cdef const char* at = self.letters
        cdef const char* end = at + size
        cdef const char* start
        cdef const char* stop
        cdef const char* closing
        cdef bint by_blanks = delimiter == c" ", is_simple
        cdef char other = c"\t" if by_blanks else delimiter
        cdef Py_ssize_t most_rows = count_of(at, end, c"\n", c"\n") + 1
        numbers = np.empty(most_rows + count_of(at, end, delimiter, other), np.int32)
        rows, self.spans = np.empty((most_rows, 3), np.int32), np.empty((len(numbers) + 1, 2), "u4")
        cdef int32_t[::1] number = numbers
        cdef int32_t[:, ::1] row = rows
        self.spans[0, 0] = self.spans[0, 1] = 0
        while at < end and not self.open_quote:
            first, row[height, 0] = count, line
            while True:
                while is_blank(at[0]) and (by_blanks or at[0] != delimiter):
                    at += 1
                if (at == end or at[0] == c"\n") and (by_blanks or count == first):
                    break
                if count == first:
                    row[height, 2] = at[0] == c'"'
                start, closing, is_simple = at, at, False
                if at[0] == c'"':
                    at, is_simple = at + 1, True
                    while at < end and (at[0] != c'"' or at[1] == c'"'):
                        line += at[0] == c"\n"
                        is_simple &= at[0] != c'"'
                        at += 1 + (at[0] == c'"')
                    if at == end:
                        self.open_quote = row[height, 0]
                        break
                    closing = at
                stop = at = end_of_cell(at, end, delimiter, other)
                while stop > start and is_blank((stop - 1)[0]):
                    stop -= 1
                # Quotes around more quotes stay in the span, for `texts` to take off.
                if is_simple and stop == closing + 1:
                    start, stop = start + 1, closing
                    while start < stop and is_blank(start[0]):
                        start += 1
                    while stop > start and is_blank((stop - 1)[0]):
                        stop -= 1
                number[count] = 0
                if stop > start:
                    filled = number[count] = filled + 1
                    self.spans[filled, 0] = start - self.letters
                    self.spans[filled, 1] = stop - self.letters
                count += 1
                if count % BETWEEN_SIGNALS == 0:
                    PyErr_CheckSignals()
                if at == end or at[0] == c"\n":
                    break
                at += 1
            row[height, 1] = count - first
            height += count > first
            line += 1
            at += at < end
        self.numbers, self.rows = numbers[:count], rows[:height]

    def texts(self, const int32_t[:] numbers, tidy):
        """These cells. `tidy` gets those with more than printable ASCII, or a leading '."""
        cdef list found = [""] * len(numbers)
        cdef Py_ssize_t place, length, index
        cdef const char* start
        cdef bint is_plain
        for place in range(len(numbers)):
            if numbers[place]:
                start = self.letters + self.spans[numbers[place], 0]
                length = self.spans[numbers[place], 1] - self.spans[numbers[place], 0]
                is_plain = start[0] != c"'"
                for index in range(length):
                    is_plain &= 32 <= <uint8_t> start[index] < 127
                if start[0] == c'"':
                    found[place] = tidy(unquoted(start, start + length))
                else:
                    cell = PyUnicode_DecodeUTF8(start, length, NULL)
                    found[place] = cell if is_plain else tidy(cell)
            if place % BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        return found

    def scan(self, const int32_t[:] numbers, char decimal):
        """As `read_numbers`, with no string made."""
        values, kinds = np.empty(len(numbers)), np.empty(len(numbers), np.uint8)
        cdef double[::1] value = values
        cdef uint8_t[::1] kind = kinds
        cdef Py_ssize_t place
        for place in range(len(numbers)):
            # The cells of a column lie far apart, and so do their spans.
            if place + 2 * AHEAD < len(numbers):
                prefetch(&self.spans[numbers[place + 2 * AHEAD], 0])
                prefetch(self.letters + self.spans[numbers[place + AHEAD], 0])
                prefetch(self.letters + self.spans[numbers[place + AHEAD], 1])
            kind[place] = read_number(
                self.letters + self.spans[numbers[place], 0],
                self.letters + self.spans[numbers[place], 1],
                decimal,
                &value[place],
            )
            if place % BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        return values, kinds


def read_numbers(list cells not None, char decimal):
    """(the number in each cell or NaN, which of the `KINDS` it is)

    `decimal` decides only if a cell is two different numbers, as 1.485 is.
    """
    values, kinds = np.empty(len(cells)), np.empty(len(cells), np.uint8)
    cdef double[::1] value = values
    cdef uint8_t[::1] kind = kinds
    cdef Py_ssize_t place, length
    cdef const char* text
    for place in range(len(cells)):
        cell = <str?> cells[place]
        cell = cell if cell.isascii() else ""
        text = PyUnicode_AsUTF8AndSize(cell, &length)
        kind[place] = read_number(text, text + length, decimal, &value[place])
        if place % BETWEEN_SIGNALS == 0:
            PyErr_CheckSignals()
    return values, kinds


cdef str unquoted(const char* at, const char* end):
    """Two quotes are one, and what follows the closing quote belongs to the cell."""
    cdef string inner
    at += 1
    while at[0] != c'"' or (at + 1 < end and at[1] == c'"'):
        inner.push_back(at[0])
        at += 1 + (at[0] == c'"')
    inner.append(at + 1, end - at - 1)
    return PyUnicode_DecodeUTF8(inner.c_str(), inner.size(), NULL)


cdef inline int read_number(const char* at, const char* end, char decimal, double* value) except -1:
    """Sets the value, and gives its kind."""
    cdef Py_ssize_t places = -1, comma_places = -1
    cdef double by_point = number_at(at, end, c".", c",", &places), by_comma = NAN
    # Only three digits behind a point could be thousands.
    if isnan(by_point) or places < 0 or places == 3:
        by_comma = by_point if places == -1 else number_at(at, end, c",", c".", &comma_places)
    if isnan(by_comma):
        value[0] = by_point
        return NEITHER if isnan(by_point) else POINT
    value[0] = by_comma if decimal == c"," or isnan(by_point) else by_point
    return COMMA if isnan(by_point) else EITHER if by_point == by_comma else BOTH_DIFFER


cdef inline const char* past_digits(const char* at, const char* end, uint64_t* whole) noexcept:
    """Appends them to the number, eight at a time while it can."""
    cdef uint64_t value = whole[0], word
    while end - at >= 8:
        memcpy(&word, at, 8)
        word ^= EACH_BYTE * c"0"
        if (word | (word + EACH_BYTE * 0x76)) & (EACH_BYTE << 7):  # a byte above 9
            break
        word = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FFULL
        word = (100 * word + (word >> 16)) & 0x0000FFFF0000FFFFULL
        value = 100000000 * value + ((10000 * word + (word >> 32)) & 0xFFFFFFFFULL)
        at += 8
    while is_digit(at, end):
        value = 10 * value + (at[0] - c"0")
        at += 1
    whole[0] = value
    return at


cdef double number_at(
    const char* at, const char* end, char decimal, char other, Py_ssize_t* marked
) except? -1:
    """The number, or NaN. `marked` gets its decimal places, or -1 if it has neither mark."""
    cdef bint is_negative = at < end and at[0] == c"-"
    cdef Py_ssize_t digits, places = 0
    cdef uint64_t whole = 0, power = 0
    cdef char group = 0
    cdef const char* start = at + (is_negative or (at < end and at[0] == c"+"))
    cdef const char* mark
    cdef double value = NAN
    marked[0] = -2
    at = past_digits(start, end, &whole)
    digits = at - start
    # Thousands: one to three digits without a leading 0, then threes behind one kind of mark.
    if 0 < digits <= 3 and start[0] != c"0" and at < end and at[0] in (other, c" ", c"'"):
        group = at[0]
        while at < end and at[0] == group:
            mark, at = at, past_digits(at + 1, end, &whole)
            if at - mark != 4:
                return NAN
            digits += 3
    if at < end and at[0] == decimal:
        mark, at = at, past_digits(at + 1, end, &whole)
        marked[0] = places = at - mark - 1
        digits += places
    elif at == end and digits and group != other:
        marked[0] = -1
    if not digits:
        return NAN
    if at < end and at[0] in (c"e", c"E") and not group:
        mark = at + 1 + (at + 1 < end and at[1] in (c"+", c"-"))
        at = past_digits(mark, end, &power)
        if at == mark:
            return NAN
        if at - mark > 3:
            places = -1  # far outside the quick way
        else:
            places += <int> power if (mark - 1)[0] == c"-" else -<int> power
    if at != end:
        return NAN
    mark = start
    while digits > MOST_DIGITS and mark < end and mark[0] in (c"0", decimal):
        digits -= mark[0] == c"0"
        mark += 1
    if digits <= MOST_DIGITS and 0 <= places <= MOST_PLACES:
        value = quotient(whole, POWERS_OF_TEN[places])
    if isnan(value):
        value = as_python_reads(start, end, decimal, group)
    return -value if is_negative else value


cdef inline double upper_half(double value) noexcept:
    """Its first 26 bits, so that products of halves are exact (Veltkamp)."""
    cdef double scaled = value * 134217729.0
    return scaled - (scaled - value)


cdef inline double quotient(uint64_t whole, double power) noexcept:
    """Rounded as Python's float would, or NaN if that is too close to call."""
    cdef double high = <double> whole, first = high / power
    if whole <= 1ULL << 53:
        return first
    # The remainder of that division is found exactly (Dekker), and corrects it.
    cdef double a = upper_half(first), b = upper_half(power), product = first * power
    cdef double error = a * b - product + a * (power - b) + (first - a) * b
    error += (first - a) * (power - b)
    cdef double rest = (high - product - error + <int64_t> (whole - <uint64_t> high)) / power
    cdef double rounded = first + rest * (1 + 1e-9)
    return rounded if rounded == first + rest * (1 - 1e-9) else NAN


cdef double as_python_reads(const char* at, const char* end, char decimal, char group) except? -1:
    cdef string plain
    while at < end:
        if at[0] != group:
            plain.push_back(c"." if at[0] == decimal else at[0])
        at += 1
    return PyOS_string_to_double(plain.c_str(), NULL, NULL)
