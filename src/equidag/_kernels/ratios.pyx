"""Counting: one exact ratio for each flower, and their product.

Let W(X) be the number of orientations that begin with the clique or separator X in one fixed order.
A flower's ratio is W(stem) / W(top). It equals the sum, over the flower's nodes X, of

    copies(X) * (orders of X beyond the stem) * W(X) / W(top).

One step down the tree multiplies W by that node's *factor*: the ratio of its flower for a
separator, the inverse for a clique. Those flowers have wider stems, so they are done first.
"""

cimport cython
from libc.stdint cimport int64_t

from .exact cimport Accumulator, factorial, product
from .flowers cimport Flowers
from .small cimport Small, fits
from .words cimport poll

import gmpy2

cdef object mpq = gmpy2.mpq, mpz = gmpy2.mpz, one = gmpy2.mpq(1)


@cython.final
cdef class Ratios:
    """`knowledge`, if any, counts the orders of the nodes that known arcs touch."""

    def __init__(self, Flowers flowers not None, knowledge):
        cdef int at, flower, count, fresh
        cdef list stack = []
        self.flowers, self.tree, self.knowledge = flowers, flowers.tree, knowledge
        if knowledge is not None:
            self.touched = knowledge.touched
        self.small.resize(self.tree.node_count)  # a zero denominator sends the reader to `big`
        self.big = {}
        for at in range(self.tree.node_count - 1, -1, -1):
            poll(at)
            flower = flowers.by_stem[at]
            count = flowers.nodes.length(flower)
            fresh = self.tree.width[self.tree.top(flower)] - self.tree.stem_width(flower)
            if count == 1 and fresh == 1 and knowledge is None:  # the commonest flower by far
                self.small[flower] = Small(1, 1)
            elif count == 1 and fresh > 20 and knowledge is None:
                self.big[flower] = factorial(fresh), fresh // 8
            else:
                self.store(flower, self.evaluate(flower, count, False, stack))

    def size(self, int first_clique, int end_clique):
        """The number of orientations of the components with these cliques."""
        cdef list numerators = [], denominators = []
        cdef int64_t numerator = 1, denominator = 1
        cdef Small ratio
        cdef int clique
        for clique in range(first_clique, end_clique):
            poll(clique)
            ratio = self.small[clique]
            if ratio.denominator == 0:
                big = self.big[clique][0]
                numerators.append(big.numerator)
                denominators.append(big.denominator)
                continue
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
        if self.small[flower].denominator:
            return mpq(self.small[flower].numerator, self.small[flower].denominator)
        return mpq(self.big[flower][0])

    cpdef object factor(self, int node):
        return 1 / self.ratio(node) if self.tree.is_clique(node) else self.ratio(node)

    def clique_sum(self, int flower, int count):
        """The part of a flower's sum that the cliques among its first `count` entries give."""
        if not 0 < count <= self.flowers.nodes.length(flower):
            raise IndexError(count)
        return mpq(self.evaluate(flower, count, True, []).value())

    cdef Accumulator evaluate(self, int flower, int count, bint cliques_only, list stack):
        """Horner's rule on a tree. The stack holds the sums of nodes with children to come."""
        cdef const int* nodes = self.flowers.nodes.row(flower)
        cdef int at, node, depth = 0
        cdef Accumulator total = None, siblings
        for at in range(count - 1, -1, -1):
            poll(at)
            node = nodes[at]
            if depth == 0 or (<Accumulator>stack[depth - 1]).owner != node:
                if depth == len(stack):
                    stack.append(Accumulator.__new__(Accumulator))
                (<Accumulator>stack[depth]).reset(node)
                depth += 1
            total = <Accumulator>stack[depth - 1]
            if self.tree.is_clique(node) or not cliques_only:
                self.add_orders(total, flower, node)
            if at == 0:
                break
            self.multiply_factor(total, node)
            total.owner = self.tree.parent[node]
            if depth > 1 and (<Accumulator>stack[depth - 2]).owner == total.owner:
                siblings = <Accumulator>stack[depth - 2]
                if total.weight > siblings.weight:  # only the lighter one is worked out now
                    stack[depth - 2], stack[depth - 1] = total, siblings
                    total, siblings = siblings, total
                siblings.absorb(total)
                depth -= 1
        return total

    cdef int add_orders(self, Accumulator total, int flower, int node) except -1:
        cdef int length = self.tree.width[node] - self.tree.stem_width(flower)
        cdef int copies = self.tree.copies(node)
        if self.is_touched(node):
            return total.add_big(self.knowledge.order_count(flower, node) * copies, 1)
        return total.add_small(Small(copies, 1), length)

    cdef int multiply_factor(self, Accumulator total, int node) except -1:
        cdef Small ratio = self.small[node]
        if ratio.denominator == 0:
            big, weight = <tuple>self.big[node]
            return total.multiply_big(one / big if self.tree.is_clique(node) else big, weight)
        if self.tree.is_clique(node):
            return total.multiply_small(Small(ratio.denominator, ratio.numerator))
        return total.multiply_small(ratio)

    cdef int store(self, int flower, Accumulator total) except -1:
        if total.as_small(&self.small[flower]):
            return 0
        self.small[flower].denominator = 0
        ratio = total.value()
        numerator, denominator = ratio.numerator, ratio.denominator
        cdef int64_t bits = max(<int64_t>numerator.bit_length(), <int64_t>denominator.bit_length())
        if bits < 62:
            self.small[flower] = Small(numerator, denominator)
        else:
            self.big[flower] = numerator if denominator == 1 else ratio, bits // 64
        return 0
