"""The nodes of every flower, listed once for counting, sampling, numbering and probabilities.

An *entry* is one node of one flower; the tables of the other kernels are laid out by entry.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from equidag._structure.ascending cimport is_disjoint, is_subset, rank_in, subtract
from equidag._structure.rows cimport empty_rows, group_pairs, int_array
from equidag._structure.words cimport bit, poll
from .tree cimport CliqueTree

cdef enum:
    # Below a clique with more separators than this, they are looked up by a rare member.
    CROWD = 24


class TooManyEntries(Exception):
    pass


@cython.final
@cython.no_gc
cdef class Flowers:
    """`nodes[flower]` lists its nodes in preorder; `by_stem` sorts the flowers by stem width."""

    def __init__(self, CliqueTree tree not None, Py_ssize_t most_entries):
        cdef vector[int] stack, ends
        cdef int flower
        self.tree = tree
        self.list_dropped()
        self.sketch_separators()
        self.index_crowded()
        self.nodes = empty_rows(tree.node_count)
        self.nodes.items.reserve(4 * tree.node_count)
        ends.reserve(2 * tree.node_count)
        for flower in range(tree.node_count):
            poll(flower)
            self.walk(flower, stack)
            if <Py_ssize_t>self.nodes.items.size() > most_entries:
                raise TooManyEntries
            self.nodes.start[flower + 1] = self.nodes.items.size()
            ends.push_back(tree.stem_width(flower))
            ends.push_back(flower)
        self.holders = None
        vector[uint64_t]().swap(self.sketch)
        self.by_stem.swap(group_pairs(tree.largest_clique, ends.data(), tree.node_count, 0).items)

    @property
    def entry_count(self):
        return self.nodes.items.size()

    def entry_starts(self):
        """Where the entries of each flower begin, and where the last end."""
        return int_array(self.nodes.start)

    def entry_nodes(self):
        return int_array(self.nodes.items)

    cdef int list_dropped(self) except -1:
        """For each separator, the rest of the clique above it, if that is the shorter list."""
        cdef CliqueTree tree = self.tree
        cdef int separator, clique, rest
        self.dropped = empty_rows(tree.node_count)
        for separator in range(tree.clique_count, tree.node_count):
            poll(separator)
            clique = tree.parent[separator]
            rest = tree.width[clique] - tree.width[separator]
            if rest <= tree.width[separator]:
                self.dropped.items.resize(self.dropped.items.size() + rest)
                subtract(
                    tree.members(clique), tree.width[clique],
                    tree.members(separator), tree.width[separator],
                    self.dropped.row(separator),
                )
            self.dropped.start[separator + 1] = self.dropped.items.size()
        return 0

    cdef int sketch_separators(self) except -1:
        """The members of each narrow separator folded into one word, which shows at once that most
        do not contain a stem. A wide one would fill the word anyway.
        """
        cdef CliqueTree tree = self.tree
        cdef int separator, place
        cdef uint64_t word
        self.sketch.resize(tree.node_count - tree.clique_count)
        for separator in range(tree.clique_count, tree.node_count):
            poll(separator)
            word = 0 if tree.width[separator] < 64 else ~<uint64_t>0
            for place in tree.members(separator)[:0 if word else tree.width[separator]]:
                word |= bit(place)
            self.sketch[separator - tree.clique_count] = word
        return 0

    cdef int index_crowded(self) except -1:
        """For each place, the separators below crowded cliques that hold it."""
        cdef CliqueTree tree = self.tree
        cdef vector[int] ends
        cdef int separator, place
        for separator in range(tree.clique_count, tree.node_count):
            poll(separator)
            if tree.children.length(tree.parent[separator]) > CROWD:
                for place in tree.members(separator)[:tree.width[separator]]:
                    ends.push_back(place)
                    ends.push_back(separator)
        if not ends.empty():
            self.holders = group_pairs(tree.size, ends.data(), ends.size() // 2, 0)
        return 0

    cdef bint contains(self, int separator, int stem) noexcept:
        """Whether a separator contains the stem, given that the clique above it does."""
        cdef int* members = self.tree.members(stem)
        cdef int width = self.tree.width[stem]
        if self.dropped.length(separator):
            return is_disjoint(
                self.dropped.row(separator), self.dropped.length(separator), members, width
            )
        return is_subset(members, width, self.tree.members(separator), self.tree.width[separator])

    cdef int rarest(self, int stem) noexcept:
        cdef int place, best = self.tree.members(stem)[0]
        for place in self.tree.members(stem)[:self.tree.width[stem]]:
            if self.holders.length(place) < self.holders.length(best):
                best = place
        return best

    cdef int walk(self, int flower, vector[int]& stack) except -1:
        cdef CliqueTree tree = self.tree
        cdef int stem = tree.stem(flower), stem_width = tree.stem_width(flower), rare = -1
        cdef int node, child, count, low, high
        cdef const int* below
        if tree.children.length(tree.top(flower)) == 0:  # the commonest flower by far
            self.nodes.items.push_back(tree.top(flower))
            return 0
        cdef uint64_t wanted = self.sketch[stem - tree.clique_count] if stem >= 0 else 0
        stack.push_back(tree.top(flower))
        while not stack.empty():
            node = stack.back()
            stack.pop_back()
            poll(self.nodes.items.size())
            self.nodes.items.push_back(node)
            below, count = tree.children.row(node), tree.children.length(node)
            if count == 1 and not tree.is_clique(node) and tree.children.length(below[0]) == 0:
                self.nodes.items.push_back(below[0])
                continue
            if stem < 0 or not tree.is_clique(node):
                for child in below[:count]:
                    stack.push_back(child)
                continue
            if count > CROWD:
                if rare < 0:
                    rare = self.rarest(stem)
                # The separators below one clique have consecutive numbers.
                low = rank_in(self.holders.row(rare), self.holders.length(rare), below[0])
                high = rank_in(self.holders.row(rare), self.holders.length(rare), below[0] + count)
                below, count = self.holders.row(rare) + low, high - low
            for child in below[:count]:
                if tree.width[child] <= stem_width:
                    break
                if wanted & ~self.sketch[child - tree.clique_count]:
                    continue
                if self.contains(child, stem):
                    stack.push_back(child)
        return 0
