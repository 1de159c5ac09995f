"""The rule alone under many values of its params, with no return to Python in between."""

from __future__ import annotations

from heurdsl.native.kernel.base import Struct, address, move, struct
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Machine, Score
from heurdsl.search.standard import Search, begin, search


@struct
class Batch(Struct):
    cells: Array[int]  # the machine's cells that differ from one construction to the next
    words: Array[int]  # what they hold, a row for each construction
    scores: Array[Score]
    done: int  # after a fault, the construction that met it


def construct(m: Machine, s: Search, batch: Batch) -> None:
    while batch.done < batch.scores.size:
        row = batch.words.data + 8 * batch.done * batch.cells.size
        for i in range(batch.cells.size):
            move(address(m) + 8 * batch.cells[i], row + 8 * i, 8)
        begin(m, s)
        search(m, s, 1)
        batch.scores[batch.done] = s.best.score
        batch.done += 1


def forget(m: Machine) -> None:
    """Free the constants that this machine has worked out."""
    m.state.enter(0)


EXPORTS = (construct, forget)
