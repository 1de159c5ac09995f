"""The inner loop of `evolve`: mutate the parent, build the child, and keep one of the two."""

from __future__ import annotations

from math import log

from heurdsl.base import limits
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import Gene, Machine
from heurdsl.search.evolve.inheritance import STEP_WORK, inherit, take_appointed
from heurdsl.search.evolve.lineage import (
    BY_ORDER,
    BY_PHASE,
    Lineage,
    Trial,
    adopt,
    estrangement,
    index_mate,
    resume,
    splice,
    succeed,
)
from heurdsl.search.evolve.mutation import GROUPS, SIZES, mutate
from heurdsl.search.standard import HUGE

BUILT, SAME, ABANDONED, STUCK, REJECTED, ACCEPTED = range(6)  # `Trial.outcome`
NOISES, RELUCTANCES = 3, 3  # a style's number is (noise, reluctance) in this base
STYLES = NOISES * RELUCTANCES
UNLIMITED = 8  # one child in so many is never given up, to show what the limits lose


def evolve(m: Machine, line: Lineage, children: int) -> None:
    index_mate(m, line)
    line.trials.resize(m.owner, children)
    for i in range(children):
        trial = line.trials[i]
        trial.move = draw(m, line.move_odds, 0, line.move_odds.size)
        trial.style = draw(m, line.style_odds, trial.move // (GROUPS * SIZES) * STYLES, STYLES)
        conceive(line, trial.style)
        mutate(m, line, trial.move)
        trial.unlimited = line.most_strays == 0 or m.random.below(UNLIMITED) == 0
        trial.outcome = build(m, line, trial.unlimited)
        if trial.outcome == BUILT:
            trial.outcome = select(m, line, trial)
        trial.strays = line.strays - line.chosen.size
        trial.lag = line.lag
        trial.work = line.work + STEP_WORK * (line.genes.size + line.spacing)


def repair(m: Machine, line: Lineage, style: int) -> None:
    """Build `best` from a parent that need not be feasible, keeping what applies."""
    conceive(line, style)
    line.reading = BY_PHASE if line.phased else BY_ORDER
    resume(m, line, 0)
    line.last = limits.STEPS
    build(m, line, True)
    splice(m, line, line.best)


def draw(m: Machine, cumulative: Array[float], start: int, count: int) -> int:
    point = m.random.uniform() * cumulative[start + count - 1]
    low = 0
    high = count - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative[start + middle] < point:
            low = middle + 1
        else:
            high = middle
    return low


def conceive(line: Lineage, style: int) -> None:
    line.era += 1
    line.chosen.size = 0
    line.first = 0
    line.last = 0
    line.work = 0
    line.strays = 0
    line.lag = 0.0
    line.genes.size = 0
    line.agenda.size = 0
    line.from_mate = False
    line.giver = MISSING
    line.taker = MISSING
    noise = style // RELUCTANCES
    line.noise = 0.0 if noise == 0 else line.regret * (0.3 if noise == 1 else 1.5)
    reluctance = style % RELUCTANCES
    line.reluctance = HUGE if reluctance == 0 else line.regret * (10.0 if reluctance == 1 else 2.0)


def select(m: Machine, line: Lineage, trial: Trial) -> int:
    """Metropolis' rule. Between dead ends, depth stands in for energy."""
    child = m.score
    parent = line.parent.score
    if child.beats(line.best.score):
        line.best.genes.assign(m.owner, line.parent.genes)
        splice(m, line, line.best)
    luck = -log(m.random.uniform())
    if child.stuck > 0 or parent.stuck > 0:
        if parent.stuck > 0 and child.stuck - parent.stuck <= luck / 2:
            succeed(m, line)
        return STUCK
    trial.change = line.energy_change(child)
    if line.loyalty > 0:
        trial.change += line.loyalty * estrangement(line)
    trial.miss = child.miss - parent.miss
    trial.area = child.area - parent.area
    for i in range(limits.OBJECTIVES):
        trial.values[i] = child.values[i] - parent.values[i]
    if trial.change > line.temperature * luck:
        return REJECTED
    succeed(m, line)
    return ACCEPTED


def build(m: Machine, line: Lineage, unlimited: bool) -> int:
    """Construct the child. It is left early if it is its parent again, or looks hopeless."""
    genes = line.parent.genes
    line.expected = line.first
    differs = False
    while not m.complete and (take_appointed(m, line, m.step) or inherit(m, line)):
        line.genes.append(m.owner, m.gene)
        if m.step < genes.size and m.step > line.last:
            line.lag = max(line.lag, m.guide - genes[m.step - 1].guide)
        if not unlimited and (line.lag > line.most_lag or line.strays > line.most_strays + line.chosen.size):
            return ABANDONED
        if m.step > 2 * genes.size + 64:  # avoiding reserved symbols can go round in circles
            line.reluctance = 0.0
            line.noise = 0.0
            if m.step > 8 * genes.size + 1024 and line.last < limits.STEPS:
                return ABANDONED
        if not differs:
            differs = m.step > genes.size or not is_same(m.gene, genes[m.step - 1])
            if not differs and m.step > line.last:
                return SAME
    m.conclude()
    return BUILT if differs else SAME


def is_same(a: Gene, b: Gene) -> bool:
    return a.symbol == b.symbol and a.at == b.at


def prepare(m: Machine, line: Lineage) -> None:
    """`adopt`, as a function of this module, which is the unit that is compiled."""
    adopt(m, line)


EXPORTS = (prepare, evolve, repair)
