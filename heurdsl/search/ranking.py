"""Picks the candidates with the smallest h. Ties go to the first."""

from __future__ import annotations

from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import LANES, Candidate, Machine

LARGEST = (1 << 63) - 1


def shortlist(m: Machine, width: int, cutoff: int) -> int:
    """Cut the candidates down to `width`, in their own order. Returns the largest key among those.

    It counts rather than branches, since no CPU can predict these tests and counting vectorises. The search
    starts from `cutoff`, as the answer is seldom far from that of the step before.
    """
    genes = m.candidates
    keys = m.keys
    if genes.size <= width:
        return cutoff
    padded = (genes.size + LANES - 1) // LANES * LANES
    for i in range(padded):
        sign = keys[i] >> 63
        key = ((keys[i] & LARGEST) ^ sign) - sign  # whole numbers in the order of the floats
        keys[i] = key if i < genes.size else LARGEST
    while True:
        m.poll()
        below = 0
        within = 0
        turn = cutoff - LARGEST  # less this, keys above the cutoff wrap round to be the smallest
        lower = -LARGEST
        higher = LARGEST
        for i in range(padded):
            below += int(keys[i] < cutoff)
            within += int(keys[i] <= cutoff)
            lower = max(lower, keys[i] - turn + 1)
            higher = min(higher, keys[i] - turn)
        if within < width:
            cutoff = higher + turn
        elif below >= width:
            cutoff = lower + turn - 1 if below < 2 * width else -LARGEST
        else:
            keep_within(m, cutoff, within - width)
            return cutoff


def keep_within(m: Machine, cutoff: int, surplus: int) -> None:
    """Keep the candidates whose keys are at most `cutoff`, but for the last `surplus` that equal it."""
    genes = m.candidates
    keys = m.keys
    i = genes.size
    while surplus > 0:
        i -= 1
        if keys[i] == cutoff:
            keys[i] = LARGEST
            surplus -= 1
    size = 0
    for i in range(genes.size):
        key = keys[i]
        keys[size] = i
        size += int(key <= cutoff)
    for i in range(size):
        genes[i] = genes[keys[i]]
    genes.size = size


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
