"""Filling and reading the tables that have a number for each step of a `Lattice`.

Numbers for the two directions of each edge are laid out like `neighbours`: the item u in the row
of v stands for u -> v.
"""

from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport rank_in
from equidag._structure.rows cimport Rows
from equidag._structure.words cimport lowest_bit, poll
from .lattice cimport Cube, Lattice, Subset, left_out, next_members, only, row_of, step_at

import numpy as np

#: Sums of such log weights over any graph stay finite.
LARGEST_SCORE = 1e300
cdef set numpy_numbers = {np.dtype(code).type for code in np.typecodes["AllInteger"] + "ef"}


cdef inline int arc_at(
    Lattice lattice, Rows neighbours, int clique, int head, int column
) noexcept:
    """The arc into a member from the one that has this bit in the numbering of its row."""
    cdef int vertex = lattice.vertex(clique, head)
    cdef int tail = lattice.vertex(clique, column + (column >= head))
    return neighbours.start[vertex] + rank_in(
        neighbours.row(vertex), neighbours.length(vertex), tail
    )


def from_arcs(Lattice lattice not None, Rows neighbours not None, const double[::1] by_arc):
    """For each step, the sum over the arcs that it makes."""
    table = np.empty(lattice.step_count)
    cdef double[::1] view = table
    cdef vector[double] row
    cdef Cube cube
    cdef int clique, member, column
    cdef int64_t at, first
    cdef double term
    if by_arc.shape[0] != <Py_ssize_t>neighbours.items.size():
        raise ValueError
    row.resize(only(lattice.tree.largest_clique) // 2)
    for clique in range(lattice.tree.clique_count):
        cube = lattice.cube(clique)
        for member in range(cube.width):
            PyErr_CheckSignals()
            for column in range(cube.width - 1):
                term = by_arc[arc_at(lattice, neighbours, clique, member, column)]
                for at in range(only(column)):
                    row[only(column) + at] = row[at] + term
            first = cube.first_step + row_of(&cube, member)
            for at in range(left_out(&cube, member), only(cube.width - 1)):
                view[first + at] = row[at]
    return table


def to_arcs(Lattice lattice not None, Rows neighbours not None, const double[::1] table):
    """For each arc, the sum over the steps that make it."""
    by_arc = np.zeros(neighbours.items.size())
    cdef double[::1] view = by_arc
    cdef vector[double] row
    cdef Cube cube
    cdef int clique, member, column
    cdef int64_t at, first
    cdef double total
    lattice.check(table)
    row.resize(only(lattice.tree.largest_clique) // 2)
    for clique in range(lattice.tree.clique_count):
        cube = lattice.cube(clique)
        for member in range(cube.width):
            PyErr_CheckSignals()
            first = cube.first_step + row_of(&cube, member)
            for at in range(only(cube.width - 1)):
                row[at] = table[first + at] if at >= left_out(&cube, member) else 0
            for column in range(cube.width - 2, -1, -1):
                total = 0
                for at in range(only(column)):
                    total += row[only(column) + at]
                    row[at] += row[only(column) + at]
                view[arc_at(lattice, neighbours, clique, member, column)] += total
    return by_arc


cdef list items_of(Lattice lattice, int clique, tuple items):
    return [items[lattice.vertex(clique, member)] for member in range(lattice.tree.width[clique])]


cdef frozenset with_subset(list outer, list members, Subset subset):
    cdef list chosen = outer.copy()
    while subset:
        chosen.append(members[lowest_bit(subset)])
        subset &= subset - 1
    return frozenset(chosen)


def add_scores(
    Lattice lattice not None, double[::1] table, tuple items, Rows outer not None, score, vet
):
    """Add `score(item, frozenset of items)` to each step that is not -inf.

    `items` has an object for each vertex, and `outer` its parents outside its component. What is
    no ordinary float or int is replaced by `vet(item, parents, value)`.
    """
    cdef Cube cube
    cdef int clique, member
    cdef Subset before, rest
    cdef int64_t step
    cdef double number, largest = LARGEST_SCORE
    cdef list members, shared = []
    lattice.check(table)
    if len(items) != lattice.tree.size:
        raise ValueError
    for clique in range(lattice.tree.clique_count):
        cube, members = lattice.cube(clique), items_of(lattice, clique, items)
        if not cube.inherited:
            shared = [items[parent] for parent in outer[lattice.vertex(clique, 0)]]
        for before in range(cube.full):
            PyErr_CheckSignals()
            parents, rest = None, next_members(&cube, before)
            while rest:
                member, rest = lowest_bit(rest), rest & (rest - 1)
                step = cube.first_step + step_at(&cube, member, before)
                if table[step] == -INFINITY:
                    continue
                if parents is None:
                    parents = with_subset(shared, members, before)
                value = score(members[member], parents)
                number = as_double(value)
                if not (fabs(number) <= largest or number == -INFINITY):
                    number = vet(members[member], parents, value)
                table[step] += number


cdef inline double as_double(value) except? -1:
    """NaN unless it is a plain number."""
    cdef int overflow = 0
    cdef double number
    if type(value) is int:
        number = PyLong_AsLongLongAndOverflow(value, &overflow)
        return NAN if overflow else number
    return <double>value if isinstance(value, float) or type(value) in numpy_numbers else NAN


def centre(Lattice lattice not None, double[::1] table):
    """Lower the steps of each vertex so that the greatest is 0, and return by how much.

    A member takes one step for each vertex, so this changes all alike, and keeps sums precise.
    """
    greatest = np.full(lattice.tree.size, -INFINITY)
    cdef double[::1] view = greatest
    cdef Cube cube
    cdef int clique, member, vertex
    cdef int64_t at, first
    cdef int lowering
    lattice.check(table)
    for lowering in range(2):
        for clique in range(lattice.tree.clique_count):
            PyErr_CheckSignals()
            cube = lattice.cube(clique)
            for member in range(cube.width):
                vertex = lattice.vertex(clique, member)
                first = cube.first_step + row_of(&cube, member)
                for at in range(first + left_out(&cube, member), first + only(cube.width - 1)):
                    if not lowering:
                        view[vertex] = max(view[vertex], table[at])
                    elif view[vertex] > -INFINITY:
                        table[at] -= view[vertex]
    return greatest


def by_parents(
    Lattice lattice not None, const double[::1] table, int place, tuple items, list outer,
    double floor,
):
    """{frozenset of items: number} for the steps of one vertex whose number is above `floor`."""
    cdef CliqueTree tree = lattice.tree
    cdef vector[int] holders
    cdef Cube cube
    cdef int clique, member
    cdef Subset before
    cdef double number
    cdef dict found = {}
    lattice.check(table)
    if not 0 <= place < tree.size or len(items) != tree.size:
        raise ValueError
    lattice.list_holders(place, holders)
    for clique in holders:
        cube, members = lattice.cube(clique), items_of(lattice, clique, items)
        member = rank_in(tree.members(clique), cube.width, place)
        for before in range(cube.full):
            poll(before)
            if next_members(&cube, before) & only(member):
                number = table[cube.first_step + step_at(&cube, member, before)]
                if number > floor:
                    found[with_subset(outer, members, before)] = number
    return found
