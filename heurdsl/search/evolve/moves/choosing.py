"""Which genes a move works on."""

from __future__ import annotations

from math import exp, log

from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import KIND_BITS, Machine
from heurdsl.search.evolve.bandit import AXIS, FOCUS, KIN, SIZE
from heurdsl.search.evolve.filling import appraise, offer, runner_up, strike_out
from heurdsl.search.evolve.index import KINDS, along, claimant, index_lines, index_phases, index_symbols
from heurdsl.search.evolve.lineage import FORGOTTEN, INHERITED, NO_SYMBOL, Lineage, resume
from heurdsl.search.ranking import keep_smallest

RUN, LINKED, RIVALS, SCATTERED = range(4)  # `KIN`
NEAR, RIVAL, CHEAP = range(3)  # `PARTNER`


def up_to(m: Machine, most: int) -> int:
    """From 1 to `most`, each order of magnitude being as likely."""
    return min(most, int(exp(m.random.uniform() * log(most + 1.0))))


def near(m: Machine, position: int, size: int) -> int:
    distance = up_to(m, size)
    return abs(position + (distance if m.random.below(2) == 0 else -distance)) % size


def choose_size(m: Machine, line: Lineage) -> int:
    size = 1 << line.pick(m, SIZE)
    return size + m.random.below(size)


def choose_axis(m: Machine, line: Lineage) -> int:
    index_lines(m, line)
    return line.pick(m, AXIS)


def choose_seed(m: Machine, line: Lineage) -> int:
    """Anywhere, or near what is wrong: before a dead end, where a rule is missed, or where the guide rose."""
    genes = line.parent.genes
    if line.pick(m, FOCUS) == 0:
        return m.random.below(genes.size)
    if line.parent.score.stuck > 0:
        return genes.size - up_to(m, genes.size)
    if line.suspects.size > 0:
        suspect = line.suspects[m.random.below(line.suspects.size)]
        later = line.shape.axes < 2 and m.random.below(3) == 0
        return min(genes.size - 1, suspect + (up_to(m, genes.size // 4 + 1) if later else 0))
    if not line.shape.counts:
        return m.random.below(genes.size)
    rise = genes.size - 1 if m.random.below(2) == 0 else m.random.below(genes.size)
    while rise > 0 and genes[rise].guide <= genes[rise - 1].guide:
        rise -= 1
    return rise


def choose_genes(m: Machine, line: Lineage, seed: int) -> None:
    """Fill `chosen`, the seed first, and mark them as forgotten."""
    size = choose_size(m, line)
    line.first = 0
    choose(m, line, seed)
    kin = line.pick(m, KIN) if size > 1 else SCATTERED
    if kin == RUN:
        axis = choose_axis(m, line)
        position = seed
        while line.chosen.size < size and along(line, axis, position) > position:
            position = along(line, axis, position)
            choose(m, line, position)
    elif kin == SCATTERED:
        for _ in range(size - 1):
            choose(m, line, m.random.below(line.parent.genes.size))
    else:
        if kin == RIVALS:
            choose_rivals(m, line, seed, size)
        choose_linked(m, line, size)
    line.first = seed
    for i in range(line.chosen.size):
        line.touch(line.chosen[i])


def choose(m: Machine, line: Lineage, position: int) -> None:
    if position != MISSING and line.mark(position) == INHERITED:
        line.set_mark(position, FORGOTTEN)
        line.chosen.append(m.owner, position)


def choose_rivals(m: Machine, line: Lineage, seed: int, size: int) -> None:
    """The genes that hold the symbols which the rule likes best at the seed's step."""
    resume(m, line, seed)
    offer(m, line)
    keep_smallest(m, m.candidates, line.ranked, line.width)
    wanted = 2 + m.random.below(min(size, 3))
    for i in range(line.ranked.size):
        if line.chosen.size < wanted and m.random.below(2) == 0:
            choose(m, line, claimant(m, line, line.ranked[i].symbol))


def choose_linked(m: Machine, line: Lineage, size: int) -> None:
    """Grow the choice along genes that name the same thing, as a phase or as a symbol."""
    index_phases(m, line)
    index_symbols(m, line)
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
        return line.by_symbol.get(gene.phase << KIND_BITS | gene.symbol & KINDS)
    if way == 3:
        return line.turns[position].next_in_phase
    if way == 4:
        return line.turns[position].next_with_symbol
    found = line.by_phase.get(gene.symbol >> KIND_BITS)
    while found != MISSING and line.turns[found].next_in_phase != MISSING and m.random.below(2) == 0:
        found = line.turns[found].next_in_phase
    return found


def rival(m: Machine, line: Lineage, position: int) -> int:
    """A symbol that a heuristic would like in a gene's place, or NO_SYMBOL. It is left in `added` too."""
    gene = line.parent.genes[position]
    first = line.first
    line.first = position
    resume(m, line, position)
    appraise(m, line)
    line.first = first
    strike_out(m, gene.symbol, gene.at)
    if m.candidates.size == 0:
        return NO_SYMBOL
    line.added = runner_up(m, line)
    return line.added.symbol
