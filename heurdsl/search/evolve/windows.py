"""Windows: a few related groups of an individual, bred as a parent of their own.

A child then costs the window's genes, however large the individual is. Duties and bins run alone, jumping
over the steps of the others. Routes and the lines of a grid run last, from the state that the others leave.
Either is a guess about the spec, so only a full replay lets the outcome into the lineage.
"""

from __future__ import annotations

from math import log

from heurdsl.native.kernel.base import Struct, struct
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import Gene, Machine
from heurdsl.search.evolve.filling import BY_H, offer, runner_up, strike_out
from heurdsl.search.evolve.index import along, find_suspects, index_labels, index_lines, named, rename
from heurdsl.search.evolve.lineage import FIXED, STEP_WORK, Lineage, adopt, rescore, resume
from heurdsl.search.evolve.moves.choosing import CHEAP, near
from heurdsl.search.evolve.moves.reordering import partner
from heurdsl.search.standard import Genome

WHOLE, ROUTES, GROUPS, LINES = range(4)  # the kinds of window; the next is for the lines of the second axis
SMALLEST, GROWTH = 16, 2.5  # of a window's genes, by its size


@struct
class Member(Struct):
    """A group, as a sweep sees it."""

    first: int
    window: int


@struct
class Sweep(Struct):
    """Windows that share no group, cut from one individual."""

    kind: int
    alone: bool
    whole: Genome  # as it was before
    draft: Array[Gene]  # with the windows that are done
    labels: Array[int]  # of each gene
    label_count: int
    following: Array[int]  # of each gene, the next in its group
    members: Array[Member]
    positions: Array[int]  # the genes of all windows, window by window
    ends: Array[int]  # of each window in `positions`
    rivals: Array[int]  # of each gene, a gene whose group it might join, or MISSING
    dear: Array[int]  # items of groups that the prices of the last cover say are worth changing
    renumbered: Array[int]
    opened: Genome  # the score of the present window when it was cut
    promised: float  # the rise in energy that the windows have shown
    broken: bool  # the spec has not behaved as was guessed
    checks: Array[int]  # for each kind: sweeps, and those that were broken


def find_rivals(m: Machine, line: Lineage, sweep: Sweep) -> None:
    """Ask h along the parent's path, as often as a small share of the work allows."""
    genes = line.parent.genes
    index_labels(m, line)
    sweep.rivals.resize(m.owner, genes.size)
    share = line.work_left / (16.0 * genes.size * (line.groups.size + line.shape.breadth))
    line.heuristic = BY_H
    line.work = 0
    for i in range(genes.size):
        sweep.rivals[i] = MISSING
        if m.random.uniform() < share:
            resume(m, line, i)
            offer(m, line)
            strike_out(m, genes[i].symbol, genes[i].at)
            sweep.rivals[i] = named(m, line, runner_up(m, line).symbol)
    line.work_left -= line.work


def plan_sweep(m: Machine, line: Lineage, sweep: Sweep, kind: int, size: int) -> None:
    genes = line.parent.genes
    sweep.kind = kind
    sweep.alone = kind == GROUPS and line.shape.naming != FIXED
    if kind == GROUPS and sweep.rivals.size != genes.size:
        find_rivals(m, line, sweep)
    sweep.whole.genes.assign(m.owner, genes)
    sweep.whole.score = line.parent.score
    sweep.draft.assign(m.owner, genes)
    sweep.promised = 0.0
    sweep.broken = False
    label(m, line, sweep)
    wanted = float(SMALLEST)
    for _ in range(size):
        wanted *= GROWTH
    sweep.positions.size = 0
    sweep.ends.size = 0
    for _ in range(sweep.members.size if sweep.alone else 1):
        seed = m.random.below(genes.size)
        if line.suspects.size > 0 and m.random.below(2) == 0:
            seed = min(genes.size - 1, line.suspects[m.random.below(line.suspects.size)])
        elif sweep.dear.size > 0 and m.random.below(3) == 0:
            seed = sweep.dear[m.random.below(sweep.dear.size)]
            seed = max(0, named(m, line, seed)) if kind == ROUTES else min(seed, genes.size - 1)
        if sweep.members[sweep.labels[seed]].window == MISSING and 2 * sweep.positions.size < genes.size:
            grow(m, line, sweep, seed, int(wanted))
    # Each window's genes go into the order of their steps.
    sweep.renumbered.assign(m.owner, sweep.ends)
    for k in range(genes.size):
        i = genes.size - 1 - k
        window = sweep.members[sweep.labels[i]].window
        if window != MISSING:
            sweep.renumbered[window] -= 1
            sweep.positions[sweep.renumbered[window]] = i
    line.work_left -= STEP_WORK * genes.size


def label(m: Machine, line: Lineage, sweep: Sweep) -> None:
    genes = line.parent.genes
    labels = sweep.labels
    labels.resize(m.owner, genes.size)
    count = 0
    if sweep.kind == GROUPS:
        index_labels(m, line)
        labels.assign(m.owner, line.labels)
        count = line.groups.size
    elif sweep.kind == ROUTES:
        index_labels(m, line)
        for i in range(genes.size):
            labels[i] = count
            count += int(genes[i].symbol == line.shape.separator or i + 1 == genes.size)
    else:
        index_lines(m, line)
        for i in range(genes.size):
            labels[i] = MISSING
        for i in range(genes.size):
            if labels[i] == MISSING:
                labels[i] = count
                count += 1
            labels[along(line, sweep.kind - LINES, i)] = labels[i]
    sweep.label_count = count
    sweep.members.resize(m.owner, count)
    for i in range(count):
        sweep.members[i].first = MISSING
        sweep.members[i].window = MISSING
    sweep.following.resize(m.owner, genes.size)
    for k in range(genes.size):
        i = genes.size - 1 - k
        sweep.following[i] = sweep.members[labels[i]].first
        sweep.members[labels[i]].first = i


def grow(m: Machine, line: Lineage, sweep: Sweep, position: int, wanted: int) -> None:
    """Make a window of at least two groups, each related to a gene that is in it already."""
    start = sweep.positions.size
    size = line.parent.genes.size
    groups = 0
    misses = 0
    while misses < 32 and (groups < 2 or sweep.positions.size - start < wanted):
        if (
            position != MISSING
            and position < size
            and sweep.members[sweep.labels[position]].window == MISSING
        ):
            member = sweep.members[sweep.labels[position]]
            member.window = sweep.ends.size
            position = member.first
            while position != MISSING:
                sweep.positions.append(m.owner, position)
                position = sweep.following[position]
            groups += 1
            misses = 0
        misses += 1
        inside = sweep.positions[start + m.random.below(sweep.positions.size - start)]
        if misses > 12 or sweep.kind >= LINES:
            position = near(m, inside, size) if sweep.kind == GROUPS else m.random.below(size)
        elif sweep.kind == GROUPS:
            position = sweep.rivals[inside]
        else:
            position = partner(m, line, inside + 1, CHEAP) if line.places.size > 0 else MISSING
    sweep.ends.append(m.owner, sweep.positions.size)


def cut(m: Machine, line: Lineage, sweep: Sweep, window: int) -> bool:
    """Make a window the lineage's parent, and tell whether it runs as it should."""
    start = sweep.ends[window - 1] if window > 0 else 0
    whole = sweep.whole.genes
    genes = line.parent.genes
    line.is_window = True
    genes.size = 0
    line.steps.size = 0
    sweep.renumbered.size = 0
    for k in range(start, sweep.ends[window]):
        genes.append(m.owner, whole[sweep.positions[k]])
        sweep.renumbered.append(m.owner, sweep.labels[sweep.positions[k]])
        if sweep.kind != ROUTES:
            line.steps.append(m.owner, sweep.positions[k])
    if sweep.kind != ROUTES:
        line.steps.append(m.owner, whole.size)
    m.restart()
    if sweep.alone:
        rename(m, line, genes, sweep.renumbered, sweep.members.size)
    elif not run_others(m, line, sweep):
        return False
    adopt(m, line)
    if not rescore(m, line) or m.score.stuck > 0:
        return False
    sweep.opened.score = m.score
    m.score.area = sweep.whole.score.area
    if not sweep.alone and not is_negligible(line, line.rise(sweep.whole.score, m.score)):
        return False
    find_suspects(m, line)
    return True


def run_others(m: Machine, line: Lineage, sweep: Sweep) -> bool:
    whole = sweep.whole.genes
    line.work_left -= STEP_WORK * whole.size
    if sweep.kind == ROUTES:
        sweep.draft.size = 0
    for i in range(whole.size):
        if sweep.members[sweep.labels[i]].window == MISSING:
            if sweep.kind == ROUTES:
                sweep.draft.append(m.owner, whole[i])
            else:
                m.jump(i)
            if not m.advance(whole[i].symbol, whole[i].at):
                return False
    return True


def paste(m: Machine, line: Lineage, sweep: Sweep) -> None:
    genes = line.parent.genes
    if not sweep.alone:  # its area is that of another order of steps
        sweep.opened.score.area = line.parent.score.area
    sweep.promised += line.rise(sweep.opened.score, line.parent.score)
    if sweep.alone:
        index_labels(m, line)
    for i in range(genes.size):
        if sweep.kind == ROUTES:
            sweep.draft.append(m.owner, genes[i])
        else:
            sweep.draft[line.steps[i]] = genes[i]
            if sweep.alone:
                sweep.labels[line.steps[i]] = sweep.label_count + line.labels[i]
    sweep.label_count += line.groups.size


def merge(m: Machine, line: Lineage, sweep: Sweep) -> None:
    """Replay the draft in full. Unless it is about as good as its windows promised, the whole stays."""
    line.is_window = False
    line.steps.size = 0
    if sweep.alone:
        rename(m, line, sweep.draft, sweep.labels, sweep.label_count)
    kept = not sweep.broken and become(m, line, sweep.draft) and m.score.stuck == 0
    if kept:
        rise = line.rise(sweep.whole.score, m.score)
        kept = rise <= max(sweep.promised, 0.0) - line.temperature * log(m.random.uniform())
        if not sweep.alone:
            rise -= line.weights.area * (m.score.area - sweep.whole.score.area)
        sweep.broken = not is_negligible(line, rise - sweep.promised)
    else:
        sweep.broken = True
    if not kept:
        become(m, line, sweep.whole.genes)
    find_suspects(m, line)
    sweep.checks[2 * sweep.kind] += 1
    sweep.checks[2 * sweep.kind + 1] += int(sweep.broken)


def become(m: Machine, line: Lineage, genes: Array[Gene]) -> bool:
    line.parent.genes.assign(m.owner, genes)
    m.restart()
    adopt(m, line)
    return rescore(m, line)


def is_negligible(line: Lineage, rise: float) -> bool:
    return abs(rise) <= line.temperature
