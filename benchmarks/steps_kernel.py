"""The loops that `steps` times, in the kernel's subset of Python."""

from __future__ import annotations

from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Gene, Machine


def replay(m: Machine, genes: Array[Gene], saved: Array[int], times: int, offers: int) -> None:
    saved.size = 0
    m.restart()
    m.save(saved)
    for _ in range(times):
        m.restore(saved, 0)
        for i in range(genes.size):
            if offers > 0:
                m.offer()
            m.advance(genes[i].symbol, genes[i].at)


def save_and_restore(m: Machine, saved: Array[int], times: int) -> None:
    for _ in range(times):
        saved.size = 0
        m.save(saved)
        m.restore(saved, 0)


EXPORTS = (replay, save_and_restore)
