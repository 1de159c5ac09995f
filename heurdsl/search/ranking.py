"""Picks the candidates with the smallest h. Ties go to the first."""

from __future__ import annotations

from heurdsl.native.kernel.base import count_bits, lanes_at_most, lowest_bit
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import LANES, Candidate, Machine

LARGEST = (1 << 63) - 1
FEW = 4


def shortlist(m: Machine, width: int, cutoff: int) -> int:
    """Overwrite the first of `m.keys` with the places of the best `width` candidates, in their own order.
    Returns the largest key among those.

    It counts rather than branches, since no CPU can predict these tests and counting vectorises. The search
    starts from `cutoff`, as the answer is seldom far from that of the step before.
    """
    keys = m.keys
    size = m.candidates.size
    if size <= width:
        for i in range(size):
            keys[i] = i
        return cutoff
    padded = (size + LANES - 1) // LANES * LANES
    for i in range(padded):
        sign = keys[i] >> 63
        key = ((keys[i] & LARGEST) ^ sign) - sign  # whole numbers in the order of the floats
        keys[i] = key if i < size else LARGEST
    within = count_within(keys, padded, cutoff)
    if within >= 2 * width:
        cutoff = -LARGEST
        within = 0
    if within > 0 and within < width and width - within <= FEW:  # as a rule, each rise lets one more in
        for _ in range(width - within):
            m.poll()
            cutoff = smallest_above(keys, padded, cutoff)
        within = count_within(keys, padded, cutoff)
    while within > width:
        m.poll()
        cutoff = largest_within(keys, padded, cutoff) - 1
        within = count_within(keys, padded, cutoff)
    while within < width:
        m.poll()
        cutoff = smallest_above(keys, padded, cutoff)
        within = count_within(keys, padded, cutoff)
    while within > width:  # ties go to the first
        size -= 1
        if keys[size] == cutoff:
            keys[size] = LARGEST
            within -= 1
    list_within(keys, padded, cutoff)
    return cutoff


def count_within(keys: Array[int], padded: int, cutoff: int) -> int:
    count = 0
    for i in range(padded // LANES):
        count += count_bits(lanes_at_most(keys.data + 8 * LANES * i, cutoff))
    return count


def largest_within(keys: Array[int], padded: int, cutoff: int) -> int:
    turn = cutoff - LARGEST  # less this, keys above the cutoff wrap round to be the smallest
    largest = -LARGEST
    for i in range(padded):
        largest = max(largest, keys[i] - turn)
    return largest + turn


def smallest_above(keys: Array[int], padded: int, cutoff: int) -> int:
    turn = cutoff - LARGEST
    least = LARGEST
    for i in range(padded):
        least = min(least, keys[i] - turn)
    return least + turn


def list_within(keys: Array[int], padded: int, cutoff: int) -> None:
    listed = 0
    for word in range((padded + 63) // 64):
        bits = 0
        for i in range(min(64, padded - 64 * word) // LANES):
            bits |= lanes_at_most(keys.data + 8 * (64 * word + LANES * i), cutoff) << (LANES * i)
        while bits != 0:
            keys[listed] = 64 * word + lowest_bit(bits)
            listed += 1
            bits &= bits - 1


def keep_smallest(m: Machine, genes: Array[Candidate], kept: Array[Candidate], most: int) -> None:
    """The `most` genes with the smallest h, in order. Ties go to the first."""
    most = min(most, genes.size)
    kept.resize(m.owner, most)
    if most == 1:
        kept[0] = genes[smallest(genes)]
        return
    size = 0
    for i in range(genes.size):
        h = genes[i].h
        if size < most:
            size += 1
        elif h >= kept[size - 1].h:
            continue
        m.poll()
        at = size - 1
        while at > 0 and kept[at - 1].h > h:
            kept[at] = kept[at - 1]
            at -= 1
        kept[at] = genes[i]


def smallest(genes: Array[Candidate]) -> int:
    best = 0
    least = genes[0].h
    for i in range(1, genes.size):
        best = i if genes[i].h < least else best
        least = min(least, genes[i].h)
    return best
