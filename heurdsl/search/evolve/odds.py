"""How often `evolve` draws each arm of each choice: about as often as it has paid for its work."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from heurdsl.model.spec import Model
from heurdsl.search.evolve import bandit as b
from heurdsl.search.evolve import windows
from heurdsl.search.evolve.filling import BY_GUIDE, BY_SCORE
from heurdsl.search.evolve.harvest import HARVESTING
from heurdsl.search.evolve.lineage import UNGROUPED
from heurdsl.search.evolve.moves.redeciding import cross
from heurdsl.search.evolve.moves.table import MOVES, Move
from heurdsl.search.evolve.shape import Structure

Floats = NDArray[np.float64]

STYLE = (
    *(b.READING, b.SIZE, b.FOCUS, b.KIN, b.PARTNER, b.AXIS, b.VARIANT),
    *(b.HEURISTIC, b.NOISE, b.RELUCTANCE, b.PATIENCE),
)
_STARTS = np.array(
    [
        *(b.MOVE, b.WINDOW, *range(b.WINDOW_SIZE, b.FIRST_STYLE, b.WINDOW_SIZES)),
        *(b.FIRST_STYLE + move * b.STYLE + start for move in range(len(MOVES)) for start in STYLE),
    ]
)
ARMS = b.FIRST_STYLE + len(MOVES) * b.STYLE
_CHOICE = np.searchsorted(_STARTS, np.arange(ARMS), side="right") - 1  # of each arm
_MEMORY = 300  # of a choice, in gains
_EXPLORED = 0.1  # the share of the work that follows the prior, whatever was learnt
_GREED = 1.5  # the power of its merit that an arm's share follows


@dataclass(frozen=True)
class Circumstances:
    priced: bool
    crossing: bool
    windowed: bool
    banned: tuple[int, ...]


def prior(model: Model, structure: Structure, now: Circumstances) -> Floats:
    """How likely each arm is to pay before any has been tried, and 0 if it cannot apply."""
    styles = np.array([_style(model, structure, now, move) for move in MOVES])
    odds = np.zeros(ARMS)
    for i, move in enumerate(MOVES):
        readable = styles[i, b.READING : b.SIZE].max()
        odds[b.MOVE + i] = move.prior(structure) * readable * (now.crossing or move.function is not cross)
    sizes = [
        1.5 * windows.SMALLEST * windows.GROWTH**size <= structure.steps for size in range(b.WINDOW_SIZES)
    ]
    jumps = structure.jumps
    kinds = [
        structure.separator is not None,
        jumps and structure.naming != UNGROUPED,
        *[jumps and structure.axes > 1] * 2,
    ]
    odds[b.WINDOW : b.WINDOW_SIZE] = [
        0.5,
        *(kind and now.windowed and sizes[1] for kind in kinds),
    ]
    odds[b.WINDOW_SIZE : b.FIRST_STYLE] = sizes * b.WINDOW_KINDS
    for arm in set(now.banned) - {HARVESTING}:
        if arm < b.FIRST_STYLE:
            odds[arm] = 0
        else:  # what one move's heuristic could not do, none can
            styles[:, (arm - b.FIRST_STYLE) % b.STYLE] = 0
    odds[b.FIRST_STYLE :] = styles.ravel()
    return odds


def _style(model: Model, structure: Structure, now: Circumstances, move: Move) -> list[float]:
    grid = structure.axes > 1
    heuristics = [1.0, 0.0, 0.0, 0.3]
    heuristics[BY_GUIDE], heuristics[BY_SCORE] = 0.3 * bool(model.guide), 0.3
    rows: dict[int, list[float]] = {
        b.READING: [odds * (i in move.readings) for i, odds in enumerate(structure.readings)],
        b.SIZE: [0.7**size * (size == 0 or 2**size < structure.steps) for size in range(6)],
        b.FOCUS: [1, 1],
        b.KIN: [1, not grid, not grid, 0.5],
        b.PARTNER: [1, 1, 4 * now.priced],
        b.AXIS: [axis < structure.axes or (axis == structure.axes and not grid) for axis in range(4)],
        b.VARIANT: [variant < move.variants for variant in range(4)],
        b.HEURISTIC: heuristics,
        b.NOISE: [1, 1, 1],
        b.RELUCTANCE: [1, 1, 1],
        b.PATIENCE: [1, 1, 1, 1],
    }
    return list(itertools.chain(*(rows[start] for start in STYLE)))


@dataclass
class Odds:
    credit: list[list[float]] = field(default_factory=lambda: [[0.0] * ARMS for _ in range(3)])

    def learn(self, credit: Floats) -> None:
        self.credit = (np.multiply(self.credit, _MEMORY / (_MEMORY + _totals(credit[0]))) + credit).tolist()

    def cumulative(self, prior: Floats) -> Floats:
        """Within each choice. An arm with little evidence is taken to be average."""
        gain, work, draws = np.array(self.credit)
        cost = (work + (_totals(work) + 1) / (_totals(draws) + 1)) / (draws + 1)
        average = (_totals(gain) + 1) / (_totals(work) + 1)
        merit = (gain + 1) / (work * average + 1)
        shares = (1 - _EXPLORED) * _shares(prior * merit**_GREED) + _EXPLORED * _shares(prior)
        shares = _shares(shares / cost)
        sums = np.cumsum(shares)
        sums -= (sums - shares)[_STARTS][_CHOICE]
        return np.where(sums >= _totals(shares) - 1e-9, 2.0, sums)


def _totals(amounts: Floats) -> Floats:
    """For each arm, the sum over its choice."""
    return np.asarray(np.add.reduceat(amounts, _STARTS)[_CHOICE])


def _shares(amounts: Floats) -> Floats:
    return amounts / np.maximum(_totals(amounts), 1e-300)
