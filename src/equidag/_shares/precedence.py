"""How often one element comes before another, over the orders that agree with some arcs."""

from __future__ import annotations

from collections.abc import Iterator
from math import isqrt
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import is_prime, mpq, mpz

from equidag._base.errors import NARROW
from equidag._base.memory import check_memory
from equidag._members.partial_order import PartialOrder
from equidag._shares.order_tables import Splits
from equidag._structure.bit_sets import indices

if TYPE_CHECKING:
    from numpy.typing import NDArray

_FLOAT_OPERATIONS_PER_STEP, _RESIDUE_OPERATIONS_PER_STEP = 1500, 600
#: So that the steps of a call also bound its memory.
_CELLS_PER_STEP = 25


def precedence(arcs: PartialOrder, subset: int, exact: bool) -> tuple[list[int], NDArray[Any]]:
    """(the elements, at [i, j] the share in which i comes before j), as floats or rationals."""
    width, elements = len(arcs.places), indices(subset)
    packed = b"".join(below.to_bytes(width // 8 + 1, "little") for below in arcs.below.values())
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").reshape(width, -1)
    later = bits[np.ix_(elements, elements)]
    before = later.T.astype(object if exact else float)
    rows, columns = np.nonzero(np.triu(later + later.T == 0, 1))
    if len(rows):
        pairs = np.array(elements)[rows], np.array(elements)[columns]
        before[rows, columns] = (_exact if exact else _floats)(arcs, subset, pairs)
        before[columns, rows] = 1 - before[rows, columns]
    return elements, before


def _paid_for(arcs: PartialOrder, subset: int, operations_per_step: float) -> Splits:
    """What any set of this size may need is polynomial, and free."""
    splits, size = Splits(arcs.poset, subset, arcs.account), subset.bit_count()
    time = (splits.operations - 4 * size**3) / operations_per_step
    arcs.account.spend(int(max(time, (splits.cells - 8 * size**2) / _CELLS_PER_STEP, 0)))
    check_memory(int(splits.cells), 8, "shares of orders", NARROW)
    return splits


def _floats(arcs: PartialOrder, subset: int, pairs: tuple[Any, Any]) -> Any:
    before = np.zeros((len(arcs.places),) * 2)
    _paid_for(arcs, subset, _FLOAT_OPERATIONS_PER_STEP).add_before(before, 0)
    return before[pairs]


def _exact(arcs: PartialOrder, subset: int, pairs: tuple[Any, Any]) -> Any:
    """The number of orders for each pair is put together from its residues."""
    total, largest = mpz(arcs.count(subset)), isqrt(2**63 // (subset.bit_count() + 2))
    passes = total.bit_length() // (largest.bit_length() - 1) + 1
    splits = _paid_for(arcs, subset, _RESIDUE_OPERATIONS_PER_STEP / passes)
    counts, known = np.zeros(len(pairs[0]), object), mpz(1)
    for prime in _primes_below(largest):
        before = np.zeros((len(arcs.places),) * 2, np.uint64)
        if splits.add_before(before, prime):
            lacking = before[pairs].astype(object) * (total % prime) - counts
            counts += lacking * pow(known, -1, prime) % prime * known
            if (known := known * prime) > total:
                break
    return counts * mpq(1, total)


def _primes_below(bound: int) -> Iterator[int]:
    return filter(is_prime, range(bound, 1, -1))
