"""The members of a class as paths through the subsets of its cliques.

A member orders each clique, which is a path from a subset to the whole clique. It has two moves:

- A *step* from the subset A adds a vertex whose parents in the component are exactly A.
- A *jump* from A goes to a separator below the clique that strictly contains A: the next vertex
  lies in the subtree of one clique on that separator. That clique is *entered* at A, and its own
  path orders the rest of the separator.

A root is entered at the empty set, and a clique that no jump enters at the whole separator above
it. The first move must leave that separator. Every separator below holds a vertex that the clique
introduced, so from then on no vertex outside the subtree can be a parent, and subtrees are
independent. Different paths are different members, and each pair of a vertex and a parent set is
one step of one clique. Tables of weights and of probabilities are laid out by step. Stored pickles
hold such tables, so the numbering of steps is fixed.
"""

cimport cython
from libc.math cimport ldexp
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport rank_in
from equidag._structure.rows cimport empty_rows
from equidag._structure.words cimport poll

import numpy as np

cdef enum:
    WIDEST = 40  # far past any memory, and no sum of steps overflows


def clique_work(CliqueTree tree not None):
    """For each clique, its steps, and again those that complete each separator below it."""
    work = np.empty(tree.clique_count)
    cdef double[::1] view = work
    cdef int clique, separator, width, inherited
    for clique in range(tree.clique_count):
        poll(clique)
        width, inherited = tree.width[clique], tree.stem_width(clique)
        view[clique] = ldexp(width - ldexp(inherited, inherited - width), width - 1)
        for separator in tree.children.row(clique)[:tree.children.length(clique)]:
            view[clique] += ldexp(tree.width[separator], width - tree.width[separator])
    return work


@cython.final
cdef class Lattice:
    """A clique has a *cell* for each subset, and a separator two. `subset` is a separator within
    the clique above it, and `separators` lists those of a clique by it, so after their subsets.
    """

    def __init__(self, CliqueTree tree not None):
        cdef int node, width, inherited
        cdef int64_t steps
        if tree.largest_clique > WIDEST:
            raise MemoryError
        self.tree = tree
        self.cell_start.assign(1, 0)
        self.step_start.assign(1, 0)
        self.subset.resize(tree.node_count)
        self.separators = empty_rows(tree.clique_count)
        for node in range(tree.node_count):
            poll(node)
            width = tree.width[node]
            if not tree.is_clique(node):
                self.cell_start.push_back(self.cell_start.back() + 2 * only(width))
                continue
            inherited = tree.stem_width(node)
            steps = (width * only(width) - inherited * only(inherited)) // 2
            self.cell_start.push_back(self.cell_start.back() + only(width))
            self.step_start.push_back(self.step_start.back() + steps)
            self.most_steps = max(self.most_steps, steps)
            self.sort_separators(node)
        self.step_count = self.step_start.back()

    cdef int sort_separators(self, int clique) except -1:
        cdef CliqueTree tree = self.tree
        cdef vector[pair[Subset, int]] found
        cdef int separator, place, at
        for separator in tree.children.row(clique)[:tree.children.length(clique)]:
            for place in tree.members(separator)[:tree.width[separator]]:
                at = rank_in(tree.members(clique), tree.width[clique], place)
                self.subset[separator] |= only(at)
            found.push_back(pair[Subset, int](self.subset[separator], separator))
        sort(found.begin(), found.end())
        for at in range(<int>found.size()):
            self.separators.items.push_back(found[at].second)
        self.separators.start[clique + 1] = self.separators.items.size()
        return 0

    cdef int list_holders(self, int place, vector[int]& cliques) except -1:
        """The cliques that hold a place, in preorder."""
        cdef CliqueTree tree = self.tree
        cdef vector[int] stack
        cdef int clique, member, separator, child
        cliques.clear()
        stack.push_back(tree.home[place])
        while not stack.empty():
            clique = stack.back()
            stack.pop_back()
            poll(clique)
            cliques.push_back(clique)
            member = rank_in(tree.members(clique), tree.width[clique], place)
            for separator in tree.children.row(clique)[:tree.children.length(clique)]:
                if self.subset[separator] & only(member):
                    for child in tree.children.row(separator)[:tree.children.length(separator)]:
                        stack.push_back(child)
        return 0

    cdef int check(self, const double[::1] table) except -1:
        if table is None or table.shape[0] != self.step_count:
            raise ValueError
        return 0
