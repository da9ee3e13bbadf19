"""A partially directed graph on the vertices 0..size-1."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from .rows cimport Rows, empty_rows, group_pairs
from .words cimport STRETCH, bit, count_bits, has_bit, lowest_bit, poll


@cython.final
@cython.no_gc
cdef class Adjacency:
    """Arcs as ascending lists; undirected edges as ascending lists, a bit matrix, or both."""

    def arcs(self):
        return self.children.pairs()

    def edges(self):
        return self.neighbours().pairs(ascending_only=True)

    cpdef Rows neighbours(self):
        """The undirected neighbours of each vertex."""
        cdef int vertex, word
        cdef uint64_t rest
        cdef Rows lists = self.lists
        if lists is None:
            lists = empty_rows(self.size)
            lists.items.reserve(2 * self.edge_count)
            for vertex in range(self.size):
                poll(vertex)
                for word in range(self.words):
                    rest = self.bit_row(vertex)[word]
                    while rest:
                        lists.items.push_back(64 * word + lowest_bit(rest))
                        rest &= rest - 1
                lists.start[vertex + 1] = lists.items.size()
            self.lists = lists
        return lists

    cdef bint use_bits(self) except -1:
        """Whether to work on the bit matrix, which is then there.

        The answer depends on the graph alone, not on how it was given: the two searches break
        ties differently, and the numbering of members must not change with the input's form.
        """
        cdef int vertex, other
        if not dense(self.size, 2 * self.edge_count):
            return False
        if self.bits.empty():
            # No Ctrl-C check here: another thread must never see half a matrix.
            self.bits.resize(<size_t>self.size * self.words)
            for vertex in range(self.size):
                for other in self.lists.row(vertex)[:self.lists.length(vertex)]:
                    self.bit_row(vertex)[other >> 6] |= bit(other)
        return True

    cdef int set_arcs(self, const int* ends, Py_ssize_t pairs) except -1:
        if pairs == 0:
            self.children = self.parents = empty_rows(self.size)
        else:
            self.children = ascending_heads(self.size, ends, pairs)
            self.parents = self.children.transposed()
        self.arc_count = self.children.items.size()
        return 0

    cdef int split_by_pairs(self, const int* ends, Py_ssize_t pairs) except -1:
        """Fill the bit matrix from pairs, and take out those with no mirror image as arcs."""
        cdef vector[int] lone
        cdef Py_ssize_t start, pair
        cdef int head
        cdef Tally tally = Tally(0, 0)
        cdef size_t words = self.words
        cdef uint64_t* bits = self.bits.data()
        # For many pairs, one look at the whole matrix is quicker than one at each mirror image.
        cdef bint by_blocks = pairs > max(<Py_ssize_t>self.size * self.size // 32, 256)
        for start in range(0, pairs, STRETCH):
            PyErr_CheckSignals()
            for pair in range(start, min(start + STRETCH, pairs)):
                if by_blocks:
                    head = ends[2 * pair + 1]
                    bits[ends[2 * pair] * words + (head >> 6)] |= bit(head)
                else:
                    mark(bits, words, ends[2 * pair], ends[2 * pair + 1], &tally)
        if by_blocks:
            return self.split_by_blocks()
        if self.is_symmetric(tally):
            return 0
        lone.reserve(2 * pairs)
        for pair in range(pairs):
            poll(pair)
            if not has_bit(self.bit_row(ends[2 * pair + 1]), ends[2 * pair]):
                lone.push_back(ends[2 * pair])
                lone.push_back(ends[2 * pair + 1])
        return self.move_to_arcs(lone, tally.marked)

    cdef bint is_symmetric(self, Tally tally) except -1:
        """Whether every bit has its mirror image. If so, the graph is complete: it has no arcs."""
        if tally.marked != 2 * tally.mirrored:
            return False
        self.edge_count = tally.mirrored
        self.set_arcs(NULL, 0)
        return True

    cdef int widen(self, int size) except -1:
        """Make room in the bit matrix for more vertices."""
        cdef Adjacency wider = blank(size, True)
        cdef int vertex
        for vertex in range(self.size):
            memcpy(wider.bit_row(vertex), self.bit_row(vertex), self.words * sizeof(uint64_t))
        self.bits.swap(wider.bits)
        self.size, self.words = size, wider.words
        return 0

    cdef int split_by_blocks(self) except -1:
        """Take out the bits with no mirror image as arcs, by comparing 64 x 64 blocks."""
        cdef uint64_t mirror[64]
        cdef uint64_t differing
        cdef vector[int] lone
        cdef int row_block, column_block, at, row, column
        cdef int64_t marked = 0
        cdef size_t word
        for word in range(self.bits.size()):
            marked += count_bits(self.bits[word])
        for row_block in range((self.size + 63) // 64):
            PyErr_CheckSignals()
            for column_block in range(row_block, (self.size + 63) // 64):
                for at in range(64):
                    column = 64 * column_block + at
                    mirror[at] = self.bit_row(column)[row_block] if column < self.size else 0
                transpose_block(mirror)
                for row in range(64 * row_block, min(64 * row_block + 64, self.size)):
                    differing = self.bit_row(row)[column_block] ^ mirror[row & 63]
                    while differing:
                        column = 64 * column_block + lowest_bit(differing)
                        differing &= differing - 1
                        lone.push_back(row if has_bit(self.bit_row(row), column) else column)
                        lone.push_back(row + column - lone.back())
        return self.move_to_arcs(lone, marked)

    cdef int move_to_arcs(self, const vector[int]& lone, int64_t marked) except -1:
        cdef size_t at
        for at in range(0, lone.size(), 2):
            self.bit_row(lone[at])[lone[at + 1] >> 6] &= ~bit(lone[at + 1])
        self.set_arcs(lone.const_data(), lone.size() // 2)
        self.edge_count = (marked - self.arc_count) // 2
        return 0

    cdef int split_lists(self, Rows heads, Rows tails) except -1:
        """A vertex among both the heads and the tails of another is its undirected neighbour.

        What is left of the two tables, in place, are the children and the parents.
        """
        if heads.start == tails.start and heads.items == tails.items:
            self.lists, self.edge_count = heads, heads.items.size() // 2
            return self.set_arcs(NULL, 0)
        cdef Rows lists = empty_rows(self.size)
        cdef int* head_of = heads.items.data()
        cdef int* tail_of = tails.items.data()
        cdef int vertex, head, tail, head_at = 0, tail_at = 0, children = 0, parents = 0
        lists.items.reserve(min(heads.items.size(), <size_t>256))
        for vertex in range(self.size):
            poll(vertex)
            while head_at < heads.start[vertex + 1] or tail_at < tails.start[vertex + 1]:
                head = head_of[head_at] if head_at < heads.start[vertex + 1] else self.size
                tail = tail_of[tail_at] if tail_at < tails.start[vertex + 1] else self.size
                head_at += head <= tail
                tail_at += tail <= head
                if head < tail:
                    head_of[children] = head
                    children += 1
                elif tail < head:
                    tail_of[parents] = tail
                    parents += 1
                else:
                    lists.items.push_back(head)
            heads.start[vertex + 1], tails.start[vertex + 1] = children, parents
            lists.start[vertex + 1] = lists.items.size()
        heads.items.resize(children)
        tails.items.resize(parents)
        self.lists, self.children, self.parents = lists, heads, tails
        self.edge_count, self.arc_count = lists.items.size() // 2, children
        return 0


cdef inline void transpose_block(uint64_t* block) noexcept:
    """Transpose 64 x 64 bits by swapping ever smaller off-diagonal squares."""
    swap_squares(block, 32, 0x00000000FFFFFFFFULL)
    swap_squares(block, 16, 0x0000FFFF0000FFFFULL)
    swap_squares(block, 8, 0x00FF00FF00FF00FFULL)
    swap_squares(block, 4, 0x0F0F0F0F0F0F0F0FULL)
    swap_squares(block, 2, 0x3333333333333333ULL)
    swap_squares(block, 1, 0x5555555555555555ULL)


cdef inline void swap_squares(uint64_t* block, int side, uint64_t left_columns) noexcept:
    cdef int band, row
    cdef uint64_t difference
    for band in range(32 // side):
        for row in range(2 * side * band, 2 * side * band + side):
            difference = ((block[row] >> side) ^ block[row + side]) & left_columns
            block[row] ^= difference << side
            block[row + side] ^= difference


cdef inline bint few(int64_t size, int64_t pairs) noexcept:
    """Whether rows are so short that sorting each beats a second pass over all, or a bit matrix."""
    return pairs <= 3 * size


cdef Rows ascending_heads(int size, const int* ends, Py_ssize_t pairs):
    cdef Rows heads
    if few(size, pairs):
        heads = group_pairs(size, ends, pairs, 0)
        if heads.are_ascending():
            return heads
        heads.sort_each()
    else:
        heads = group_pairs(size, ends, pairs, 1).transposed()
    heads.drop_repeats()
    return heads


cdef Adjacency blank(int size, bint with_bits):
    cdef Adjacency graph = Adjacency.__new__(Adjacency)
    graph.size = size
    graph.words = (size + 63) // 64
    if graph.words % 16 == 0:  # or the cells of a column would all compete for one cache set
        graph.words += 1
    if with_bits:
        graph.bits.resize(<size_t>size * graph.words)
    return graph


cdef Adjacency from_ends(int size, const int* ends, Py_ssize_t pairs):
    """From tail, head, tail, head, ...; a pair given in both directions is an undirected edge."""
    cdef bint with_bits = dense(size, pairs) and not few(size, pairs)
    cdef Adjacency graph = blank(size, with_bits)
    cdef Rows heads
    if with_bits:
        graph.split_by_pairs(ends, pairs)
    else:
        heads = ascending_heads(size, ends, pairs)
        graph.split_lists(heads, heads.transposed())
    return graph


cdef const int* checked_ends(int size, const int[:, ::1] pairs) except? NULL:
    cdef Py_ssize_t pair
    if pairs.shape[1] != 2:
        raise ValueError
    for pair in range(pairs.shape[0]):
        if not (0 <= pairs[pair, 0] < size and 0 <= pairs[pair, 1] < size):
            raise IndexError(pair)
    return &pairs[0, 0] if pairs.shape[0] else NULL


def from_arcs(int size, const int[:, ::1] pairs):
    """A pair given in both directions is an undirected edge."""
    return from_ends(size, checked_ends(size, pairs), pairs.shape[0])


def from_edges(int size, const int[:, ::1] directed, const int[:, ::1] undirected):
    """Opposite pairs in `directed` stay two arcs."""
    cdef const int* ends = checked_ends(size, undirected)
    cdef Py_ssize_t pair, pairs = undirected.shape[0]
    cdef vector[int] both_ways
    both_ways.resize(4 * pairs)
    for pair in range(pairs):
        both_ways[4 * pair] = both_ways[4 * pair + 3] = ends[2 * pair]
        both_ways[4 * pair + 1] = both_ways[4 * pair + 2] = ends[2 * pair + 1]
    cdef Adjacency graph = from_ends(size, both_ways.data(), 2 * pairs)
    graph.set_arcs(checked_ends(size, directed), directed.shape[0])
    return graph


def doubled_edge(Adjacency graph):
    """A pair that is both an arc and an undirected edge, or None."""
    cdef int tail, head
    if graph.arc_count == 0 or graph.edge_count == 0:
        return None
    cdef Rows neighbours = graph.neighbours()
    for tail in range(graph.size):
        poll(tail)
        for head in graph.children.row(tail)[:graph.children.length(tail)]:
            if neighbours.has(tail, head):
                return tail, head
    return None
