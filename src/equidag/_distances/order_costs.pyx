"""The exact sum of whole-number costs over all orders of one term of the counting sum."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport rank_in
from equidag._structure.words cimport lowest_bit, poll
from equidag._weights.lattice cimport Cube, Lattice, Subset, only, step_at

#: The costs of all orders of a larger clique might not fit a `Long`. Its steps fit no memory.
cdef enum:
    WIDEST = 29

cdef struct Long:
    uint64_t low, high

# The orders of a subset, and the sum of their costs.
cdef struct Cell:
    Long orders, costs


cdef inline void add(Long* total, Long term) noexcept:
    total.low += term.low
    total.high += term.high + (total.low < term.low)


cdef inline Long times(Long value, uint64_t factor) noexcept:
    """For a factor below 2**32."""
    cdef uint64_t middle = (value.low >> 32) * factor + ((value.low << 32 >> 32) * factor >> 32)
    return Long(value.low * factor, value.high * factor + (middle >> 32))


def cost_of_orders(Lattice lattice not None, const double[::1] table, int flower, int node):
    """Over the orders of a node beyond the flower's stem that take no step of -inf.

    The steps that end in a set belong to the clique that introduced its last member.
    """
    cdef CliqueTree tree = lattice.tree
    cdef vector[int] fresh = tree.beyond_stem(flower, node), stem = tree.stem_of(flower)
    cdef vector[Cell] cells
    cdef int member[WIDEST]
    cdef int last, at, owner, place
    cdef Subset subset, rest, in_stem, bits
    cdef int64_t step
    cdef Cube cube
    cdef Cell* before
    lattice.check(table)
    if fresh.size() > WIDEST:
        raise MemoryError
    cells.resize(only(fresh.size()))
    cells[0].orders.low = 1
    for last in range(<int>fresh.size()):
        owner = tree.home[max(fresh[last], stem.back() if stem.size() else 0)]
        cube, in_stem = lattice.cube(owner), 0
        for place in stem:
            in_stem |= only(rank_in(tree.members(owner), cube.width, place))
        for at in range(last + 1):
            member[at] = rank_in(tree.members(owner), cube.width, fresh[at])
        for subset in range(only(last), only(last + 1)):
            poll(subset)
            rest, bits = subset, in_stem
            while rest:
                bits, rest = bits | only(member[lowest_bit(rest)]), rest & (rest - 1)
            rest = subset
            while rest:
                at, rest = lowest_bit(rest), rest & (rest - 1)
                step = cube.first_step + step_at(&cube, member[at], bits ^ only(member[at]))
                if table[step] != -INFINITY:
                    before = &cells[subset ^ only(at)]
                    add(&cells[subset].orders, before.orders)
                    add(&cells[subset].costs, before.costs)
                    add(&cells[subset].costs, times(before.orders, <int64_t>table[step]))
    return <object>cells.back().costs.high << 64 | <object>cells.back().costs.low
