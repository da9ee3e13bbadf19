"""The share of the total weight that takes each step: `PathSums` run backwards, from the roots.

Shares are only ever added, so one that is ruled out is exactly zero.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp
from libc.string cimport memcpy
from libcpp.algorithm cimport fill_n
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.words cimport lowest_bit, poll
from .lattice cimport Cube, Lattice, Subset, next_members, only, step_at
from .path_sums cimport PathSums

import numpy as np


def step_shares(PathSums sums not None):
    """By step. From sums that are `greatest`: 1 if a member of any weight takes it, else 0."""
    if sums.dead_end >= 0:
        raise ValueError
    shares = np.zeros(sums.lattice.step_count)
    cdef BackwardPass backward = BackwardPass(sums)
    cdef double[::1] view = shares
    cdef Cube cube
    cdef int clique
    for clique in range(sums.tree.clique_count):
        poll(clique)
        cube = sums.lattice.cube(clique)
        backward.visit(&cube, &view[cube.first_step])
    return shares


@cython.final
cdef class BackwardPass:
    """`passing` is laid out like the cells: the share of each subset and of each jump."""
    cdef PathSums sums
    cdef Lattice lattice
    cdef CliqueTree tree
    cdef vector[double] passing, taken
    cdef double[::1] by_step

    def __init__(self, PathSums sums not None):
        self.sums, self.lattice, self.tree = sums, sums.lattice, sums.tree
        self.passing.resize(sums.cells.size())
        self.by_step = np.zeros(self.lattice.most_steps + 1)  # no memory until written

    cdef inline double* at_node(self, int node) noexcept:
        return self.passing.data() + self.lattice.cell_start[node]

    cdef inline double part(self, double passing, double option, double total) noexcept:
        if passing == 0 or option == -INFINITY:
            return 0
        return 1 if self.sums.greatest else passing * exp(option - total)

    cdef int visit(self, const Cube* cube, double* shares) except -1:
        cdef const int* separators = self.lattice.separators.row(cube.clique)
        cdef int count = self.lattice.separators.length(cube.clique), index
        cdef double* passing = self.at_node(cube.clique)
        cdef double entering = 0
        cdef Subset at
        if not cube.inherited:
            passing[0] = 1
        # Every member enters once. Making that exact keeps rounding from growing with the depth.
        for at in range(cube.first_new):
            entering += passing[at]
        for at in range(cube.first_new):
            passing[at] /= entering
        for index in range(count):
            self.sums.add_closing(cube, separators[index], &self.by_step[0])
        self.follow_paths(cube, &self.by_step[0], shares)
        if count == 0:
            return 0
        memcpy(&self.by_step[0], shares, cube.step_count * sizeof(double))
        for index in range(count - 1, -1, -1):
            self.hand_down(separators[index], self.completing(cube, separators[index]))
            self.count_jumps_as_steps(cube, separators[index])
        fill_n(&self.by_step[0], cube.step_count, 0.0)
        return 0

    cdef int follow_paths(self, const Cube* cube, const double* closing, double* shares) except -1:
        cdef const double* cells = self.sums.cells.data() + cube.first_cell
        cdef const double* weights = &self.sums.weights[cube.first_step]
        cdef const int* separators = self.lattice.separators.row(cube.clique)
        cdef int count = self.lattice.separators.length(cube.clique), done = 0, member
        cdef double* passing = self.at_node(cube.clique)
        cdef double* jumping
        cdef const double* jumps
        cdef Subset before, after, rest, start, at
        for before in range(cube.full):
            poll(before)
            if done < count and self.lattice.subset[separators[done]] == before:
                jumps, jumping = self.sums.jumps(separators[done]), self.at_node(separators[done])
                start, at, done = 0, 0, done + 1
                while start != before:
                    jumping[at] = self.part(passing[start], jumps[at] + cells[before], cells[start])
                    passing[before] += jumping[at]
                    start, at = (start - before) & before, at + 1
            rest = next_members(cube, before) if passing[before] else 0
            while rest:
                member, rest = lowest_bit(rest), rest & (rest - 1)
                at, after = step_at(cube, member, before), before | only(member)
                shares[at] = self.part(
                    passing[before], weights[at] + closing[at] + cells[after], cells[before]
                )
                passing[after] += shares[at]
        return 0

    cdef double completing(self, const Cube* cube, int separator) noexcept:
        """The share that completes a separator by a step, or by a jump to a larger one."""
        cdef Subset target = self.lattice.subset[separator], after = target, rest
        cdef double total = 0
        cdef int member
        while after <= cube.full:
            rest = target
            while rest:
                member, rest = lowest_bit(rest), rest & (rest - 1)
                total += self.by_step[step_at(cube, member, after ^ only(member))]
            after = (after + 1) | target
        return total

    cdef int hand_down(self, int separator, double completed) except -1:
        """A clique is entered at the whole separator unless a jump enters it and no sibling."""
        cdef const int* cliques = self.tree.children.row(separator)
        cdef int count = self.tree.children.length(separator), index
        cdef Subset at, whole = only(self.tree.width[separator]) - 1
        cdef const double* jumping = self.at_node(separator)
        cdef const double* below = self.sums.below(separator)
        cdef double* passing
        cdef double earlier = completed, later = 0
        self.taken.assign(count, 0)
        for index in range(count):
            PyErr_CheckSignals()
            passing = self.at_node(cliques[index])
            for at in range(whole):
                passing[at] = self.part(
                    jumping[at], self.sums.taking_over(cliques[index], at), below[at]
                )
                self.taken[index] += passing[at]
            passing[whole] = earlier
            earlier += self.taken[index]
        for index in range(count - 1, -1, -1):
            self.at_node(cliques[index])[whole] += later
            later += self.taken[index]
        return 0

    cdef void count_jumps_as_steps(self, const Cube* cube, int separator) noexcept:
        """For the smaller separators that they pass: the reverse of `PathSums.weigh_jumps`."""
        cdef Subset at, target = self.lattice.subset[separator], before = 0
        cdef double* jumping = self.at_node(separator)
        cdef int member
        for at in range(only(self.tree.width[separator]) - 1):
            member = lowest_bit(target & ~before)
            jumping[at | (at + 1)] += jumping[at]
            if before | only(member) >= cube.first_new:
                self.by_step[step_at(cube, member, before)] += jumping[at]
            before = (before - target) & target
