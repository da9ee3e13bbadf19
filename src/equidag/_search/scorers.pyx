"""The two scores, as the search needs them. `scores.py` defines them.

A *family* is a node with its parents. A scorer rates one family, and in the same pass says for
every other node what it would gain to add it as a parent or, if it is one, to drop it.
"""

cimport cython
from libc.math cimport INFINITY, exp, log, sqrt
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport fill
from libcpp.vector cimport vector

from equidag._structure.words cimport poll

#: A column that keeps less of its variance than this is a function of the others.
cdef double _SINGULAR = 1e-10
SINGULAR = _SINGULAR

cdef enum:
    STRIP = 32  # categories that are counted together, in the bytes of four words
    BYTE = 255  # rows that can be counted so


cdef class Scorer:
    cdef bint admits(self, int node, const int* parents, int count) noexcept:
        """Whether the rows are enough for this family. No other may be rated."""
        return True

    cdef double rate(self, int node, const int* parents, int count, double* gains) except? -1:
        """The family's score, up to a constant for each node. It sets `is_determined`.

        `gains` may be NULL. A gain is -inf if that family is not admitted, and may be so if it is
        negative and there are parents. The node's own is undefined.
        """
        raise NotImplementedError


@cython.final
cdef class GaussianScorer(Scorer):
    """Each node is a block of columns, and has its correlations in one of several matrices.

    It eliminates the family's columns from all others at once, as a Cholesky factorisation does.
    That gives a *line* for each of those columns, whose squares are the variance that it explains.
    """

    cdef const double[:, :, ::1] matrices
    cdef const int[::1] start, matrix_of, most
    cdef const double[::1] rows, penalty
    cdef int width
    #: The family's columns; the nodes of several columns; and for each column of no such, its node.
    cdef vector[int] chosen, blocks, narrow
    cdef vector[double] lines, factor, by_parents, by_node, block, spare

    def __init__(self, start, matrices, matrix_of, rows, penalty, most):
        """A node's columns begin at its `start`. The last three are given for each node: its number
        of rows, the price of a pair of columns, and the most columns that its parents may have.
        """
        cdef int node
        self.start, self.matrices, self.matrix_of = start, matrices, matrix_of
        self.rows, self.penalty, self.most = rows, penalty, most
        self.size, self.width = len(start) - 1, matrices.shape[1]
        self.by_parents.resize(self.width)
        self.by_node.resize(self.width)
        self.narrow.assign(self.width, -1)
        for node in range(self.size):
            if self.start[node + 1] - self.start[node] == 1:
                self.narrow[self.start[node]] = node
            elif self.start[node + 1] > self.start[node]:
                self.blocks.push_back(node)

    cdef bint admits(self, int node, const int* parents, int count) noexcept:
        cdef int other, columns = 0
        for other in parents[:count]:
            columns += self.start[other + 1] - self.start[other]
        return columns <= self.most[node]

    cdef double rate(self, int node, const int* parents, int count, double* gains) except? -1:
        cdef const double* matrix = &self.matrices[self.matrix_of[node], 0, 0]
        cdef const int* start = &self.start[0]
        cdef int own = start[node + 1] - start[node], other, column, given, wide
        cdef double half = self.rows[node] / 2, price = self.penalty[node] * own, score, share
        self.chosen.clear()
        for other in parents[:count]:
            for column in range(start[other], start[other + 1]):
                self.chosen.push_back(column)
        given = self.chosen.size()
        for column in range(start[node], start[node + 1]):
            self.chosen.push_back(column)
        score = -half * self.factorise(matrix, given) - price * given
        if not gains:
            return score
        self.eliminate(matrix, given)

        cdef const double* by_parents = self.by_parents.data()
        cdef const double* by_node = self.by_node.data()
        # The least squared partial correlation that pays. Few are worth a logarithm.
        cdef double least = 1 - exp(-price / half) if count and half else 0
        cdef int room = self.most[node] - given
        fill(gains, gains + self.size, -INFINITY)
        for column in range(self.width if room > 0 else 0):
            share = max(1 - by_parents[column], _SINGULAR)
            if by_node[column] > least * share and self.narrow[column] >= 0:
                share = log(max(1 - by_node[column] / share, _SINGULAR))
                gains[self.narrow[column]] = -half * share - price
        for other in self.blocks:
            wide = start[other + 1] - start[other]
            if wide <= room and other != node:
                gains[other] = -half * self.log_ratio(matrix, other, given, -1) - price * wide
        for other in parents[:count]:
            column, wide = start[other], start[other + 1] - start[other]
            if wide == 1:
                share = log(1 + by_node[column] / max(by_parents[column], _SINGULAR))
            else:
                share = self.log_ratio(NULL, other, given, 1)
            gains[other] = price * wide - half * share
        return score

    cdef double factorise(self, const double* matrix, int given) except? -1:
        """Returns the log determinant of the node's columns, given the parents'.

        The `factor` has 1 / pivot on its diagonal, and 0 for a column that the earlier determine.
        """
        cdef int count = self.chosen.size(), at, before, column
        cdef const int* chosen = self.chosen.data()
        cdef double left, log_left = 0, scale
        if self.factor.size() < <size_t>count * count:
            self.factor.resize(<size_t>count * count)
        cdef double* row = self.factor.data()
        cdef const double* source
        self.is_determined = False
        for at in range(count):
            source = matrix + <size_t>chosen[at] * self.width
            left = 1
            for column in range(at):
                scale = source[chosen[column]]
                for before in range(column):
                    scale -= row[before] * self.factor[column * count + before]
                row[column] = scale * self.factor[column * count + column]
                left -= row[column] * row[column]
            row[at] = 1 / sqrt(left) if left > _SINGULAR else 0
            if at >= given:
                log_left += log(max(left, _SINGULAR))
                self.is_determined |= left <= _SINGULAR
            row += count
        return log_left

    cdef int eliminate(self, const double* matrix, int given) except -1:
        """Fill the lines, and the sums of their squares.

        In the parents' own columns, the lines get the inverse of the factor, which prices a drop.
        """
        cdef int count = self.chosen.size(), width = self.width, at, done, column
        cdef double scale
        if self.lines.size() < <size_t>count * width:
            self.lines.resize(<size_t>count * width)
        cdef double* line = self.lines.data()
        cdef double* sums
        cdef const double* source
        cdef const double* row = self.factor.data()
        fill(self.by_parents.begin(), self.by_parents.end(), 0.0)
        fill(self.by_node.begin(), self.by_node.end(), 0.0)
        for at in range(count):
            poll(at)
            source = matrix + <size_t>self.chosen[at] * width
            memcpy(line, source, width * sizeof(double))
            for column in range(given):
                line[self.chosen[column]] = column == at
            done = 0
            while done < at:
                done += _subtract(
                    line, self.lines.data() + <size_t>done * width, row + done, at - done, width
                )
            sums, scale = self.by_parents.data() if at < given else self.by_node.data(), row[at]
            for column in range(width):
                line[column] *= scale
                sums[column] += line[column] * line[column]
            line += width
            row += count
        return 0

    cdef double log_ratio(self, const double* matrix, int other, int given, int sign) except? -1:
        """How the node's lines change the log determinant of a block of several columns.

        That block is the matrix's, or 0 without one, plus `sign` times the products of the lines.
        """
        cdef int first = self.start[other], wide = self.start[other + 1] - first, row, column, at
        cdef double before = 0, a
        cdef const double* line
        self.block.assign(wide * wide, 0.0)
        cdef double* block = self.block.data()
        for row in range(wide if matrix else 0):
            line = matrix + <size_t>(first + row) * self.width + first
            for column in range(row, wide):
                block[row * wide + column] = line[column]
        for at in range(<int>self.chosen.size()):
            if at == given:
                self.spare = self.block
                before = _log_determinant(self.spare.data(), wide)
            line = self.lines.data() + <size_t>at * self.width + first
            for row in range(wide):
                a = sign * line[row]
                for column in range(row, wide):
                    block[row * wide + column] += a * line[column]
        return _log_determinant(block, wide) - before if <int>self.chosen.size() > given else 0


cdef inline int _subtract(
    double* line, const double* lines, const double* weights, int count, size_t width
) noexcept:
    """Take off the first few of `count` lines in one pass, and say how many."""
    cdef size_t at
    cdef double a = weights[0], b, c, d
    cdef const double* second = lines + width
    if count == 1:
        for at in range(width):
            line[at] -= a * lines[at]
        return 1
    b = weights[1]
    if count < 4:
        for at in range(width):
            line[at] -= a * lines[at] + b * second[at]
        return 2
    cdef const double* third = second + width
    cdef const double* fourth = third + width
    c, d = weights[2], weights[3]
    for at in range(width):
        line[at] -= (a * lines[at] + b * second[at]) + (c * third[at] + d * fourth[at])
    return 4


cdef double _log_determinant(double* block, int wide) noexcept:
    """From the upper triangle, which it overwrites."""
    cdef int at, row, column
    cdef double total = 0, pivot, a
    for at in range(wide):
        pivot = block[at * wide + at]
        total += log(max(pivot, _SINGULAR))
        for row in range(at + 1, wide if pivot > _SINGULAR else 0):
            a = block[at * wide + row] / pivot
            for column in range(row, wide):
                block[row * wide + column] -= a * block[at * wide + column]
    return total


@cython.final
cdef class MultinomialScorer(Scorer):
    """It sorts the rows by the family's cell, and there counts the categories of all nodes at once.

    For that each row is kept as *indicators*: a byte for each category of each node.
    """

    cdef const uint8_t[:, ::1] codes
    cdef const int[::1] start, rows_of, most
    cdef const double[::1] penalty
    cdef int width
    cdef vector[uint64_t] indicators
    cdef vector[vector[int]] rows
    cdef vector[int] cells, counts, ends, ordered, merged, in_cell, in_stratum
    cdef vector[double] n_log_n, by_category

    def __init__(self, start, codes, const uint8_t[:, ::1] is_scored, rows_of, penalty, most):
        """A node's categories begin at its `start`. The last three are given for each node: its
        line in `is_scored`, the price of a parameter, and the most strata of its parents.
        """
        cdef int node, row, count = codes.shape[1]
        self.start, self.codes, self.penalty, self.most = start, codes, penalty, most
        self.rows_of, self.size = rows_of, len(start) - 1
        self.rows.resize(is_scored.shape[0])
        for node in range(is_scored.shape[0]):
            for row in range(count):
                if is_scored[node, row]:
                    self.rows[node].push_back(row)
        self.width = (self.start[self.size] + STRIP - 1) // STRIP * STRIP
        self.indicators.resize(<size_t>count * self.width // 8)
        cdef uint8_t* indicators = <uint8_t*>self.indicators.data()
        for row in range(count):
            poll(row)
            for node in range(self.size):
                indicators[self.start[node] + self.codes[node, row]] = 1
            indicators += self.width
        self.n_log_n.resize(count + 1)
        for row in range(2, count + 1):
            self.n_log_n[row] = row * log(row)
        self.cells.resize(count)
        self.ordered.resize(count)
        self.in_cell.resize(self.width)
        self.in_stratum.resize(self.width)

    cdef inline int arity(self, int node) noexcept:
        return self.start[node + 1] - self.start[node]

    cdef bint admits(self, int node, const int* parents, int count) noexcept:
        cdef int other
        cdef double strata = 1
        for other in parents[:count]:
            strata *= self.arity(other)
        return strata <= self.most[node]

    cdef double rate(self, int node, const int* parents, int count, double* gains) except? -1:
        cdef int own = self.arity(node), strata = self.count_cells(node, parents, count)
        cdef int other, at, stride = own, wide
        cdef double price = self.penalty[node] * (own - 1) * strata, total
        cdef double likelihood = self.likelihood(self.counts.data(), strata, own)
        self.is_determined = likelihood == 0 and own > 1
        if not gains:
            return likelihood - price
        self.sort_rows(node)
        self.count_categories(strata, own)
        for other in range(self.size):
            total, wide = 0, self.arity(other)
            for at in range(self.start[other], self.start[other + 1]):
                total += self.by_category[at]
            gains[other] = total - likelihood - price * (wide - 1)
            if <long long>strata * wide > self.most[node]:
                gains[other] = -INFINITY
        for other in parents[:count]:
            wide = self.arity(other)
            self.merge(stride, wide)
            total = self.likelihood(self.merged.data(), strata // wide, own)
            gains[other] = total - likelihood + price * (wide - 1) / wide
            stride *= wide
        return likelihood - price

    cdef int count_cells(self, int node, const int* parents, int count) except -1:
        """Fill `cells` and `counts`. Returns the number of the parents' cells, or strata.

        The node's own category changes fastest in the number of a cell.
        """
        cdef int at, other, stride = self.arity(node), every = self.codes.shape[1]
        cdef const uint8_t* codes = &self.codes[node, 0]
        cdef int* cells = self.cells.data()
        for at in range(every):
            cells[at] = codes[at]
        for other in parents[:count]:
            codes = &self.codes[other, 0]
            for at in range(every):
                cells[at] += stride * codes[at]
            stride *= self.arity(other)
        self.counts.assign(stride, 0)
        cdef int* counts = self.counts.data()
        for at in self.rows[self.rows_of[node]]:
            counts[cells[at]] += 1
        return stride // self.arity(node)

    cdef int sort_rows(self, int node) except -1:
        """Fill `ordered` with the node's rows, cell by cell, and `ends` with where each ends."""
        cdef int at, total = 0
        self.ends.resize(self.counts.size())
        cdef int* ends = self.ends.data()
        cdef int* ordered = self.ordered.data()
        cdef const int* cells = self.cells.data()
        for at in range(<int>self.counts.size()):
            ends[at] = total
            total += self.counts[at]
        for at in self.rows[self.rows_of[node]]:
            ordered[ends[cells[at]]] = at
            ends[cells[at]] += 1
        return 0

    cdef double likelihood(self, const int* counts, int strata, int own) noexcept:
        cdef int stratum, total, count
        cdef double result = 0, within
        for stratum in range(strata):
            total, within = 0, 0
            for count in counts[stratum * own:(stratum + 1) * own]:
                total += count
                within += self.n_log_n[count]
            result += within - self.n_log_n[total]
        return result

    cdef int merge(self, int stride, int wide) except -1:
        """Sum `counts` over the parent that has this stride."""
        cdef int outer, inner, _
        cdef const int* counts = self.counts.data()
        self.merged.assign(self.counts.size() // wide, 0)
        for outer in range(<int>self.merged.size() // stride):
            for _ in range(wide):
                for inner in range(stride):
                    self.merged[outer * stride + inner] += counts[inner]
                counts += stride
        return 0

    cdef int count_categories(self, int strata, int own) except -1:
        """For each category of each node, the family's likelihood in the rows that have it."""
        cdef int stratum, cell, at, filled, width = self.width
        cdef int* in_cell = self.in_cell.data()
        cdef int* in_stratum = self.in_stratum.data()
        cdef const double* n_log_n = self.n_log_n.data()
        self.by_category.assign(width, 0.0)
        cdef double* by_category = self.by_category.data()
        for stratum in range(strata):
            filled = 0
            for cell in range(stratum * own, (stratum + 1) * own):
                filled += self.counts[cell] > 0
            if filled < 2:  # nothing is left to explain
                continue
            fill(in_stratum, in_stratum + width, 0)
            for cell in range(stratum * own, (stratum + 1) * own):
                if self.counts[cell]:
                    self.add_rows(self.ends[cell] - self.counts[cell], self.ends[cell])
                    for at in range(width):
                        by_category[at] += n_log_n[in_cell[at]]
                        in_stratum[at] += in_cell[at]
            for at in range(width):
                by_category[at] -= n_log_n[in_stratum[at]]
        return 0

    cdef void add_rows(self, int first, int last) noexcept:
        """Sum the indicators of these places in `ordered`, into `in_cell`."""
        cdef uint64_t[4] sums
        cdef uint64_t a, b, c, d
        cdef int count, row, at, strip
        cdef size_t words = self.width // 8
        cdef int* in_cell = self.in_cell.data()
        cdef const int* ordered = self.ordered.data()
        cdef const uint64_t* indicators
        fill(in_cell, in_cell + self.width, 0)
        while first < last:
            count = min(last - first, BYTE)
            for strip in range(self.width // STRIP):
                a = b = c = d = 0
                for row in ordered[first:first + count]:
                    indicators = self.indicators.data() + row * words + 4 * strip
                    a += indicators[0]
                    b += indicators[1]
                    c += indicators[2]
                    d += indicators[3]
                sums[0], sums[1], sums[2], sums[3] = a, b, c, d
                for at in range(STRIP):
                    in_cell[strip * STRIP + at] += (<uint8_t*>sums)[at]
            first += count
