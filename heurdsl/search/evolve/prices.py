"""What it costs for one symbol to follow another, in problems where only that matters, as on a route.

A move can then tell from a few numbers whether a child is worth building. The prices are measured on the
spec itself, and only ever choose which children to build.
"""

from __future__ import annotations

import itertools
import weakref
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import RunError
from heurdsl.native import Flag, Instance, Processor
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Candidate
from heurdsl.native.memory import read
from heurdsl.native.program import CANDIDATE
from heurdsl.search import standard, survey
from heurdsl.search.evolve import pricing
from heurdsl.search.evolve.moves.reordering import NEIGHBOURS

_MOST_SYMBOLS = 1500
_SAMPLES = 12
_BARRED = 1e30
Floats = NDArray[np.float64]
Step = tuple[int, int]  # a symbol and its place


@dataclass(frozen=True)
class PriceList:
    """`lineage.Prices` says what the fields mean."""

    objective: int
    symbols: NDArray[np.int64]
    cells: Floats
    neighbours: NDArray[np.int64]


_known: weakref.WeakKeyDictionary[Instance, PriceList | None] = weakref.WeakKeyDictionary()


def price_list(instance: Instance, flag: Flag) -> PriceList | None:
    """Of the last objective that has prices."""
    if instance not in _known:
        objectives = reversed(range(len(instance.model.objectives)))
        measured = (_measure(Processor(instance, flag), each) for each in objectives)
        try:
            _known[instance] = next(filter(None, measured), None)
        except RunError:  # an objective need not have a value before the solution is complete
            _known[instance] = None
    return _known[instance]


class _Pricer:
    def __init__(self, processor: Processor, objective: int) -> None:
        self.processor, self.objective = processor, objective
        self.priced, self.saved = Array[Candidate](), Array[int]()

    def after(self, steps: list[Step]) -> NDArray[np.void] | None:
        processor = self.processor
        processor.run(standard.restart)
        for step in steps:
            processor.run(standard.advance, *step)
            if not processor.machine.taken or processor.machine.complete:
                return None
        processor.run(pricing.price_candidates, self.priced, self.saved, self.objective)
        return read(self.priced, CANDIDATE)

    def following(self, step: Step, firsts: list[Step]) -> list[NDArray[np.void]]:
        """Right after the start if it can come there, or else after each of two that can."""
        if (alone := self.after([step])) is not None:
            return [alone]
        found = (self.after([first, step]) for first in firsts)
        return [each for each in found if each is not None]


def _measure(processor: Processor, objective: int) -> PriceList | None:
    pricer = _Pricer(processor, objective)
    processor.run(standard.restart)
    firsts: list[Step] = processor.candidates()[["symbol", "at"]].tolist()
    if not 4 <= len(firsts) <= _MOST_SYMBOLS:
        return None
    path: list[Step] = survey.rule_alone(processor)[0].genes[["symbol", "at"]].tolist()
    if not _only_the_last_matters(pricer, path, firsts[:2]):
        return None
    lone = [(kind, 0) for kind, alphabet in enumerate(processor.model.alphabets) if not alphabet.levels]
    steps = dict(firsts + path + lone)
    symbols = np.array(sorted(steps), np.int64)
    cells = np.full((len(symbols) + 1, len(symbols) + 1), np.nan)
    for row, symbol in enumerate([*symbols.tolist(), None]):
        found = (
            [pricer.after([])] if symbol is None else pricer.following((symbol, steps[symbol]), firsts[:2])
        )
        for priced in found:
            assert priced is not None
            priced = priced[np.isin(priced["symbol"], symbols)]
            cells[row, np.searchsorted(symbols, priced["symbol"])] = priced["h"]
    cells[:, -1] = 0
    _level(cells)
    for row in np.searchsorted(symbols, [symbol for symbol, _ in lone]):
        cells[row, row], cells[-1, row] = 0, cells[row, -1] - cells[-1, -1]  # an empty route is free
        cells[-1, row] *= -1
    cells = np.nan_to_num(cells, nan=_BARRED)
    ranked = np.argsort(cells[:, :-1] + _BARRED * np.eye(*cells[:, :-1].shape), axis=1, kind="stable")
    neighbours = ranked[:, np.arange(NEIGHBOURS) % len(symbols)]
    return PriceList(objective, symbols, np.ravel(cells), np.ravel(neighbours).astype(np.int64))


def _only_the_last_matters(pricer: _Pricer, path: list[Step], firsts: list[Step]) -> bool:
    """Whether prices along the rule's path are those after its last symbol alone, and do depend on that."""
    agreed, compared, seen = 0, 0, set[tuple[int, float]]()
    for end in range(2, min(len(path), 2 + _SAMPLES)):
        late, early = pricer.after(path[:end]), pricer.following(path[end - 1], firsts)
        if late is None or not early:
            continue
        known = dict(itertools.chain(*(each[["symbol", "h"]].tolist() for each in early)))
        pairs = [(h, known[symbol]) for symbol, h in late[["symbol", "h"]].tolist() if symbol in known]
        agreed += sum(abs(a - b) <= 1e-6 * (1 + abs(a)) for a, b in pairs)
        compared += len(pairs)
        seen.update(known.items())
        if compared > 20 and 2 * agreed < compared:
            return False
    varies = len({(symbol, round(h, 6)) for symbol, h in seen}) > 1.2 * len({symbol for symbol, _ in seen})
    return compared > 0 and agreed >= 0.9 * compared and varies


def _level(cells: Floats) -> None:
    """Take out what one symbol adds and the next gives back, such as the way home, so that a low price means
    a close neighbour. No sum over a whole order changes."""
    inner = cells[:-1, :-1]
    tilt = (inner - inner.T) / 2
    known = ~np.isnan(tilt)
    pairs, sums = known.astype(float), np.where(known, tilt, 0).sum(0)
    count, height = np.maximum(pairs.sum(0), 1), np.zeros(len(inner))
    for _ in range(30):
        height = (height + (sums + np.einsum("ij,j", pairs, height)) / count) / 2
    height = np.append(height, 0)
    cells += height[:, None] - height[None, :]
