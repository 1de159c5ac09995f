"""Every move, with the problems that it applies to."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.lineage import BY_ORDER, BY_PHASE, BY_STEP, FIXED, UNGROUPED, Lineage
from heurdsl.search.evolve.moves import assigning, redeciding, reordering
from heurdsl.search.evolve.shape import Structure

_ANY, _PLACED = (BY_PHASE, BY_ORDER, BY_STEP), (BY_PHASE, BY_STEP)
_SIMPLE = (UNGROUPED, FIXED)  # namings in which a symbol means the same in every phase


@dataclass(frozen=True)
class Move:
    function: Callable[[Machine, Lineage], None]
    readings: tuple[int, ...]
    prior: Callable[[Structure], float]  # how likely it is to pay before it has been tried; 0 if it cannot
    variants: int = 1


MOVES = (
    Move(redeciding.overrule, _ANY, lambda s: 1),
    Move(redeciding.take_out, (BY_ORDER,), lambda s: 1),
    Move(redeciding.replace, (BY_ORDER,), lambda s: 2 * s.leaves_symbols, variants=2),
    Move(redeciding.add, (BY_ORDER,), lambda s: s.leaves_symbols, variants=2),
    Move(redeciding.cross, _ANY, lambda s: 0.1),
    Move(redeciding.rebuild, _ANY, lambda s: 0.3, variants=2),
    Move(reordering.shift, (BY_ORDER,), lambda s: 1, variants=4),
    Move(reordering.exchange, (BY_ORDER,), lambda s: 1 + 3 * s.is_chain, variants=4),
    Move(reordering.reverse, (BY_ORDER,), lambda s: 0.3 + s.is_chain),
    Move(assigning.swap, _PLACED, lambda s: (s.naming in _SIMPLE) * (not s.is_chain) * 2, variants=4),
    Move(assigning.rotate, _PLACED, lambda s: (s.naming in _SIMPLE) * (not s.is_chain)),
    Move(assigning.regroup, _PLACED, lambda s: (s.naming != UNGROUPED) * 2, variants=4),
)
FUNCTIONS = tuple(move.function for move in MOVES)
CROSS = FUNCTIONS.index(redeciding.cross)
