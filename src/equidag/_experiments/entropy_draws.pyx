"""The entropy of a target's outcome, as an exact part less a small one that is drawn.

A term spreads its share u of the members over parent sets by q: the number of free vertices is
uniform, and then the set. The entropy is the sum of copies * u * (entropy of q - log u), less the
mean entropy of the two sums in `Outcomes`: of which flower and which node gave the set.
"""

from libc.math cimport exp, log
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport merge, upper_bound
from libcpp.vector cimport vector

from equidag._members.stream cimport Stream, below, uniform
from equidag._structure.words cimport poll
from .outcomes cimport Outcomes, Sum, Term


cdef double own_entropy(
    Outcomes outcomes, const vector[Term]& terms, vector[double]& shares
) except? -1:
    """The exact part, in nats. `shares` gets each term's u."""
    cdef vector[double] spread
    cdef double running = 0, total = 0, log_share
    cdef int free, at
    for at in range(<int>terms.size()):
        for free in range(<int>spread.size(), terms[at].free + 1):
            running += outcomes.log_factorial[free]
            spread.push_back(outcomes.log_factorial[free + 1] - 2 * running / (free + 1))
        free = terms[at].free
        log_share = outcomes.log_share[terms[at].entry] + outcomes.log_factorial[free + 1]
        shares.push_back(exp(log_share))
        total += outcomes.tree.copies(terms[at].node) * shares[at] * (spread[free] - log_share)
    return total


def most_entropy(Outcomes outcomes not None, int target):
    """An upper bound in bits. The cliques' terms add up to at least each outcome, and none of them
    exceeds it.
    """
    cdef vector[Term] terms
    cdef vector[double] shares
    outcomes.focus(target)
    outcomes.list_terms(terms, False)
    return own_entropy(outcomes, terms, shares) / log(2.0)


def draw_entropy(Outcomes outcomes not None, int target, const uint64_t[::1] seed, double[::1] out):
    """Fill `out` with independent, unbiased estimates in bits."""
    cdef vector[Term] terms
    cdef vector[double] shares, thresholds
    cdef vector[int] stem, free, parents
    cdef Stream stream = Stream(seed[0], seed[1], seed[2], seed[3])
    cdef double total = 0
    cdef int at, item, wanted, taken
    cdef Py_ssize_t draw
    cdef Sum outcome
    outcomes.focus(target)
    outcomes.list_terms(terms, True)
    cdef double exact = own_entropy(outcomes, terms, shares)
    for at in range(<int>terms.size()):
        total += shares[at] if outcomes.tree.is_clique(terms[at].node) else 0
        thresholds.push_back(total)
    for draw in range(out.shape[0]):
        poll(draw)
        at = upper_bound(thresholds.begin(), thresholds.end(), uniform(&stream) * total) - (
            thresholds.begin()
        )
        outcomes.split(terms[at], stem, free)
        wanted, taken = below(&stream, terms[at].free + 1), 0
        for item in range(terms[at].free):
            free[taken] = free[item]
            taken += <int>below(&stream, terms[at].free - item) < wanted - taken
        parents.resize(stem.size() + wanted)
        merge(stem.begin(), stem.end(), free.begin(), free.begin() + wanted, parents.begin())
        outcomes.select(parents)
        outcome = outcomes.share(parents.size())
        # Only cliques are drawn from, so the set came up too often by what separators take off.
        out[draw] = (exact - total * outcome.kept * outcome.entropy) / log(2.0)
