"""Reading the steps of one vertex from a table, without making a set of each one's parents."""

from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport rank_in
from equidag._structure.words cimport poll
from .lattice cimport Cube, Lattice, Subset, left_out, only, row_of, step_at


cdef vector[int] holders_of(Lattice lattice, const double[::1] table, int place) except *:
    cdef vector[int] holders
    lattice.check(table)
    if not 0 <= place < lattice.tree.size:
        raise IndexError(place)
    lattice.list_holders(place, holders)
    return holders


def stretches(Lattice lattice not None, const double[::1] table, int place):
    """The (start, end) of its steps in each clique that holds it."""
    cdef vector[int] holders = holders_of(lattice, table, place)
    cdef Cube cube
    cdef int clique, member
    found = []
    for clique in holders:
        cube = lattice.cube(clique)
        member = rank_in(lattice.tree.members(clique), cube.width, place)
        first = cube.first_step + row_of(&cube, member)
        found.append((first + left_out(&cube, member), first + only(cube.width - 1)))
    return found


def by_stars(Lattice lattice not None, const double[::1] table, int place, stars):
    """For each pair (parents, children) of lists of places, the sum over the steps that have all
    those parents and none of those children.
    """
    cdef CliqueTree tree = lattice.tree
    cdef vector[int] holders = holders_of(lattice, table, place), parents, children
    cdef Cube cube
    cdef int clique, member, other
    cdef Subset needed, free, chosen, found
    cdef double total
    sums = []
    for parents, children in stars:
        total = 0
        for clique in holders:
            poll(clique)
            needed = 0
            for other in parents:
                found = bit_of(tree, clique, other)
                needed = needed | found if found else -1
                if needed < 0:
                    break
            if needed < 0:
                continue
            cube = lattice.cube(clique)
            member = rank_in(tree.members(clique), cube.width, place)
            free = cube.full & ~needed & ~only(member)
            for other in children:
                free &= ~bit_of(tree, clique, other)
            chosen = free
            while needed | chosen | only(member) >= cube.first_new:
                poll(chosen)
                total += table[cube.first_step + step_at(&cube, member, needed | chosen)]
                if not chosen:
                    break
                chosen = (chosen - 1) & free
        sums.append(total)
    return sums


cdef inline Subset bit_of(CliqueTree tree, int clique, int place) noexcept:
    """0 if the clique lacks the place."""
    cdef int at = rank_in(tree.members(clique), tree.width[clique], place)
    return only(at) if at < tree.width[clique] and tree.members(clique)[at] == place else 0
