"""The choices that make up one member, shared by the sampler and the odometer.

A queue of flowers starts with a component's root. For the next flower, pick one of its cliques and
an order of the clique's *fresh* places (those beyond the stem) with no forbidden prefix. Then queue
the flower across each tree edge to a clique not yet picked. Every clique is picked once, so a
member costs O(vertices), and different choices give different members.
"""

cimport cython

from equidag._cliques.flowers cimport Flowers
from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport shared_prefix
from equidag._structure.words cimport poll


@cython.final
cdef class Picks:
    """A clique's forbidden prefixes are the separators above it that it contains, up to the top
    of the flower. They are nested: `shorter` leads from a clique to the ancestor with the next.

    `layout` is one member, with the components in topological order. `roots` are the components
    that leave a choice, and `offsets` where they begin in it.
    """

    def __init__(self, Flowers flowers not None):
        cdef CliqueTree tree = flowers.tree
        cdef int clique, separator, ancestor, shared, root, place
        self.flowers, self.tree = flowers, tree
        self.shorter.assign(tree.clique_count, -1)
        for clique in range(tree.clique_count):
            poll(clique)
            separator = tree.parent[clique]
            if separator < 0:
                continue
            ancestor = tree.parent[separator]
            shared = shared_prefix(
                tree.members(ancestor), tree.members(separator), tree.width[separator]
            )
            while tree.stem_width(ancestor) > shared:
                ancestor = self.shorter[ancestor]
            self.shorter[clique] = ancestor

        self.layout.reserve(tree.size)
        for root in tree.roots:
            if tree.width[root] > 1:
                self.roots.push_back(root)
                self.offsets.push_back(self.layout.size())
            for place in range(tree.members(root)[0], tree.size):
                if tree.home[place] != root and tree.parent[tree.home[place]] < 0:
                    break
                self.layout.push_back(tree.order[place])

    def forbidden_lengths(self, int flower, int clique):
        """The lengths of the forbidden prefixes of a pick's fresh places, ascending."""
        lengths = []
        while clique > self.tree.top(flower):
            lengths.append(self.tree.stem_width(clique) - self.tree.stem_width(flower))
            clique = self.shorter[clique]
        return lengths[::-1]
