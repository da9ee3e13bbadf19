"""How many members one outcome of an experiment leaves, in a component with no known arc.

All vertices are places. The members in which the *target* v has the parents P, k of them, number

    sum over the flowers f that hold v beyond a stem within P of  o(f) (k - |stem|)!
  * sum over the nodes X that contain P + v of  copies(X) W(X) (|X| - k - 1)!

The weight of one order of the entry (f, X) is copies(X) o(f) W(X), and o is 1 for a root. So the
entries at any one clique that contains P + v give the first sum, and the root's entries the second.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp, log
from libcpp.vector cimport vector

from equidag._cliques.exact cimport factorial
from equidag._cliques.flowers cimport Flowers
from equidag._structure.ascending cimport is_subset
from equidag._structure.rows cimport group_pairs
from equidag._structure.words cimport poll


cdef double logarithm(object number) except? -1:
    if not number:
        return -INFINITY
    shift = max(number.bit_length() - 62, 0)
    return log(<long long>(abs(number) >> shift)) + <double>shift * log(2.0)


@cython.final
cdef class Outcomes:
    """One call's workspace. `focus` turns to a target, and `select` to one of its parent sets.

    `holders` are the nodes that hold the target, in preorder; `after` says where each one's subtree
    ends there. `entries` and `nodes` are what the two sums run over, with a clique as `nodes[0]`.
    """

    def __init__(self, Flowers flowers not None, object[::1] per_order, list component_sizes):
        cdef vector[int] ends
        cdef vector[double] log_sizes
        cdef int flower, entry, node, component = -1
        self.flowers, self.tree, self.per_order = flowers, flowers.tree, per_order
        if per_order.shape[0] != flowers.entry_count:
            raise ValueError
        self.root_entry.resize(self.tree.node_count)
        log_sizes.resize(self.tree.node_count)
        cdef double log_size = 0
        for flower in range(self.tree.node_count):  # cliques first, component by component
            if self.tree.parent[flower] < 0:
                component += 1
                log_size = logarithm(component_sizes[component])
                self.log_size = max(self.log_size, log_size)
            for entry in range(flowers.nodes.start[flower], flowers.nodes.start[flower + 1]):
                poll(entry)
                node = flowers.nodes.items[entry]
                if self.tree.parent[flower] < 0:
                    self.root_entry[node], log_sizes[node] = entry, log_size
                self.stem_of.push_back(self.tree.stem(flower))
                self.log_share.push_back(
                    logarithm(per_order[entry]) - log(abs(self.tree.copies(node))) - log_sizes[node]
                )
                ends.push_back(node)
                ends.push_back(entry)
        self.entries_at = group_pairs(self.tree.node_count, ends.data(), ends.size() // 2, 0)
        for node in range(self.tree.largest_clique + 1):
            self.log_factorial.push_back(logarithm(factorial(node)))
        self.index_of.assign(self.tree.node_count, -1)
        self.is_parent.resize(self.tree.size)

    def number(self, int target):
        """The number of the target's outcomes: the cliques among its neighbours."""
        self.focus(target)
        cdef object one = 1
        total = 0
        for node in self.holders:
            total += self.tree.copies(node) * (one << self.tree.width[node] - 1)
        return total

    def first_twins(self):
        """For each place, the first that lies in the same cliques. Those have the same outcomes."""
        cdef int place, node
        twins, seen = [], {}
        for place in range(self.tree.size):
            if place and self.tree.home[place] != self.tree.home[place - 1]:
                seen.clear()
            self.focus(place)
            twins.append(seen.setdefault(tuple([node for node in self.holders]), place))
        return twins

    cdef int focus(self, int target) except -1:
        cdef vector[int] stack
        cdef int node, child, at
        if not 0 <= target < self.tree.size:
            raise IndexError(target)
        PyErr_CheckSignals()
        for node in self.holders:
            self.index_of[node] = -1
        self.holders.clear()
        self.target = target
        stack.push_back(self.tree.home[target])
        while not stack.empty():
            node = stack.back()
            stack.pop_back()
            self.holders.push_back(node)
            self.index_of[node] = self.holders.size() - 1
            for child in self.tree.children.row(node)[:self.tree.children.length(node)]:
                if is_subset(&target, 1, self.tree.members(child), self.tree.width[child]):
                    stack.push_back(child)
        self.after.assign(self.holders.size(), 0)
        for at in range(<int>self.holders.size() - 1, -1, -1):
            self.after[at] = max(self.after[at], at + 1)
            if at:
                node = self.index_of[self.tree.parent[self.holders[at]]]
                self.after[node] = max(self.after[node], self.after[at])
        return 0

    cdef int list_terms(self, vector[Term]& terms, bint of_separators) except -1:
        cdef int node, entry, free
        terms.clear()
        for node in self.holders:
            if of_separators or self.tree.is_clique(node):
                for entry in self.entries_at.row(node)[:self.entries_at.length(node)]:
                    if not self.holds(self.stem_of[entry]):
                        free = self.tree.width[node] - self.stem_width(entry) - 1
                        terms.push_back(Term(entry, self.stem_of[entry], node, free))
        return 0

    cdef int split(self, Term term, vector[int]& stem, vector[int]& free) except -1:
        """A term's stem and its free vertices, both ascending."""
        cdef int place, width = self.stem_width(term.entry)
        stem.clear()
        free.clear()
        for place in self.tree.members(term.node)[:self.tree.width[term.node]]:
            if <int>stem.size() < width and self.tree.members(term.stem)[stem.size()] == place:
                stem.push_back(place)
            elif place != self.target:
                free.push_back(place)
        return 0

    cdef int select(self, const vector[int]& parents) except -1:
        """The parents are ascending, and a clique together with the target."""
        cdef int last = self.target if parents.empty() else max(self.target, parents.back())
        cdef int clique = self.tree.home[last], at = self.index_of[clique], end = self.after[at]
        cdef int entry, node, index
        self.entries.clear()
        self.nodes.clear()
        for index in range(<int>parents.size()):
            self.is_parent[parents[index]] = True
        for entry in self.entries_at.row(clique)[:self.entries_at.length(clique)]:
            if self.stem_of[entry] < 0 or self.has_only_parents(self.stem_of[entry]):
                self.entries.push_back(entry)
        while at < end:
            node = self.holders[at]
            if self.tree.is_clique(node) or self.has_all_parents(node, parents):
                self.nodes.push_back(node)
                at += 1
            else:
                at = self.after[at]
        for index in range(<int>parents.size()):
            self.is_parent[parents[index]] = False
        return 0

    cdef bint has_only_parents(self, int stem) noexcept:
        cdef int at
        for at in range(self.tree.width[stem] - 1, -1, -1):  # stems differ most at their ends
            if not self.is_parent[self.tree.members(stem)[at]]:
                return False
        return True

    cdef bint has_all_parents(self, int separator, const vector[int]& parents) noexcept:
        """Given that the clique above it has."""
        cdef int place, dropped = self.flowers.dropped.length(separator)
        cdef int width = self.tree.width[separator]
        for place in self.flowers.dropped.row(separator)[:dropped]:
            if self.is_parent[place]:
                return False
        return dropped > 0 or (
            <int>parents.size() < width
            and is_subset(parents.data(), parents.size(), self.tree.members(separator), width)
        )

    cdef object members(self, int size):
        """Exactly, for the selected set, which has this size."""
        cdef int entry, node
        before = after = 0
        for entry in self.entries:
            before += self.per_order[entry] * factorial(size - self.stem_width(entry))
        if self.nodes.size() == 1:
            return before * factorial(self.tree.width[self.nodes[0]] - size - 1)
        for node in self.nodes:
            after += (
                self.per_order[self.root_entry[node]] * factorial(self.tree.width[node] - size - 1)
            )
        return before * after // self.per_order[self.root_entry[self.nodes[0]]]

    cdef Sum share(self, int size) except *:
        """`members` as a share of the component's, with the entropy of both sums together."""
        cdef int entry, node
        self.logs.clear()
        for entry in self.entries:
            self.logs.push_back(
                self.log_share[entry] + self.log_factorial[size - self.stem_width(entry)]
            )
        cdef Sum before = self.added_up(False)
        self.logs.clear()
        for node in self.nodes:
            self.logs.push_back(
                self.log_share[self.root_entry[node]]
                + self.log_factorial[self.tree.width[node] - size - 1]
            )
        cdef Sum after = self.added_up(True)
        return Sum(
            before.log_value + after.log_value - self.log_share[self.root_entry[self.nodes[0]]],
            before.entropy + after.entropy,
            after.kept,
        )

    cdef Sum added_up(self, bint of_nodes) noexcept:
        """The sum of the numbers behind `logs`; if `of_nodes`, with the copies of `nodes`."""
        cdef double greatest = -INFINITY, total = 0, positive = 0, moment = 0, part, value
        cdef int at
        if self.logs.size() == 1:
            return Sum(self.logs[0], 0, 1)
        for value in self.logs:
            greatest = max(greatest, value)
        for at in range(<int>self.logs.size()):
            value = self.logs[at] - greatest
            part = exp(value) * (self.tree.copies(self.nodes[at]) if of_nodes else 1)
            total += part
            positive += max(part, 0.0)
            moment += part * value
        return Sum(greatest + log(total), log(total) - moment / total, total / positive)
