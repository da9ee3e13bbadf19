"""The one pass over two graphs on the same vertices that sets their marks side by side."""

from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.rows cimport Rows
from equidag._structure.words cimport count_bits, poll

# The mark of a pair a < b is a sum of these. The other graph's stands in the next four bits.
cdef enum:
    HEAD_AT_B = 1
    HEAD_AT_A = 2
    JOINED = 4
    OTHER = 4

#: How each mark is written from a to b.
SPELLINGS = ("", "", "", "", "--", "->", "<-", "<->")


def mark_counts(Adjacency one not None, Adjacency other not None, list differing=None):
    """(pairs whose marks differ, edges, arrowheads). The last two are (in both, in one, in other).

    `differing` gets (a, b, the mark in one, that in other) for each of the first, with a < b.
    """
    cdef vector[uint8_t] marks
    cdef vector[int] partners
    cdef int64_t shd = 0, edges = 0, other_edges = 0, shared_edges = 0, shared_heads = 0
    cdef int vertex, partner, own, others
    if one.size != other.size:
        raise ValueError
    cdef Rows neighbours = one.neighbours(), other_neighbours = other.neighbours()
    marks.resize(one.size)
    for vertex in range(one.size):
        poll(vertex)
        add(one.children, vertex, JOINED | HEAD_AT_B, marks, partners)
        add(one.parents, vertex, JOINED | HEAD_AT_A, marks, partners)
        add(neighbours, vertex, JOINED, marks, partners)
        add(other.children, vertex, (JOINED | HEAD_AT_B) << OTHER, marks, partners)
        add(other.parents, vertex, (JOINED | HEAD_AT_A) << OTHER, marks, partners)
        add(other_neighbours, vertex, JOINED << OTHER, marks, partners)
        for partner in partners:
            own, others = marks[partner] & ((1 << OTHER) - 1), marks[partner] >> OTHER
            marks[partner] = 0
            shd += own != others
            edges += own != 0
            other_edges += others != 0
            shared_edges += own & others != 0
            shared_heads += count_bits(own & others & ~JOINED)
            if differing is not None and own != others:
                differing.append((vertex, partner, own, others))
        partners.clear()
    return shd, (shared_edges, edges, other_edges), (shared_heads, one.arc_count, other.arc_count)


cdef inline int add(
    Rows rows, int vertex, int mark, vector[uint8_t]& marks, vector[int]& partners
) except -1:
    cdef int partner
    for partner in rows.row(vertex)[:rows.length(vertex)]:
        if partner > vertex:
            if not marks[partner]:
                partners.push_back(partner)
            marks[partner] |= mark
    return 0
