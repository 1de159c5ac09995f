"""The loop of `evolve`: choose a move, build the child, and keep it or its parent."""

from __future__ import annotations

from math import log

from heurdsl.base import limits
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import Gene, Machine
from heurdsl.search.evolve.bandit import MOVE, READING, WINDOW, WINDOW_SIZE, WINDOW_SIZES
from heurdsl.search.evolve.filling import BY_H
from heurdsl.search.evolve.harvest import Harvest, collect
from heurdsl.search.evolve.index import find_suspects, index_mate
from heurdsl.search.evolve.inheritance import build
from heurdsl.search.evolve.lineage import (
    BY_ORDER,
    BY_PHASE,
    NO_SYMBOL,
    STEP_WORK,
    Lineage,
    adopt,
    rescore,
    splice,
    succeed,
)
from heurdsl.search.evolve.moves.table import CROSS, FUNCTIONS
from heurdsl.search.evolve.windows import WHOLE, Sweep, cut, merge, paste, plan_sweep
from heurdsl.search.standard import NOTHING_YET, pair

FULL_GAIN = 5  # in temperatures; small gains are often just a step uphill undone
BORROWED = 0.1  # the credit for a gain that is only a copy of the mate's
MOST_CHANGES = 256
TRIES = 8  # of moves that change nothing


def evolve(m: Machine, line: Lineage, sweep: Sweep, harvest: Harvest) -> None:
    """Spend a batch's children or work, on the whole parent and on windows of it."""
    index_mate(m, line)
    line.suspects.size = 0
    if line.parent.score.miss > 0 or line.shape.counts or line.shape.wishes:
        rescore(m, line)
        find_suspects(m, line)
    line.lowest.stuck = NOTHING_YET
    bandit = line.bandit
    line.work_left = max(line.work_left, 1)
    while True:
        gain = line.gain
        work = line.work_left
        size = line.parent.genes.size
        kind = WHOLE if line.parent.score.stuck > 0 else bandit.peek(m, WINDOW)
        sizes = WINDOW_SIZE + kind * WINDOW_SIZES
        arm = bandit.peek(m, sizes)
        if kind == WHOLE:
            breed(m, line, 30 * size)
        else:
            plan_sweep(m, line, sweep, kind, arm)
            line.venture = WINDOW + kind
            for window in range(sweep.ends.size):
                sweep.broken = not cut(m, line, sweep, window)
                if sweep.broken:
                    break
                genes = line.parent.genes.size
                breed(m, line, max(2 * genes * min(genes, 60), 0 if sweep.alone else 20 * size))
                paste(m, line, sweep)
                if line.is_spent():
                    break
            line.venture = MISSING
            merge(m, line, sweep)
            note_lowest(line)
            if line.parent.score.beats(line.best.score):
                line.best.genes.assign(m.owner, line.parent.genes)
                line.best.score = line.parent.score
        bandit.credit(WINDOW + kind, line.gain - gain, work - line.work_left)
        bandit.credit(sizes + arm, line.gain - gain, work - line.work_left)
        collect(m, line, sweep, harvest)
        if line.is_spent():
            return


def breed(m: Machine, line: Lineage, steps: int) -> None:
    """Children for about this many steps, and at least one."""
    until = max(0, line.work_left - STEP_WORK * steps)
    while True:
        mutate(m, line)
        built = line.last != MISSING and build(m, line)
        for turn in range(line.first, line.last + 1):
            line.plan(turn)
        gain = select(m, line) if built else 0.0
        work = line.work + STEP_WORK * line.genes.size
        line.bandit.settle(gain, work)
        line.gain += gain
        line.children_left -= 1
        line.work_left -= work
        if line.children_left <= 0 or line.work_left <= until:
            return


def mutate(m: Machine, line: Lineage) -> None:
    for attempt in range(TRIES):
        if attempt > 0:
            line.bandit.settle(0.0, line.work)
            line.work_left -= line.work
        conceive(m, line)
        line.move = line.bandit.draw(m, MOVE)
        line.reading = line.pick(m, READING)
        FUNCTIONS[line.move](m, line)
        if line.last != MISSING:
            return


def conceive(m: Machine, line: Lineage) -> None:
    line.era += 1
    line.first = line.turns.size
    line.last = MISSING
    line.cut = line.turns.size
    line.chosen.size = 0
    line.genes.size = 0
    line.work = 2 * STEP_WORK
    line.heuristic = MISSING
    line.patience = MISSING
    line.repairs = 0
    line.avoided = NO_SYMBOL
    line.abandoned = False
    line.sifted = False
    line.probing = m.random.uniform() < line.probes
    line.threshold = -line.temperature * log(m.random.uniform())


def select(m: Machine, line: Lineage) -> float:
    """Metropolis' rule; between dead ends, depth stands in for energy. Returns the gain, from 0 to 1."""
    child = m.score
    parent = line.parent.score
    if not line.is_window and child.beats(line.best.score):
        line.best.genes.assign(m.owner, line.parent.genes)
        splice(m, line, line.best)
    if child.stuck > 0 or parent.stuck > 0:
        rise = float(child.stuck - parent.stuck)
        if parent.stuck == 0 or rise > -log(m.random.uniform()) / 2:
            return 0.0
        gain = 1.0 if rise < 0 else 0.0
    else:
        if line.probing and line.changes.size < MOST_CHANGES:
            note_change(m, line)
        rise = line.rise(parent, child) + (line.loyalty * estrangement(line) if line.loyalty > 0 else 0.0)
        if rise > line.threshold:
            return 0.0
        gain = 0.0
        if abs(rise) > 1e-3 * line.temperature and is_new(line):
            gain = max(0.0, min(1.0, -rise / (FULL_GAIN * line.temperature)))
            gain *= BORROWED if line.move == CROSS else 1.0
    # What soft rules cost changes with nearly every child, so their suspects are left to grow stale.
    blamed = child.miss != parent.miss or (child.miss > 0 and line.shape.axes < 2)
    succeed(m, line)
    line.work += line.parent.genes.size
    if not line.is_window:
        note_lowest(line)
    if blamed:
        find_suspects(m, line)
    return gain


def note_lowest(line: Lineage) -> None:
    score = line.parent.score
    if line.lowest.stuck > score.stuck or line.rise(line.lowest, score) < 0:
        line.lowest = score


def is_new(line: Lineage) -> bool:
    """Whether the child's change has been neither made nor undone lately. Going to and fro is no progress."""
    parent = line.parent.genes
    change = 0
    for by_order in range(2):
        if change == 0:
            change = digest(line.genes, 0, by_order) - digest(parent, line.first, by_order)
    change = abs(change)
    slot = (change >> 20) & (line.recent.size - 1)
    known = line.recent[slot] == change
    line.recent[slot] = change
    return not known


def digest(genes: Array[Gene], start: int, by_order: int) -> int:
    """A sum over the genes, each taken with its phase or with the symbol before it."""
    total = 0
    before = 0
    for i in range(start, genes.size):
        mixed = pair(before if by_order == 1 else genes[i].phase, genes[i].symbol + 1) * 0x9E3779B97F4A7C15
        total += (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9
        before = genes[i].symbol
    return total


def note_change(m: Machine, line: Lineage) -> None:
    line.changes.resize(m.owner, line.changes.size + 1)
    change = line.changes[line.changes.size - 1]
    parent = line.parent.score
    change.area = m.score.area - parent.area
    for i in range(limits.OBJECTIVES):
        change.misses[i] = m.score.misses[i] - parent.misses[i]
        change.values[i] = m.score.values[i] - parent.values[i]


def estrangement(line: Lineage) -> int:
    """How many more of the child's genes than of the parent's the mate lacks."""
    count = 0
    for i in range(line.genes.size):
        count += int(line.mate_by_gene.get(line.identity(line.genes[i])) == MISSING)
    for i in range(line.first, line.parent.genes.size):
        count -= int(line.mate_by_gene.get(line.identity(line.parent.genes[i])) == MISSING)
    return count


def prepare(m: Machine, line: Lineage) -> None:
    """Call after Python has replaced the parent or the prices."""
    line.is_window = False
    line.steps.size = 0
    prices = line.prices
    prices.rows.clear(m.owner, prices.symbols.size)
    for row in range(prices.symbols.size):
        prices.rows.swap(prices.symbols[row], row)
    m.restart()
    adopt(m, line)


def repair(m: Machine, line: Lineage, noise: float, reluctance: float) -> None:
    """Build `best` from a parent that need not be feasible: keep what applies, and let h decide the rest."""
    conceive(m, line)
    line.reading = BY_PHASE if line.shape.phased else BY_ORDER
    line.first = 0
    line.last = limits.STEPS
    line.probing = True
    line.patience = 1 << 62
    line.heuristic = BY_H
    line.noise = noise
    line.reluctance = reluctance
    build(m, line)
    splice(m, line, line.best)


EXPORTS = (prepare, evolve, repair)
