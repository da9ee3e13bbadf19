"""For many pairs of a centre and a partner, their effects summed up over parent sets and runs."""

cimport cython
from libc.math cimport INFINITY, fabs, isnan
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from equidag._structure.records cimport Records
from equidag._structure.words cimport poll

import numpy as np

cdef struct Pair:
    int centre, partner
    # Under how many parent sets it has an effect: in all, and in the present run.
    Py_ssize_t hits, run_hits
    double share, low, mean, high, least, error
    double seen  # the weight of the runs in which it has one
    double ends[2]  # of the present run: the least lower one, and the greatest upper one negated

cdef struct End:
    double value, weight


cdef inline double lesser(double one, double other) noexcept:
    """An unknown effect makes the bounds unknown."""
    return one if one <= other or isnan(one) else other


@cython.final
cdef class Tally:
    """Of the runs it keeps only the `room` outermost on each side, which hold the interval."""

    cdef int room
    cdef Records places
    cdef vector[Pair] pairs
    cdef vector[End] tails  # for each pair and side, `room` ascending ones
    cdef vector[Py_ssize_t] set_counts, run_set_counts
    cdef vector[int] in_run

    def __init__(self, int size, int room):
        self.room, self.places = room, Records.__new__(Records)
        self.places.reset(1)
        self.set_counts.resize(size)
        self.run_set_counts.resize(size)

    def add(
        self, const int[:, ::1] sets, const double[::1] weights, const int[::1] owners,
        const int[::1] partners, const double[:, :] found,
    ):
        """Each set begins with its centre. `found` has lines for the effects, their errors and the
        margins of their intervals, with a column for each partner; `owners` has that one's set.
        """
        cdef Py_ssize_t at
        cdef double effect, weight, margin
        cdef Pair* pair
        cdef int place
        if not (found.shape[0] == 3 and found.shape[1] == owners.shape[0] == partners.shape[0]):
            raise ValueError
        for at in range(sets.shape[0]):
            self.set_counts[sets[at, 0]] += 1
            self.run_set_counts[sets[at, 0]] += 1
        for at in range(owners.shape[0]):
            poll(at)
            place = self.place_of(sets[owners[at], 0], partners[at])
            pair, weight = &self.pairs[place], weights[owners[at]]
            effect, margin = found[0, at], found[2, at]
            if not pair.run_hits:
                self.in_run.push_back(place)
                pair.ends[0] = pair.ends[1] = INFINITY
            pair.hits += 1
            pair.run_hits += 1
            pair.share += weight
            pair.mean += weight * effect
            pair.error += weight * found[1, at]
            pair.low, pair.high = lesser(pair.low, effect), -lesser(-pair.high, -effect)
            pair.least = lesser(pair.least, fabs(effect))
            pair.ends[0] = lesser(pair.ends[0], effect - margin)
            pair.ends[1] = lesser(pair.ends[1], -effect - margin)

    cdef inline int place_of(self, int centre, int partner) except -1:
        cdef uint64_t code = <uint64_t>centre << 32 | <uint64_t>partner
        cdef int place = self.places.add(&code)
        cdef Pair* pair
        if <size_t>place == self.pairs.size():
            self.pairs.resize(place + 1)
            pair = &self.pairs.back()
            pair.centre, pair.partner = centre, partner
            pair.low, pair.high, pair.least = INFINITY, -INFINITY, INFINITY
            self.tails.resize(2 * self.room * self.pairs.size(), End(INFINITY, 0))
        return place

    def end_run(self, double weight):
        """What was added since the last call is one run."""
        cdef int place, side
        cdef double end
        cdef Pair* pair
        for place in self.in_run:
            poll(place)
            pair = &self.pairs[place]
            for side in range(2):
                end = -INFINITY if isnan(pair.ends[side]) else pair.ends[side]
                if pair.run_hits < self.run_set_counts[pair.centre]:
                    end = min(end, 0.0)
                self.keep(place, side, End(end, weight))
            pair.seen, pair.run_hits = pair.seen + weight, 0
        self.in_run.clear()
        self.run_set_counts.assign(self.run_set_counts.size(), 0)

    cdef inline End* tail(self, int place, int side) noexcept:
        return self.tails.data() + (2 * <size_t>place + side) * self.room

    cdef inline void keep(self, int place, int side, End end) noexcept:
        cdef End* tail = self.tail(place, side)
        cdef int at = self.room
        while at > 0 and end.value < tail[at - 1].value:
            at -= 1
            if at + 1 < self.room:
                tail[at + 1] = tail[at]
        if at < self.room:
            tail[at] = end

    cdef double quantile(self, int place, int side, double share) noexcept:
        """The runs in which the pair has no effect stand at 0."""
        cdef End* tail = self.tail(place, side)
        cdef double below = 0, unseen = 1 - self.pairs[place].seen
        cdef int at
        for at in range(self.room):
            if tail[at].value > 0 and below + unseen >= share:
                return 0
            below += tail[at].weight
            if below + (unseen if tail[at].value > 0 else 0.0) >= share:
                return tail[at].value
        return 0

    def summary(self, double tail_share):
        """(the centres and partners, whether some set gives each pair no effect, and lines of the
        share, low, mean, high, least and error over the other sets, and of the interval's ends)
        """
        cdef Py_ssize_t count = self.pairs.size(), at
        ends, some = np.empty((2, count), np.int32), np.empty(count, np.uint8)
        lines = np.empty((8 if self.room else 6, count))
        cdef int[:, ::1] nodes = ends
        cdef unsigned char[::1] lacks = some
        cdef double[:, ::1] cells = lines
        cdef Pair* pair
        for at in range(count):
            poll(at)
            pair = &self.pairs[at]
            nodes[0, at], nodes[1, at] = pair.centre, pair.partner
            lacks[at] = pair.hits < self.set_counts[pair.centre]
            cells[0, at], cells[1, at], cells[2, at] = pair.share, pair.low, pair.mean
            cells[3, at], cells[4, at], cells[5, at] = pair.high, pair.least, pair.error
            if self.room:
                cells[6, at] = self.quantile(at, 0, tail_share) + 0.0  # never -0.0
                cells[7, at] = 0.0 - self.quantile(at, 1, tail_share)
        return ends, some.view(bool), lines
