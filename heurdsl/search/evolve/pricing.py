"""The native part of `prices.py`."""

from __future__ import annotations

from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Candidate, Machine


def price_candidates(m: Machine, priced: Array[Candidate], saved: Array[int], objective: int) -> None:
    """The candidates of the present state, each with what it adds to an objective as its h."""
    m.judge()
    before = m.score.values[objective]
    m.offer()
    priced.assign(m.owner, m.candidates)
    saved.size = 0
    m.save(saved)
    for i in range(priced.size):
        m.advance(priced[i].symbol, priced[i].at)
        m.judge()
        priced[i].h = m.score.values[objective] - before
        m.restore(saved, 0)


EXPORTS = (price_candidates,)
