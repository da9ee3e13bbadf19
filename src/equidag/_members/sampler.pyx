"""Exactly uniform members, without the GIL.

A clique is drawn in proportion to *all* its orders, then one of those; if that has a forbidden
prefix, the flower starts again. This needs no phi, and without knowledge succeeds at least half
the time. The clique is where a uniform real number falls among exact thresholds. Floats settle
that unless the number is within their error of one, so they never change the outcome.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from equidag._cliques.float_shares cimport write_shares
from equidag._cliques.ratios cimport Ratios
from equidag._cliques.tree cimport CliqueTree
from equidag._structure.rows cimport Rows
from equidag._structure.words cimport poll
from .picks cimport Picks
from .stream cimport Stream, below, next_word


@cython.final
cdef class Words:
    """A stream lent to Python code for the length of one call."""
    cdef Stream* stream

    def __call__(self):
        return next_word(self.stream)


cdef Words lend(Stream* stream):
    cdef Words words = Words.__new__(Words)
    words.stream = stream
    return words


@cython.final
cdef class Sampler:
    cdef Picks picks
    cdef Ratios ratios
    cdef CliqueTree tree
    cdef Rows nodes
    cdef vector[double] thresholds
    cdef double rounding

    def __init__(self, Picks picks not None, Ratios ratios not None, double rounding=2.0 ** -52):
        """A larger `rounding` sends more draws down the exact path."""
        cdef int flower, entry
        cdef double total
        self.picks, self.ratios, self.rounding = picks, ratios, rounding
        self.tree, self.nodes = picks.tree, picks.flowers.nodes
        self.thresholds.resize(self.nodes.items.size())
        write_shares(ratios, self.thresholds.data())
        for flower in range(self.tree.node_count):
            poll(flower)
            total = 0
            for entry in range(self.nodes.start[flower], self.nodes.start[flower + 1]):
                total += max(self.thresholds[entry], 0.0)  # separators are negative
                self.thresholds[entry] = total
            for entry in range(self.nodes.start[flower], self.nodes.start[flower + 1]):
                self.thresholds[entry] /= total

    def fill(self, int[:, ::1] orders, bytes seeds not None):
        """One member in each row, from that row's 32 bytes of seed: threads change nothing."""
        cdef vector[int] queue, places
        cdef vector[char] picked
        cdef Stream stream
        cdef Py_ssize_t row
        cdef const char* words = seeds
        if orders.shape[1] != self.tree.size or len(seeds) < 32 * orders.shape[0]:
            raise ValueError
        if self.tree.size == 0:
            return
        queue.resize(self.tree.clique_count + 1)
        places.resize(self.tree.largest_clique)
        picked.resize(self.tree.clique_count)
        with nogil:
            for row in range(orders.shape[0]):
                memcpy(&stream, words + 32 * row, 32)
                memset(picked.data(), 0, picked.size())
                self.draw(&orders[row, 0], &stream, queue.data(), places.data(), picked.data())

    cdef int draw(
        self, int* order, Stream* stream, int* queue, int* places, char* picked
    ) except -1 nogil:
        cdef int component, head, end, flower, clique, count, at, other
        cdef const int* vertex_at = self.tree.order.data()
        cdef int* written
        memcpy(order, self.picks.layout.data(), self.tree.size * sizeof(int))
        for component in range(<int>self.picks.roots.size()):
            written = order + self.picks.offsets[component]
            queue[0], head, end = self.picks.roots[component], 0, 1
            while head < end:
                flower = queue[head]
                clique = self.draw_clique(flower, stream)
                count = self.picks.fresh(flower, clique, places)
                for at in range(count - 1, 0, -1):
                    other = below(stream, at + 1)
                    places[at], places[other] = places[other], places[at]
                if self.ratios.is_touched(clique):
                    self.obey_knowledge(flower, clique, places, count, stream)
                if self.picks.forbidden(flower, clique, places, count):
                    continue
                for at in range(count):
                    written[at] = vertex_at[places[at]]
                written += count
                head += 1
                end = self.picks.spread(clique, picked, queue, end)
        return 0

    cdef inline int draw_clique(self, int flower, Stream* stream) except -1 nogil:
        cdef int length = self.nodes.length(flower)
        if length == 1:
            return self.tree.top(flower)
        cdef uint64_t word = next_word(stream)
        cdef double point = <long long>(word >> 11) * 2.0 ** -53, error = self.error(length)
        cdef const double* thresholds = &self.thresholds[self.nodes.start[flower]]
        cdef int at = first_above(thresholds, length, point)
        if thresholds[at] - point < error or (at > 0 and point - thresholds[at - 1] < error):
            with gil:
                at = self.settle(flower, word, lend(stream))
        return self.nodes.row(flower)[at]

    cdef inline double error(self, int length) noexcept nogil:
        """Twice what the roundings in a flower's shares, their sums and one quotient can reach."""
        return (12.0 * length + 2.0 * self.tree.largest_clique + 32) * self.rounding

    def settle(self, int flower, word, further):
        """The entry in which a real number falls whose binary digits are `word`, `further()`, ...

        A further word is drawn only while an exact threshold lies within those known.
        """
        cdef int length = self.nodes.length(flower), low, high, middle
        cdef const double* thresholds = &self.thresholds[self.nodes.start[flower]]
        cdef double point = word / 2 ** 64
        total = self.ratios.clique_sum(flower, length)
        scale = 2 ** 64
        low = first_above(thresholds, length, point - self.error(length))
        while True:
            high = first_above(thresholds, length, point + self.error(length))
            while low < high:
                middle = (low + high) // 2
                if self.ratios.clique_sum(flower, middle + 1) * scale > word * total:
                    high = middle
                else:
                    low = middle + 1
            if self.ratios.clique_sum(flower, low + 1) * scale >= (word + 1) * total:
                return low
            word, scale = word << 64 | further(), scale << 64

    cdef int obey_knowledge(
        self, int flower, int clique, int* places, int count, Stream* stream
    ) except -1 with gil:
        cdef int at
        shuffled = [places[at] for at in range(count)]
        arranged = self.ratios.knowledge.arrange(flower, clique, shuffled, lend(stream))
        for at in range(count):
            places[at] = arranged[at]
        return 0


cdef inline int first_above(const double* ascending, int length, double point) noexcept nogil:
    """The index of the first value above the point, or else the last."""
    cdef int low = 0, half
    while length > 1:
        half = length >> 1
        low += half if ascending[low + half - 1] <= point else 0
        length -= half
    return low
