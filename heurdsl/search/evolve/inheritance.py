"""One step of a child of `evolve`: which gene applies, and what h does where none does."""

from __future__ import annotations

from math import log

from heurdsl.base import limits
from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import Candidate, Gene, Machine
from heurdsl.search.evolve.lineage import (
    BY_ORDER,
    BY_PHASE,
    BY_STEP,
    DROPPED,
    FAILED,
    FORGOTTEN,
    INHERITED,
    MOVED,
    OVERRULED,
    SPENT,
    Lineage,
)
from heurdsl.search.ranking import keep_smallest
from heurdsl.search.standard import HUGE

PATIENCE = 16  # infeasible genes to try at one step before candidates are listed
NO_SYMBOL = 1 << 63
STEP_WORK = 4  # a step's cost, in candidates


def inherit(m: Machine, line: Lineage) -> bool:
    """One step: the first feasible gene that applies here, or else what h decides."""
    genes = line.parent.genes
    failures = 0
    position = first_applicable(m, line)
    while position != MISSING and failures < PATIENCE:
        mark = line.mark(position)
        if mark == INHERITED or mark == FAILED:  # noqa: SIM109 (the kernel has no tuples)
            if m.advance(genes[position].symbol, genes[position].at):
                line.set_mark(position, SPENT)
                line.expected = position + 1
                return True
            line.set_mark(position, FAILED)
            failures += 1
            line.work += STEP_WORK
        elif mark == FORGOTTEN:
            line.set_mark(position, DROPPED)
            if position == line.taker and m.advance(genes[line.giver].symbol, genes[line.giver].at):
                return True
            return take_from_mate(m, line) or decide(m, line, NO_SYMBOL)
        elif mark == OVERRULED:
            line.set_mark(position, FAILED)
            if position == line.giver:
                line.set_mark(position, DROPPED)
                swapped = m.random.below(2) == 0 and take(m, line, genes[line.taker])
                return swapped or decide(m, line, genes[position].symbol)
            return overrule(m, line, genes[position].symbol)
        position = next_applicable(line, position)
    if failures == PATIENCE:
        line.set_mark(first_applicable(m, line), DROPPED)
    return take_appointed(m, line, limits.STEPS) or take_from_mate(m, line) or decide(m, line, NO_SYMBOL)


def first_applicable(m: Machine, line: Lineage) -> int:
    genes = line.parent.genes
    if line.reading == BY_STEP or genes.size == 0:
        return m.step if m.step < genes.size else MISSING
    if line.reading == BY_ORDER:
        first = 0
    elif line.expected < genes.size and genes[line.expected].phase == m.phase:
        first = line.links[line.expected].first_in_phase
    else:
        first = line.by_phase.get(m.phase)
    if first == MISSING or (line.reading == BY_PHASE and line.links[first].next_in_phase == MISSING):
        return first
    link = line.links[first]
    if link.head_era != line.era:
        link.head_era = line.era
        link.head = line.first if line.reading == BY_ORDER and line.first < genes.size else first
    while link.head != MISSING and (line.mark(link.head) >= DROPPED or line.mark(link.head) == MOVED):
        link.head = next_applicable(line, link.head)
    return link.head


def next_applicable(line: Lineage, position: int) -> int:
    if line.reading == BY_PHASE:
        return line.links[position].next_in_phase
    return position + 1 if line.reading == BY_ORDER and position + 1 < line.links.size else MISSING


def take_appointed(m: Machine, line: Lineage, due: int) -> bool:
    agenda = line.agenda
    i = agenda.size - 1
    while i >= 0 and agenda[i].step <= due:
        position = agenda[i].position
        gene = line.parent.genes[position]
        applies = line.mark(position) == MOVED and (line.reading != BY_PHASE or gene.phase == m.phase)
        if applies and m.advance(gene.symbol, gene.at):
            line.set_mark(position, SPENT)
            agenda.size -= 1
            for k in range(i, agenda.size):
                agenda[k] = agenda[k + 1]
            return True
        i -= 1
    return False


def take_from_mate(m: Machine, line: Lineage) -> bool:
    position = line.mate_by_phase.get(m.phase) if line.from_mate else MISSING
    return position != MISSING and take(m, line, line.mate.genes[position])


def decide(m: Machine, line: Lineage, avoided: int) -> bool:
    """h decides, with a little noise. It avoids symbols that later genes will ask for, so that one change
    becomes a swap rather than an avalanche."""
    m.offer()
    line.strays += 1
    line.work += m.candidates.size + STEP_WORK
    best = MISSING
    least = 0.0
    for i in range(m.candidates.size):
        cost = max(-HUGE, min(HUGE, m.candidates[i].h))
        if best != MISSING and cost >= least:
            continue
        if m.candidates[i].symbol == avoided:
            cost += 2 * HUGE
        cost += line.noise * m.random.uniform()
        claimant = line.claimant(m.candidates[i].symbol)
        if claimant != MISSING and line.mark(claimant) <= MOVED:
            cost += line.reluctance
        if best == MISSING or cost < least:
            best = i
            least = cost
    return best != MISSING and take(m, line, m.candidates[best])


def overrule(m: Machine, line: Lineage, symbol: int) -> bool:
    """Take another symbol than the parent's, mostly one of the best few by h."""
    m.offer()
    line.strays += 1
    line.work += m.candidates.size + STEP_WORK
    if m.candidates.size < 2:
        return m.candidates.size == 1 and take(m, line, m.candidates[0])
    keep_smallest(m, m.candidates, line.ranked, line.width + 1)
    skip = int(-2.5 * log(m.random.uniform())) % (line.ranked.size - 1)
    for i in range(skip + 1):
        if line.ranked[i].symbol == symbol:
            return take(m, line, line.ranked[skip + 1])
    return take(m, line, line.ranked[skip])


def take(m: Machine, line: Lineage, gene: Gene | Candidate) -> bool:
    """Take a symbol that no gene has asked for yet, and settle with the gene that would have."""
    claimant = line.claimant(gene.symbol)
    phase = m.phase
    if not m.advance(gene.symbol, gene.at):
        return False
    if claimant != MISSING and (line.reading == BY_ORDER or line.parent.genes[claimant].phase == phase):
        line.set_mark(claimant, SPENT)
    return True
