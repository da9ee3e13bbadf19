"""The clique tree of a chordal graph, one tree for each component.

Vertices are renamed to their *place* in the search that found the tree: `order` maps places back,
and `home` is the clique that introduced a place. The tree's *nodes* are the maximal cliques
(numbered first, parents before children) and the distinct minimal separators. They alternate:
below a clique are separators, and below a separator all the cliques that hang on it. A node's
members are ascending, so a clique begins with its separator.

Every node names one *flower*, the unit that Clique-Picking recurses on. A flower has a *stem*, the
separator that is ordered before it, and runs down from its *top* clique through all separators
that strictly contain the stem. A clique names the flower with itself on top, whose stem is the
separator above it (none for a root). A separator names the flower with itself as the stem and
the clique above it on top.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from equidag._structure.ascending cimport subtract
from equidag._structure.rows cimport Rows, group_pairs, int_array
from equidag._structure.words cimport poll


cdef struct Link:
    const int* separator
    int width
    int clique


cdef int compare_separators(const Link& one, const Link& other) noexcept nogil:
    """Wider ones first; zero if they are equal."""
    cdef int at
    if one.width != other.width:
        return other.width - one.width
    for at in range(one.width - 1, -1, -1):
        if one.separator[at] != other.separator[at]:
            return one.separator[at] - other.separator[at]
    return 0


cdef bint precedes(const Link& one, const Link& other) noexcept nogil:
    cdef int difference = compare_separators(one, other)
    return difference < 0 if difference else one.clique < other.clique


@cython.final
@cython.no_gc
cdef class CliqueTree:
    cdef int open_clique(self, int parent) except -1:
        """Start a clique below `parent`. The caller then appends its separator to the pool."""
        if parent < 0:
            self.roots.push_back(self.clique_count)
        self.parent.push_back(parent)
        self.first.push_back(self.pool.size())
        self.width.push_back(0)
        self.clique_count += 1
        return 0

    cdef int place(self, int vertex) except -1:
        """Give a vertex the next place, in the last clique."""
        cdef int clique = self.clique_count - 1
        self.pool.push_back(self.size)
        self.order.push_back(vertex)
        self.home.push_back(clique)
        self.size += 1
        self.width[clique] = self.pool.size() - self.first[clique]
        self.largest_clique = max(self.largest_clique, self.width[clique])
        return 0

    cdef int insert_separators(self) except -1:
        """Finish the tree. A clique's parent is the home of its separator's last member, so
        equal separators belong to siblings.
        """
        cdef vector[int] own
        cdef vector[Link] links
        cdef int clique, child, at
        own.resize(self.clique_count)
        for clique in self.home:
            own[clique] += 1
        cdef Rows below = children_of(self.parent)
        for clique in range(self.clique_count):
            poll(clique)
            links.clear()
            for child in below.row(clique)[:below.length(clique)]:
                links.push_back(Link(self.members(child), self.width[child] - own[child], child))
            sort(links.begin(), links.end(), precedes)
            for at in range(<int>links.size()):
                if at == 0 or compare_separators(links[at - 1], links[at]):
                    self.parent.push_back(clique)
                    self.first.push_back(self.first[links[at].clique])
                    self.width.push_back(links[at].width)
                self.parent[links[at].clique] = self.parent.size() - 1
        self.node_count = self.parent.size()
        self.children = children_of(self.parent)
        return 0

    def vertex_order(self):
        """The vertex at each place."""
        return int_array(self.order)

    def homes(self):
        return int_array(self.home)

    def parents(self):
        """The node above each node; -1 for a root."""
        return int_array(self.parent)

    def root_cliques(self):
        """The root of each component; once they are arranged, in a topological order."""
        return int_array(self.roots)

    def places(self, int node):
        if not 0 <= node < self.node_count:
            raise IndexError(node)
        return [self.members(node)[at] for at in range(self.width[node])]

    def stem_of(self, int flower):
        if not 0 <= flower < self.node_count:
            raise IndexError(flower)
        return self.places(self.stem(flower)) if self.stem(flower) >= 0 else []

    def beyond_stem(self, int flower, int node):
        """The members of one of a flower's nodes that are not in its stem."""
        cdef vector[int] rest
        cdef int stem = self.stem(flower)
        if stem < 0:
            return self.places(node)
        rest.resize(self.width[node] - self.width[stem])
        subtract(
            self.members(node), self.width[node], self.members(stem), self.width[stem], rest.data()
        )
        return rest


cdef Rows children_of(const vector[int]& parent):
    cdef vector[int] ends
    cdef int node
    ends.reserve(2 * parent.size())
    for node in range(<int>parent.size()):
        if parent[node] >= 0:
            ends.push_back(parent[node])
            ends.push_back(node)
    return group_pairs(parent.size(), ends.data(), ends.size() // 2, 0)
