"""Counting: one exact ratio for each flower, and their product.

Let W(X) be the number of orientations that begin with the clique or separator X in one fixed order.
A flower's ratio is W(stem) / W(top). It equals the sum, over the flower's nodes X, of

    copies(X) * (orders of X beyond the stem) * W(X) / W(top).

One step down the tree multiplies W by that node's *factor*: the ratio of its flower for a
separator, the inverse for a clique. Those flowers have wider stems, so they are done first.
"""

cimport cython
from libc.stdint cimport int64_t

from equidag._structure.words cimport poll
from .exact cimport Accumulator, factorial, product
from .flowers cimport Flowers
from .small cimport Small, fits

import gmpy2

cdef object mpq = gmpy2.mpq, mpz = gmpy2.mpz, one = gmpy2.mpq(1)

cdef enum:
    LARGEST_SMALL_FACTORIAL = 20


cdef inline int64_t small_factorial(int number) noexcept:
    cdef int64_t value = 1
    cdef int factor
    for factor in range(2, number + 1):
        value *= factor
    return value


@cython.final
cdef class PartialSums:
    """A stack of unfinished sums, each owned by the node of the tree that it will be added to.

    Nodes come in reverse preorder, so children come before their parent. If the top clique A has
    the separators S and T, and each node's own term is named after it, the stack goes through

        open T      T: t
        hand up     A: t * factor(T)
        open S      A: t * factor(T)  |  S: s
        hand up     A: t * factor(T) + s * factor(S)
        open A      A: t * factor(T) + s * factor(S) + a

    Accumulators above `depth` are kept for reuse.
    """

    def __cinit__(self):
        self.sums = []

    cdef inline Accumulator open(self, int node):
        """The sum that the node's children have handed up, or else a new one."""
        if self.depth == 0 or self.owner() != node:
            if self.depth == len(self.sums):
                self.sums.append(Accumulator.__new__(Accumulator))
            self.depth += 1
            self.at(0).reset(node)
        return self.at(0)

    cdef int hand_up(self, int parent) except -1:
        """Give the top sum to its node's parent, and join it with what siblings have given."""
        cdef Accumulator lighter = self.at(0), heavier
        lighter.owner = parent
        if self.depth == 1 or self.at(1).owner != parent:
            return 0
        heavier = self.at(1)
        if lighter.weight > heavier.weight:  # what is absorbed has to be worked out now
            lighter, heavier = heavier, lighter
            self.sums[self.depth - 2], self.sums[self.depth - 1] = heavier, lighter
        self.depth -= 1
        return heavier.absorb(lighter)


@cython.final
@cython.no_gc
cdef class BigRatio:
    """A ratio that does not fit `Small`, and about how many words it has."""


@cython.final
cdef class Ratios:
    """Each flower's ratio is in `big` if `is_big` says so, and otherwise in `small`.

    `knowledge`, if any, counts the orders of the nodes that known arcs touch.
    """

    def __init__(self, Flowers flowers not None, knowledge):
        cdef int at, flower, count, fresh
        cdef PartialSums sums = PartialSums.__new__(PartialSums)
        self.flowers, self.tree, self.knowledge = flowers, flowers.tree, knowledge
        if knowledge is not None:
            self.touched = knowledge.touched
        self.small.resize(self.tree.node_count)
        self.is_big.resize(self.tree.node_count)
        self.big = {}
        for at in range(self.tree.node_count - 1, -1, -1):
            poll(at)
            flower = flowers.by_stem[at]
            count = flowers.nodes.length(flower)
            fresh = self.tree.width[self.tree.top(flower)] - self.tree.stem_width(flower)
            if count == 1 and knowledge is None:  # the commonest flower by far
                if fresh <= LARGEST_SMALL_FACTORIAL:
                    self.small[flower] = Small(small_factorial(fresh), 1)
                else:
                    self.store_big(flower, factorial(fresh), fresh // 8)
            else:
                self.store(flower, self.evaluate(flower, 0, count, False, sums))

    def size(self, int first_clique, int end_clique):
        """The number of orientations of the components with these cliques."""
        cdef list numerators = [], denominators = []
        cdef int64_t numerator = 1, denominator = 1
        cdef Small ratio
        cdef int clique
        for clique in range(first_clique, end_clique):
            poll(clique)
            if self.is_big[clique]:
                big = (<BigRatio>self.big[clique]).value
                numerators.append(big.numerator)
                denominators.append(big.denominator)
                continue
            ratio = self.small[clique]
            if not fits(numerator, ratio.numerator):
                numerators.append(mpz(numerator))
                numerator = 1
            if not fits(denominator, ratio.denominator):
                denominators.append(mpz(denominator))
                denominator = 1
            numerator *= ratio.numerator
            denominator *= ratio.denominator
        if not numerators and not denominators:
            return numerator // denominator
        return int(product(numerators) * numerator // (product(denominators) * denominator))

    def ratio(self, int flower):
        if not 0 <= flower < self.tree.node_count:
            raise IndexError(flower)
        if self.is_big[flower]:
            return mpq((<BigRatio>self.big[flower]).value)
        return mpq(self.small[flower].numerator, self.small[flower].denominator)

    cpdef object factor(self, int node):
        return 1 / self.ratio(node) if self.tree.is_clique(node) else self.ratio(node)

    def clique_sum(self, int flower, int count):
        """The part of a flower's sum that the cliques among its first `count` entries give."""
        if not 0 < count <= self.flowers.nodes.length(flower):
            raise IndexError(count)
        return mpq(self.evaluate(flower, 0, count, True, PartialSums()).value())

    def sum_below(self, int flower, int first):
        """The part of its sum from one entry down, with W of that entry's node as the unit."""
        cdef const int* nodes = self.flowers.nodes.row(flower)
        cdef int end = first + 1, length = self.flowers.nodes.length(flower)
        if not 0 <= first < length:
            raise IndexError(first)
        cdef vector[int] path = [nodes[first]]
        while end < length:
            while not path.empty() and path.back() != self.tree.parent[nodes[end]]:
                path.pop_back()
            if path.empty():
                break
            path.push_back(nodes[end])
            end += 1
        return mpq(self.evaluate(flower, first, end - first, False, PartialSums()).value())

    cdef Accumulator evaluate(
        self, int flower, int first, int count, bint cliques_only, PartialSums sums
    ):
        """Horner's rule on a tree: add a node's term, multiply by its factor, and go up."""
        cdef const int* nodes = self.flowers.nodes.row(flower) + first
        cdef int at = count, node
        cdef Accumulator total = None
        sums.depth = 0
        while at > 0:
            at -= 1
            poll(at)
            node = nodes[at]
            if at > 0 and self.is_plain_leaf(sums, node):  # half of all entries, so spared a sum
                if at > 1 and not cliques_only and self.add_twig(sums, flower, node):
                    at -= 1
                else:
                    sums.open(self.tree.parent[node]).add_small(
                        Small(self.small[node].denominator, self.small[node].numerator),
                        self.tree.width[node] - self.tree.stem_width(flower),
                    )
                continue
            total = sums.open(node)
            if self.tree.is_clique(node) or not cliques_only:
                self.add_orders(total, flower, node)
            if at > 0:
                self.multiply_factor(total, node)
                sums.hand_up(self.tree.parent[node])
        return total

    cdef inline bint is_plain_leaf(self, PartialSums sums, int node) noexcept:
        """Whether it is a clique with a small ratio, no known arc and no child in this flower."""
        if not self.tree.is_clique(node) or self.is_big[node] or self.is_touched(node):
            return False
        return sums.depth == 0 or sums.owner() != node

    cdef inline bint add_twig(self, PartialSums sums, int flower, int clique) except -1:
        """If a plain leaf is alone below its separator, and words will do, add the terms of both
        straight to the sum above them.
        """
        cdef int separator = self.tree.parent[clique], factor
        if self.tree.children.length(separator) > 1 or self.is_big[separator]:
            return False
        cdef int stem_width = self.tree.stem_width(flower)
        cdef int length = self.tree.width[separator] - stem_width
        # In units of length!, the clique has `orders` over its ratio, and the separator has -1.
        cdef Small ratio = self.small[clique], above = self.small[separator]
        cdef int64_t orders = ratio.denominator
        for factor in range(length + 1, self.tree.width[clique] - stem_width + 1):
            if not fits(orders, factor):
                return False
            orders *= factor
        orders -= ratio.numerator
        if not (fits(orders, above.numerator) and fits(ratio.numerator, above.denominator)):
            return False
        cdef Small term = Small(orders * above.numerator, ratio.numerator * above.denominator)
        sums.open(self.tree.parent[separator]).add_small(term, length)
        return True

    cdef int add_orders(self, Accumulator total, int flower, int node) except -1:
        cdef int length = self.tree.width[node] - self.tree.stem_width(flower)
        cdef int copies = self.tree.copies(node)
        if self.is_touched(node):
            return total.add_big(self.knowledge.order_count(flower, node) * copies, 1)
        return total.add_small(Small(copies, 1), length)

    cdef int multiply_factor(self, Accumulator total, int node) except -1:
        cdef Small ratio = self.small[node]
        cdef BigRatio big
        if self.is_big[node]:
            big = <BigRatio>self.big[node]
            factor = one / big.value if self.tree.is_clique(node) else big.value
            return total.multiply_big(factor, big.words)
        if self.tree.is_clique(node):
            return total.multiply_small(Small(ratio.denominator, ratio.numerator))
        return total.multiply_small(ratio)

    cdef int store(self, int flower, Accumulator total) except -1:
        if total.as_small(&self.small[flower]):
            return 0
        ratio = total.value()
        numerator, denominator = ratio.numerator, ratio.denominator
        cdef int64_t bits = max(<int64_t>numerator.bit_length(), <int64_t>denominator.bit_length())
        if bits < 62:
            self.small[flower] = Small(numerator, denominator)
        else:
            self.store_big(flower, numerator if denominator == 1 else ratio, bits // 64)
        return 0

    cdef int store_big(self, int flower, object value, int64_t words) except -1:
        cdef BigRatio big = BigRatio.__new__(BigRatio)
        big.value, big.words = value, words
        self.big[flower], self.is_big[flower] = big, True
        return 0
