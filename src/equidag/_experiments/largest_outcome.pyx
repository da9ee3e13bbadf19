"""The outcome that leaves the most members, in polynomial time (docs/algorithm.md).

A clique's term adds g / C(m, j) to each parent set that takes j of its m free vertices. A term at
*level* j has had all sets with fewer than j of them, or all but fewer than j, evaluated. So it adds
at most its *residual* g / C(m, j) to any other set. Levels rise until the residuals add up to less
than the best outcome found.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport exp
from libcpp.algorithm cimport sort
from libcpp.map cimport map as sorted_map
from libcpp.vector cimport vector

from .outcomes cimport Outcomes, Term


@cython.final
cdef class LargestOutcome:
    """All shares are of the target's component, and within the relative `margin` of the truth."""
    cdef Outcomes outcomes
    cdef sorted_map[vector[int], double] evaluated
    cdef double best, margin

    def __init__(self, Outcomes outcomes not None, int target):
        cdef vector[Term] terms
        cdef vector[double] residuals
        cdef vector[int] levels
        cdef double total, largest, residual
        cdef int at, free
        self.outcomes = outcomes
        outcomes.focus(target)
        outcomes.list_terms(terms, False)
        # A logarithm is off by a few roundings of the size's. No term exceeds the outcome that it
        # is part of, so cancelling magnifies that by at most twice the number of terms.
        self.margin = 2.0 ** -45 * (outcomes.log_size + 64) * (terms.size() + 1)
        levels.resize(terms.size())
        for at in range(<int>terms.size()):
            residuals.push_back(
                exp(outcomes.log_share[terms[at].entry] + outcomes.log_factorial[terms[at].free])
            )
        while True:  # each round halves the largest residual
            total = largest = 0
            for residual in residuals:
                total, largest = total + residual, max(largest, residual)
            if total == 0 or total < self.best * (1 - 2 * self.margin):
                break
            for at in range(<int>terms.size()):
                free = terms[at].free
                while residuals[at] > largest / 2:
                    self.evaluate_level(terms[at], levels[at])
                    levels[at] += 1
                    if 2 * levels[at] > free:
                        residuals[at] = 0
                    else:
                        residuals[at] *= <double>levels[at] / (free - levels[at] + 1)

    @property
    def least_share(self):
        """A lower bound that is nearly tight, and needs no long number."""
        return self.best * (1 - self.margin)

    def members(self):
        """The exact number. Call it before the `Outcomes` turn to another target."""
        most = 0
        for outcome in self.evaluated:
            if outcome.second >= self.best * (1 - 2 * self.margin):
                PyErr_CheckSignals()
                self.outcomes.select(outcome.first)
                most = max(most, self.outcomes.members(outcome.first.size()))
        return most

    cdef int evaluate_level(self, Term term, int level) except -1:
        cdef vector[int] stem, free, chosen, few, many
        cdef int at, taken
        self.outcomes.split(term, stem, free)
        for at in range(level):
            chosen.push_back(at)
        while True:
            few, many, taken = stem, stem, 0
            for at in range(term.free):
                if taken < level and chosen[taken] == at:
                    few.push_back(free[at])
                    taken += 1
                else:
                    many.push_back(free[at])
            self.evaluate(few)
            self.evaluate(many)
            if not next_combination(chosen, term.free):
                return 0

    cdef int evaluate(self, vector[int]& parents) except -1:
        cdef double share
        PyErr_CheckSignals()
        sort(parents.begin(), parents.end())
        if not self.evaluated.count(parents):
            self.outcomes.select(parents)
            share = exp(self.outcomes.share(parents.size()).log_value)
            self.evaluated[parents] = share
            self.best = max(self.best, share)
        return 0


cdef bint next_combination(vector[int]& chosen, int among) noexcept:
    cdef int count = chosen.size(), at = count - 1
    while at >= 0 and chosen[at] == among - count + at:
        at -= 1
    if at < 0:
        return False
    chosen[at] += 1
    for at in range(at + 1, count):
        chosen[at] = chosen[at - 1] + 1
    return True
