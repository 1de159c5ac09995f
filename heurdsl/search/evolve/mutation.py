"""The moves of `evolve`. Each chooses some of the parent's genes, and gives them one treatment."""

from __future__ import annotations

from math import exp, log

from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import KIND_BITS, Machine
from heurdsl.search.evolve.lineage import (
    BY_PHASE,
    DROPPED,
    FORGOTTEN,
    INHERITED,
    MOVED,
    OVERRULED,
    Lineage,
    resume,
)
from heurdsl.search.ranking import keep_smallest

OVERRULE, FORGET, POSTPONE, SHIFT, CROSS, TRADE = range(6)
ADJACENT, LINKED, RIVALS = range(3)
# A move's number is (reading, treatment, group, size) in this base.
READINGS, TREATMENTS, GROUPS, SIZES = 3, 6, 3, 6


def mutate(m: Machine, line: Lineage, move: int) -> None:
    """Mark the genes that the child will not inherit, and resume at the first step that they affect."""
    line.reading = move // (TREATMENTS * GROUPS * SIZES)
    treatment = move // (GROUPS * SIZES) % TREATMENTS
    group = move // SIZES % GROUPS
    size = 1 << move % SIZES
    size += m.random.below(size)
    seed = choose_seed(m, line)
    if treatment == CROSS:
        seed = next_difference(line, seed)
    if treatment == TRADE:
        seed = arrange_trade(m, line)
    choose(m, line, seed)
    if group == RIVALS:
        resume(m, line, seed)
        choose_rivals(m, line, size)
    if group == ADJACENT:
        for i in range(seed + 1, min(seed + size, line.parent.genes.size)):
            choose(m, line, i)
    else:
        choose_linked(m, line, size)
    first = treat(m, line, treatment)
    if group != RIVALS or first < seed:
        resume(m, line, first)


def arrange_trade(m: Machine, line: Lineage) -> int:
    """Move one use of a symbol that many genes share to another step, and return that step."""
    steps = line.parent.genes.size
    if line.shared.size == 0:
        return m.random.below(steps)
    giver = line.shared[m.random.below(line.shared.size)]
    distance = 1 + m.random.below(up_to(m, steps) + up_to(m, steps))
    taker = abs(giver + (distance if m.random.below(2) == 0 else -distance)) % steps
    if taker != giver:
        line.giver = giver
        line.taker = taker
        choose(m, line, taker)
        line.set_mark(giver, OVERRULED)
        line.last = giver
    return taker


def choose_seed(m: Machine, line: Lineage) -> int:
    """Anywhere, or near what is wrong: before a dead end, or where a rule is missed."""
    steps = line.parent.genes.size
    if line.parent.score.stuck > 0 and m.random.uniform() < line.focus:
        return steps - up_to(m, steps)
    if line.suspects.size > 0 and m.random.uniform() < line.focus:
        suspect = line.suspects[m.random.below(line.suspects.size)]
        return min(steps - 1, suspect + (up_to(m, steps // 4 + 1) if m.random.below(3) == 0 else 0))
    return m.random.below(steps)


def up_to(m: Machine, most: int) -> int:
    """From 1 to `most`, each order of magnitude being as likely."""
    return min(most, int(exp(m.random.uniform() * log(most + 1.0))))


def choose(m: Machine, line: Lineage, position: int) -> None:
    if position != MISSING and line.mark(position) == INHERITED:
        line.set_mark(position, FORGOTTEN)
        line.chosen.append(m.owner, position)


def choose_rivals(m: Machine, line: Lineage, size: int) -> None:
    """The genes that hold the symbols which the rule likes best at this step."""
    m.offer()
    line.work += m.candidates.size
    keep_smallest(m, m.candidates, line.ranked, line.width)
    wanted = 2 + m.random.below(min(size, 3))
    for i in range(line.ranked.size):
        if line.chosen.size < wanted and m.random.below(2) == 0:
            choose(m, line, line.claimant(line.ranked[i].symbol))


def choose_linked(m: Machine, line: Lineage, size: int) -> None:
    """Grow the choice along genes that name the same thing, as a phase or as a symbol."""
    for _ in range(4 * size):
        if line.chosen.size >= size:
            return
        position = line.chosen[m.random.below(line.chosen.size)]
        for _ in range(size):
            position = linked(m, line, position)
            if position == MISSING or line.mark(position) != FORGOTTEN:
                break
        choose(m, line, position)


def linked(m: Machine, line: Lineage, position: int) -> int:
    gene = line.parent.genes[position]
    way = m.random.below(8)
    if way < 3:
        return line.by_symbol.get(gene.phase << KIND_BITS | gene.symbol & ((1 << KIND_BITS) - 1))
    if way == 3:
        return line.links[position].next_in_phase
    if way == 4:
        return line.links[position].next_with_symbol
    found = line.by_phase.get(gene.symbol >> KIND_BITS)
    while found != MISSING and line.links[found].next_in_phase != MISSING and m.random.below(2) == 0:
        found = line.links[found].next_in_phase
    return found


def treat(m: Machine, line: Lineage, treatment: int) -> int:
    """Returns the first step at which the child can differ."""
    steps = line.parent.genes.size
    first = steps if line.giver == MISSING else line.giver
    if treatment == CROSS and line.reading == BY_PHASE:
        choose_displaced(m, line)
    for i in range(line.chosen.size):
        position = line.chosen[i]
        step = position
        if treatment == OVERRULE and (i == 0 or m.random.below(line.chosen.size) == 0):
            line.set_mark(position, OVERRULED)
        elif treatment == POSTPONE:
            line.set_mark(position, DROPPED)
        elif treatment == SHIFT:
            distance = up_to(m, steps)
            step = appoint(
                m, line, position, position + (distance + 1 if m.random.below(2) == 0 else -distance)
            )
        elif treatment == CROSS:
            line.from_mate = line.reading == BY_PHASE
            in_mate = line.mate_by_gene.get(line.identity(line.parent.genes[position]))
            if in_mate != MISSING:
                step = appoint(m, line, position, in_mate)
        first = min(first, position, step)
        line.last = max(line.last, position, step)
    return first


def appoint(m: Machine, line: Lineage, position: int, step: int) -> int:
    """Put a gene on the agenda, which has its earliest appointment last."""
    line.set_mark(position, MOVED)
    agenda = line.agenda
    at = agenda.size
    agenda.resize(m.owner, at + 1)
    while at > 0 and agenda[at - 1].step <= step:
        agenda[at] = agenda[at - 1]
        at -= 1
    agenda[at].step = step
    agenda[at].position = position
    return max(step, 0)


def next_difference(line: Lineage, start: int) -> int:
    genes = line.parent.genes
    for k in range(genes.size):
        i = start + k if start + k < genes.size else start + k - genes.size
        if line.mate_by_gene.get(line.identity(genes[i])) == MISSING:
            return i
    return start


def choose_displaced(m: Machine, line: Lineage) -> None:
    """Where the mate's symbol for a chosen gene's phase is held by another gene, choose that one too."""
    i = 0
    while i < line.chosen.size:
        in_mate = line.mate_by_phase.get(line.parent.genes[line.chosen[i]].phase)
        if in_mate != MISSING:
            choose(m, line, line.claimant(line.mate.genes[in_mate].symbol))
        i += 1
