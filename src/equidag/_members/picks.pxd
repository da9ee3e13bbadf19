cimport cython
from libc.string cimport memcpy
from libcpp.vector cimport vector

from equidag._cliques.flowers cimport Flowers
from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport subtract


@cython.final
cdef class Picks:
    cdef readonly Flowers flowers
    cdef CliqueTree tree
    cdef vector[int] shorter
    cdef vector[int] layout, roots, offsets

    cdef inline int fresh(self, int flower, int clique, int* places) noexcept nogil:
        """Write the members of a picked clique that lie beyond the stem, ascending; count them."""
        cdef int stem_width = self.tree.stem_width(flower)
        cdef int count = self.tree.width[clique] - stem_width
        if not self.tree.is_clique(flower):
            if clique == self.tree.parent[flower] and self.flowers.dropped.length(flower):
                memcpy(places, self.flowers.dropped.row(flower), count * sizeof(int))
            else:
                subtract(
                    self.tree.members(clique), stem_width + count,
                    self.tree.members(flower), stem_width, places,
                )
        elif count == 1:
            places[0] = self.tree.members(clique)[stem_width]
        else:
            memcpy(places, self.tree.members(clique) + stem_width, count * sizeof(int))
        return count

    cdef inline int forbidden(
        self, int flower, int clique, const int* places, int count
    ) noexcept nogil:
        """The length of the shortest forbidden prefix of an order of the fresh places, or 0."""
        cdef int top = self.tree.top(flower), stem_width = self.tree.width[clique] - count
        cdef int least_behind = self.tree.size, found = 0, width
        while clique > top:
            width = self.tree.width[self.tree.parent[clique]]
            while count > width - stem_width:
                count -= 1
                least_behind = min(least_behind, places[count])
            # The separator holds the least places, so it leads just if none of them is behind.
            if least_behind > self.tree.members(clique)[width - 1]:
                found = count
            clique = self.shorter[clique]
        return found

    cdef inline int spread(self, int clique, char* picked, int* queue, int end) noexcept nogil:
        """Mark a clique as picked, queue the flowers toward its unpicked neighbours, and return
        the queue's new end. The queue needs one spare slot.
        """
        cdef int above = self.tree.parent[clique], separator, child
        picked[clique] = True
        if above >= 0:
            queue[end] = above
            end += not picked[self.tree.parent[above]]
        for separator in self.tree.children.row(clique)[:self.tree.children.length(clique)]:
            for child in self.tree.children.row(separator)[:self.tree.children.length(separator)]:
                queue[end] = child
                end += not picked[child]
        return end
