"""The inner loop of `evolve`: mutate the parent, build the child, and keep one of the two."""

from __future__ import annotations

from math import log

from heurdsl import limits
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.lineage import (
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
    Trial,
    adopt,
    estrangement,
    index_mate,
    resume,
    splice,
    succeed,
)
from heurdsl.native.kernel.machine import Gene, Machine
from heurdsl.native.kernel.mutation import GROUPS, SIZES, mutate
from heurdsl.native.kernel.search import HUGE, keep_smallest

SAME, ABANDONED, STUCK, REJECTED, ACCEPTED = range(5)  # `Trial.outcome`
NOISES, RELUCTANCES = 3, 3  # a style's number is (noise, reluctance) in this base
STYLES = NOISES * RELUCTANCES
PATIENCE = 16  # infeasible genes to try at one step before candidates are listed
UNLIMITED = 8  # one child in so many is never given up, to show what the limits lose
NO_SYMBOL = 1 << 63
STEP_WORK = 4  # a step's cost, in candidates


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
        if trial.outcome == REJECTED:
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
    """Construct the child. Returns REJECTED for one that has yet to be judged."""
    genes = line.parent.genes
    line.expected = line.first
    differs = False
    while not m.complete and (take_appointed(m, line, m.step) or inherit(m, line)):
        line.genes.append(m.owner, m.gene)
        if m.step < genes.size and m.step > line.last:
            line.lag = max(line.lag, m.guide - genes[m.step - 1].h)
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
    return REJECTED if differs else SAME


def is_same(a: Gene, b: Gene) -> bool:
    return a.symbol == b.symbol and a.at == b.at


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


def take(m: Machine, line: Lineage, gene: Gene) -> bool:
    """Take a symbol that no gene has asked for yet, and settle with the gene that would have."""
    claimant = line.claimant(gene.symbol)
    phase = m.phase
    if not m.advance(gene.symbol, gene.at):
        return False
    if claimant != MISSING and (line.reading == BY_ORDER or line.parent.genes[claimant].phase == phase):
        line.set_mark(claimant, SPENT)
    return True


def prepare(m: Machine, line: Lineage) -> None:
    adopt(m, line)


EXPORTS = (prepare, evolve, repair)
