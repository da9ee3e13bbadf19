"""The summed, or the greatest, weight of the paths through a `Lattice`, as logarithms.

The cell of a subset holds the weight of all ways to go on from it in the clique's subtree. What
hangs on a separator is charged to the move that completes the separator: that is a step's
*closing* weight. So nothing is subtracted or divided, and a zero weight needs no special case.

A member enters each clique once. So the cells at which it can are used relative to their greatest,
the clique's *scale*, which keeps them small in a graph of any size. The scales add up to the total.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp, log, log1p
from libcpp.algorithm cimport fill_n

from equidag._structure.words cimport lowest_bit, poll
from .lattice cimport Cube, Lattice, Subset, next_members, only, step_at

import numpy as np


cdef inline double either(double one, double other, bint greatest) noexcept nogil:
    cdef double high = max(one, other), low = min(one, other)
    return high if greatest or low == -INFINITY else high + log1p(exp(low - high))


cdef inline double any_of(const double* options, int count, bint greatest) noexcept nogil:
    cdef double option, high = -INFINITY, total = 0
    for option in options[:count]:
        high = max(high, option)
    if greatest or high == -INFINITY:
        return high
    for option in options[:count]:
        if option > -INFINITY:
            total += 1 if option == high else exp(option - high)
    return high if total == 1 else high + log(total)


@cython.final
cdef class PathSums:
    """`dead_end` is a clique whose subtree has no path of any weight, or else -1. With one, the
    tables are unfinished.
    """

    def __init__(self, Lattice lattice not None, const double[::1] weights, bint greatest):
        cdef Cube cube
        cdef int clique, separator
        cdef double cell
        lattice.check(weights)
        self.lattice, self.tree = lattice, lattice.tree
        self.weights, self.greatest, self.dead_end = weights, greatest, -1
        self.scale = self.scales = np.zeros(self.tree.clique_count)
        self.cells.assign(lattice.cell_start.back(), -INFINITY)
        self.siblings.resize(self.tree.clique_count)
        cdef double[::1] scratch = np.zeros(lattice.most_steps + 1)  # no memory until written
        cdef double* closing = &scratch[0]
        for clique in range(self.tree.clique_count - 1, -1, -1):
            poll(clique)
            cube = lattice.cube(clique)
            for separator in lattice.separators.row(clique)[:lattice.separators.length(clique)]:
                self.weigh_below(separator)
                self.weigh_jumps(&cube, separator, closing)
                self.add_closing(&cube, separator, closing)
            self.weigh_paths(&cube, closing)
            if lattice.separators.length(clique):
                fill_n(closing, cube.step_count, 0.0)
            self.scale[clique] = -INFINITY
            for cell in (self.cells.data() + cube.first_cell)[:cube.first_new]:
                self.scale[clique] = max(self.scale[clique], cell)
            if self.scale[clique] == -INFINITY:
                self.dead_end = clique
                return

    cdef int weigh_below(self, int separator) except -1:
        cdef const int* cliques = self.tree.children.row(separator)
        cdef int count = self.tree.children.length(separator), index
        cdef Subset at, whole = only(self.tree.width[separator]) - 1
        cdef double* below = self.below(separator)
        cdef double earlier = 0, later = 0
        for index in range(count):
            self.siblings[cliques[index]] = earlier
            earlier += self.entered(cliques[index], whole)
        below[whole] = earlier
        for index in range(count - 1, -1, -1):
            PyErr_CheckSignals()
            self.siblings[cliques[index]] += later
            later += self.entered(cliques[index], whole)
            for at in range(whole):
                below[at] = either(below[at], self.taking_over(cliques[index], at), self.greatest)
        return 0

    cdef int weigh_jumps(self, const Cube* cube, int separator, const double* closing) except -1:
        """A jump completes the same smaller separators as steps would, in ascending order."""
        cdef Subset at, whole = only(self.tree.width[separator]) - 1
        cdef Subset target = self.lattice.subset[separator], before = target
        cdef double* jumps = self.jumps(separator)
        cdef int member
        jumps[whole] = 0
        for at in range(whole - 1, -1, -1):
            before = (before - 1) & target
            member = lowest_bit(target & ~before)
            jumps[at] = jumps[at | (at + 1)]
            if before | only(member) >= cube.first_new:
                jumps[at] += closing[step_at(cube, member, before)]
        for at in range(whole):
            jumps[at] += self.below(separator)[at]
        return 0

    cdef int add_closing(self, const Cube* cube, int separator, double* closing) except -1:
        cdef Subset target = self.lattice.subset[separator], after = target, rest
        cdef double passed = self.passed(separator)
        cdef int member
        PyErr_CheckSignals()
        while after <= cube.full:
            rest = target
            while rest:
                member, rest = lowest_bit(rest), rest & (rest - 1)
                closing[step_at(cube, member, after ^ only(member))] += passed
            after = (after + 1) | target
        return 0

    cdef int weigh_paths(self, const Cube* cube, const double* closing) except -1:
        cdef double* cells = self.cells.data() + cube.first_cell
        cdef const double* weights = &self.weights[cube.first_step]
        cdef const int* separators = self.lattice.separators.row(cube.clique)
        cdef int waiting = self.lattice.separators.length(cube.clique), member, count
        cdef double options[64]
        cdef const double* jumps
        cdef Subset before, rest, start, at
        cells[cube.full] = 0
        for before in range(cube.full - 1, -1, -1):
            poll(before)
            options[0], count, rest = cells[before], 1, next_members(cube, before)
            while rest:
                member, rest = lowest_bit(rest), rest & (rest - 1)
                at = step_at(cube, member, before)
                options[count] = weights[at] + closing[at] + cells[before | only(member)]
                count += 1
            cells[before] = any_of(options, count, self.greatest)
            if waiting and self.lattice.subset[separators[waiting - 1]] == before:
                waiting -= 1
                jumps, start, at = self.jumps(separators[waiting]), 0, 0
                while start != before:
                    cells[start] = either(cells[start], jumps[at] + cells[before], self.greatest)
                    start, at = (start - before) & before, at + 1
        return 0
