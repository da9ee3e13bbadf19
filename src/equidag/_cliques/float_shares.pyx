"""Each entry's signed share of its flower's sum, in floating point."""

from libc.math cimport frexp, ldexp
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from equidag._structure.rows cimport Rows
from equidag._structure.words cimport poll
from .ratios cimport Ratios
from .tree cimport CliqueTree

import numpy as np


# mantissa * 2 ** exponent: the weights of large graphs are far outside the range of a double.
cdef struct Wide:
    double mantissa
    int64_t exponent


cdef inline Wide widen(double value, int64_t exponent) noexcept:
    cdef int shift
    cdef double mantissa = frexp(value, &shift)
    return Wide(mantissa, exponent + shift)


cdef inline Wide times(Wide one, Wide other) noexcept:
    return widen(one.mantissa * other.mantissa, one.exponent + other.exponent)


cdef inline Wide over(Wide one, Wide other) noexcept:
    return widen(one.mantissa / other.mantissa, one.exponent - other.exponent)


cdef Wide from_integer(object number) except *:
    shift = max(number.bit_length() - 62, 0)
    return widen(<int64_t>(number >> shift), shift)


cdef Wide wide_ratio(Ratios ratios, int flower) except *:
    if not ratios.is_big[flower]:
        return widen(<double>ratios.small[flower].numerator / ratios.small[flower].denominator, 0)
    ratio = ratios.ratio(flower)
    return over(from_integer(ratio.numerator), from_integer(ratio.denominator))


def float_shares(Ratios ratios not None):
    """copies * orders * W / W(stem) for each entry; those of one flower add up to 1.

    Nothing is subtracted, so a share at depth d is within (5 d + clique width + 10) roundings.
    """
    result = np.empty(ratios.flowers.nodes.items.size())
    cdef double[::1] shares = result
    write_shares(ratios, &shares[0] if shares.shape[0] else NULL)
    return result


cdef int write_shares(Ratios ratios, double* shares) except -1:
    cdef CliqueTree tree = ratios.tree
    cdef Rows nodes = ratios.flowers.nodes
    cdef vector[Wide] ratio, factorial, weight
    cdef Wide share
    cdef int flower, node, entry, length
    ratio.reserve(tree.node_count)
    factorial.push_back(widen(1, 0))
    for length in range(1, tree.largest_clique + 1):
        factorial.push_back(times(factorial.back(), widen(length, 0)))
    for node in range(tree.node_count):
        poll(node)
        ratio.push_back(wide_ratio(ratios, node))

    weight.resize(tree.node_count)
    for flower in range(tree.node_count):
        for entry in range(nodes.start[flower], nodes.start[flower + 1]):
            poll(entry)
            node = nodes.items[entry]
            if entry == nodes.start[flower]:
                weight[node] = over(factorial[0], ratio[flower])
            elif tree.is_clique(node):
                weight[node] = over(weight[tree.parent[node]], ratio[node])
            else:
                weight[node] = times(weight[tree.parent[node]], ratio[node])
            if ratios.is_touched(node):
                share = from_integer(ratios.knowledge.order_count(flower, node))
            else:
                share = factorial[tree.width[node] - tree.stem_width(flower)]
            share = times(share, weight[node])
            shares[entry] = tree.copies(node) * ldexp(share.mantissa, max(share.exponent, -2000))
    return 0
