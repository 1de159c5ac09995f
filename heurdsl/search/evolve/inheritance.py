"""Builds a child from its plan: at each step the first feasible turn that applies, or else a heuristic."""

from __future__ import annotations

from heurdsl.base import limits
from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.bandit import PATIENCE
from heurdsl.search.evolve.filling import fill, overrule
from heurdsl.search.evolve.index import index_phases
from heurdsl.search.evolve.lineage import (
    BY_ORDER,
    BY_PHASE,
    BY_STEP,
    DROPPED,
    FAILED,
    FORGOTTEN,
    INHERITED,
    OVERRULED,
    PRECEDED,
    SPENT,
    STEP_WORK,
    Lineage,
    resume,
)
from heurdsl.search.evolve.sifting import sift

MOST_FAILURES = 16  # infeasible genes to try at one step before candidates are listed


def build(m: Machine, line: Lineage) -> bool:
    """Leaves the child's score in the machine. False if it is its parent again, or was given up."""
    genes = line.parent.genes
    resume(m, line, line.first)
    line.resumed = False
    line.expected = line.first
    if line.reading == BY_PHASE:
        index_phases(m, line)
    differs = False
    while not line.is_over(m) and inherit(m, line):
        line.genes.append(m.owner, m.gene)
        if line.taken > 2 * genes.size + 64 and line.last < limits.STEPS:
            line.reluctance = 0.0  # avoiding reserved symbols can go round in circles
            line.noise = 0.0
            if line.taken > 8 * genes.size + 1024:
                return False
        if not differs:
            differs = line.taken > genes.size or m.gene.symbol != genes[line.taken - 1].symbol
            differs = differs or m.gene.at != genes[line.taken - 1].at
            if not differs and line.taken > line.last:
                return False
    if line.abandoned:
        return False
    if line.sifted and m.complete:
        sift(m, line)
    line.conclude(m)
    return differs


def inherit(m: Machine, line: Lineage) -> bool:
    """One step."""
    failures = 0
    turn = first_applicable(m, line)
    while turn != MISSING and failures < MOST_FAILURES:
        mark = line.mark(turn)
        wish = line.turns[turn]
        if mark == PRECEDED:
            line.set_mark(turn, INHERITED)
            if line.take(m, line.added.symbol, line.added.at):
                return True
            continue
        if mark == INHERITED or mark == FAILED:  # noqa: SIM109 (the kernel has no tuples)
            if line.take(m, wish.symbol, wish.at):
                line.set_mark(turn, SPENT)
                line.expected = turn + 1
                return True
            line.work += STEP_WORK
            if is_idle(line, turn):
                line.set_mark(turn, DROPPED)
            else:
                line.set_mark(turn, FAILED)
                failures += 1
                if mark == INHERITED and not tolerates(m, line):
                    return False
        elif mark == FORGOTTEN:
            line.set_mark(turn, DROPPED)
            return fill(m, line)
        elif mark == OVERRULED:
            line.set_mark(turn, DROPPED if line.reading == BY_STEP or turn + 1 == line.cut else FAILED)
            return overrule(m, line, wish.symbol, wish.at)
        turn = next_applicable(line, turn)
    if failures == MOST_FAILURES:
        line.set_mark(first_applicable(m, line), DROPPED)
    is_gap = failures == 0 and line.reading == BY_PHASE and line.taken < min(line.cut, line.parent.genes.size)
    return (not is_gap or tolerates(m, line)) and fill(m, line)


def is_idle(line: Lineage, turn: int) -> bool:
    """Whether a turn would end a route that has nothing in it."""
    separator = line.shape.separator
    if line.turns[turn].symbol != separator:
        return False
    if line.genes.size > 0:
        return line.genes[line.genes.size - 1].symbol == separator or turn >= line.parent.genes.size
    return line.taken == 0 or line.parent.genes[line.taken - 1].symbol == separator


def tolerates(m: Machine, line: Lineage) -> bool:
    """Count a gene that no longer applies, and tell whether to go on."""
    if line.patience == MISSING:
        patience = line.pick(m, PATIENCE)
        line.patience = limits.STEPS if patience == 3 else patience * patience * (2 + line.chosen.size)
    line.repairs += 1
    line.abandoned = line.repairs > line.patience
    return not line.abandoned


def first_applicable(m: Machine, line: Lineage) -> int:
    genes = line.parent.genes
    if line.reading == BY_STEP or genes.size == 0:
        return line.taken if line.taken < genes.size else MISSING
    if line.reading == BY_ORDER:
        first = 0
    elif line.expected < genes.size and genes[line.expected].phase == m.phase:
        first = line.turns[line.expected].first_in_phase
    else:
        first = line.by_phase.get(m.phase)
    if first == MISSING or (line.reading == BY_PHASE and line.turns[first].next_in_phase == MISSING):
        return first
    queue = line.turns[first]
    if queue.head_era != line.era:
        queue.head_era = line.era
        queue.head = line.first if line.reading == BY_ORDER and line.first < line.turns.size else first
    while queue.head != MISSING and line.mark(queue.head) >= DROPPED:
        queue.head = next_applicable(line, queue.head)
    return queue.head


def next_applicable(line: Lineage, turn: int) -> int:
    if line.reading == BY_PHASE:
        return line.turns[turn].next_in_phase
    return turn + 1 if line.reading == BY_ORDER and turn + 1 < line.turns.size else MISSING
