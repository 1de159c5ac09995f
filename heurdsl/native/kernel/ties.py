"""Orders the best few candidates by all the parts of a tuple heuristic.

The search gives equal h to the first candidate, so it needs to know no more of them.
"""

from __future__ import annotations

from heurdsl.native.kernel.base import Struct, address, move, size_of, struct, struct_at
from heurdsl.native.kernel.machine import Machine

LEADERS = 8


@struct
class Rank(Struct):
    h: float
    first: float
    second: float
    third: float

    def precedes(self, other: Rank) -> bool:
        if self.h != other.h:
            return self.h < other.h
        if self.first != other.first:
            return self.first < other.first
        return self.second < other.second if self.second != other.second else self.third < other.third


RANK_BYTES = size_of(Rank)


def rank_at(ranks: int, index: int) -> Rank:
    return struct_at(Rank, ranks + RANK_BYTES * index)


def promote(m: Machine, ranks: int, newest: int) -> None:
    """Move the newest candidate to its place among the leaders. Its rank follows theirs at `ranks`."""
    rank = rank_at(ranks, LEADERS)
    at = min(newest, LEADERS)
    while at > 0 and rank.precedes(rank_at(ranks, at - 1)):
        at -= 1
        m.candidates[at], m.candidates[newest] = m.candidates[newest], m.candidates[at]
        m.keys[at], m.keys[newest] = m.keys[newest], m.keys[at]
        newest = at
        if at + 1 < LEADERS:
            move(ranks + RANK_BYTES * (at + 1), ranks + RANK_BYTES * at, RANK_BYTES)
    move(ranks + RANK_BYTES * at, address(rank), RANK_BYTES)


EXPORTS = (promote,)
