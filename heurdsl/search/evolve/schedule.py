"""How `evolve` spends its budget: the stages, and in each the temperature, the population and the cover."""

from __future__ import annotations

import bisect
import itertools

from heurdsl.native.kernel.machine import Score
from heurdsl.search.evolve.bandit import WINDOW
from heurdsl.search.evolve.breeder import Outcome
from heurdsl.search.evolve.cover import MOST_ITEMS
from heurdsl.search.evolve.energy import Energy
from heurdsl.search.evolve.harvest import HARVESTING
from heurdsl.search.evolve.lineage import FIXED
from heurdsl.search.evolve.shape import Structure
from heurdsl.search.evolve.state import EvolveState, Line
from heurdsl.search.evolve.windows import GROUPS, ROUTES, WHOLE
from heurdsl.search.strategy import Plan

STAGES = 24
QUENCH = 21  # from this stage on, the temperature plunges
COLUMN_WORK = 30_000  # what a column adds to the time of a cover, in the work of a batch
_HOT, _COLD, _HOTTEST = 0.3, 0.025, 1.5  # temperatures, in typical changes
_START = 0.05  # from a start
_SHORT, _AMPLE = 0.4, 8  # the least share of _HOT, and the affordable lineages that get all of it
_PLUNGE = 2.5  # at each stage of the quench
_WARMING, _COOLING = 1.12, 1.08  # of a lineage, after a batch of at least two children for each gene
_MOST_LINEAGES = 32
_CHILDREN_PER_GENE = 2000  # that a lineage needs before another one pays
_FIRST_HARVEST, _COVERS = 3, (13, 17, 20)
_FEWEST_COLUMNS, _MOST_COLUMNS = 300, 2000


def stage_of(plan: Plan, state: EvolveState) -> int:
    """`pace` repeats the stages of a run that went by the clock."""
    if pace := plan.settings.pace:
        return min(len(pace) - 1, STAGES - 1, bisect.bisect([*itertools.accumulate(pace)], sum(state.pace)))
    return min(STAGES - 1, int(STAGES * (plan.budget.fraction(state.record) or 0)))


def temperature(state: EvolveState, energy: Energy, stage: int) -> float:
    """With few children for each gene, there is no time to recover from much heat."""
    hot = _HOT * min(1, max(_SHORT, (state.affordable / _AMPLE) ** 0.5))
    hot = _START if state.start else hot
    heat = hot * (_COLD / hot) ** min(1, stage / (QUENCH - 1)) / _PLUNGE ** max(0, stage - QUENCH + 1)
    return energy.temperature(heat)


def next_line(state: EvolveState, energy: Energy, stage: int, line: Line, outcome: Outcome) -> Line:
    """A lineage that only comes back to the same low point is frozen, and is warmed until it leaves."""
    usual = temperature(state, energy, stage)
    stuck, before = energy.of_score(Score.from_buffer_copy(line.lowest))
    still_stuck, after = energy.of_score(outcome.lowest)
    frozen = stuck == still_stuck and abs(before - after) <= 1e-3 * usual
    evidence = min(1, outcome.children / (2 * len(outcome.parent.genes) + 1))
    heat = line.heat * (_WARMING if frozen else 1 / _COOLING) ** evidence
    most = line.heat if stage >= QUENCH or state.start else energy.temperature(_HOTTEST) / usual
    return Line(outcome.parent, bytes(outcome.lowest), max(1.0, min(heat, most)))


def affordable(state: EvolveState, structure: Structure) -> float:
    """How many lineages the budget can bring to maturity, judging by the first stage."""
    return min(_MOST_LINEAGES, state.record.evaluations * STAGES / (_CHILDREN_PER_GENE * structure.steps))


def population(state: EvolveState, least: int, stage: int) -> int:
    """It dwindles towards the end. It is even, so that two threads share it well."""
    largest = max(least, 0 if state.start else int(state.affordable))
    return max(least, 2 * round(largest * float((least / largest) ** (stage / STAGES) ** 2) / 2))


def harvested(state: EvolveState, structure: Structure, stage: int) -> int:
    """The kind of group to collect, for as long as a cover may still come."""
    kind = ROUTES if structure.separator is not None else GROUPS if structure.naming > FIXED else WHOLE
    possible = (kind == ROUTES or structure.jumps) and not {HARVESTING, WINDOW + kind} & {*state.banned}
    wanted = _FIRST_HARVEST <= stage <= _COVERS[-1] and not state.start and _columns(state, stage) > 0
    return kind if possible and wanted else WHOLE


def columns_due(state: EvolveState, stage: int) -> int:
    """The size of the cover that is due now, or 0. After one in vain, only the last is still tried."""
    due = [each for each in _COVERS if len(state.pace) <= each <= stage]
    return _columns(state, stage) if due and (due[-1] == _COVERS[-1] or not state.covered_in_vain) else 0


def _columns(state: EvolveState, stage: int) -> int:
    """So many that a cover takes about as long as two stages. One of only a part is worth less time."""
    parts = max(1, (state.structure.steps if state.structure else 0) / MOST_ITEMS)
    columns = min(_MOST_COLUMNS, int(2 * state.work / (stage * COLUMN_WORK * parts**2)))
    return columns if columns >= _FEWEST_COLUMNS else 0
