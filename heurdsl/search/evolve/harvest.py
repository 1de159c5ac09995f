"""Collects the duties, routes or bins that a lineage passes through, and puts such groups together again.

The items of a route are its symbols, without the separator; those of other groups are their steps.
"""

from __future__ import annotations

from heurdsl.native.kernel.base import Struct, struct
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import Gene, Machine
from heurdsl.search.evolve.bandit import WINDOW
from heurdsl.search.evolve.index import index_symbols, rename
from heurdsl.search.evolve.lineage import STEP_WORK, Lineage
from heurdsl.search.evolve.windows import GROUPS, ROUTES, WHOLE, Sweep, become, label
from heurdsl.search.standard import pair

HARVESTING = WINDOW + WHOLE  # as an arm that can be banned; the whole itself never is


@struct
class Harvest(Struct):
    kind: int  # of window, or WHOLE to collect nothing
    objectives: int
    seen: Array[int]  # a hash table, in which a later group may oust an earlier
    found_sizes: Array[int]  # these three are as in `pool.Pool`
    found_values: Array[float]
    found_items: Array[int]
    items: Array[int]  # of the group in hand
    given: Array[int]  # for `assemble`: the items of some groups, one after the other
    starts: Array[int]  # of each in `given`, and then its size


def collect(m: Machine, line: Lineage, sweep: Sweep, harvest: Harvest) -> None:
    """Run each of the parent's groups that is new alone, to see what it costs."""
    if harvest.kind == WHOLE or line.parent.score.stuck > 0:
        return
    genes = line.parent.genes
    items = harvest.items
    sweep.kind = harvest.kind
    label(m, line, sweep)
    line.work_left -= genes.size
    for group in range(sweep.members.size):
        items.size = 0
        position = sweep.members[group].first
        while position != MISSING:
            if genes[position].symbol != line.shape.separator:
                items.append(m.owner, genes[position].symbol if harvest.kind == ROUTES else position)
            position = sweep.following[position]
        if is_new(harvest) and run_alone(m, line, harvest) and min(m.score.miss, line.parent.score.miss) == 0:
            write(m, harvest)


def is_new(harvest: Harvest) -> bool:
    digest = 0
    for i in range(harvest.items.size):
        digest = pair(digest + 1, harvest.items[i])
    slot = (digest * 0x9E3779B97F4A7C15 >> 36) & (harvest.seen.size - 1)
    known = harvest.seen[slot] == digest
    harvest.seen[slot] = digest
    return not known and harvest.items.size > 0


def run_alone(m: Machine, line: Lineage, harvest: Harvest) -> bool:
    items = harvest.items
    genes = line.renamed
    line.work_left -= STEP_WORK * (items.size + 4)
    line.resumed = False
    genes.size = 0
    for i in range(items.size):
        append_gene(m, line, harvest, genes, items[i])
    if harvest.kind == GROUPS:
        line.relabelled.resize(m.owner, items.size)
        for i in range(items.size):
            line.relabelled[i] = 0
        rename(m, line, genes, line.relabelled, 1)
    m.restore(line.saved, 0)
    line.venture = HARVESTING
    taken = 0
    while taken < items.size:
        if harvest.kind == GROUPS:
            m.jump(items[taken])
        if not m.advance(genes[taken].symbol, genes[taken].at):
            break
        taken += 1
    ran = taken == items.size and (harvest.kind == GROUPS or m.advance(line.shape.separator, 0))
    if ran:
        m.jump(line.parent.genes.size if harvest.kind == GROUPS else m.step)
        m.judge()
    line.venture = MISSING
    return ran


def append_gene(m: Machine, line: Lineage, harvest: Harvest, genes: Array[Gene], item: int) -> None:
    if harvest.kind == ROUTES:
        index_symbols(m, line)
        item = line.by_symbol.get(item)
    genes.append(m.owner, line.parent.genes[item])


def write(m: Machine, harvest: Harvest) -> None:
    harvest.found_sizes.append(m.owner, harvest.items.size)
    for i in range(harvest.objectives):
        harvest.found_values.append(m.owner, m.score.values[i])
    for i in range(harvest.items.size):
        harvest.found_items.append(m.owner, harvest.items[i])


def assemble(m: Machine, line: Lineage, sweep: Sweep, harvest: Harvest) -> None:
    """Make the parent of the given groups, and replay it. It becomes `best` unless a gene is infeasible."""
    sweep.draft.size = 0
    sweep.labels.resize(m.owner, line.parent.genes.size)
    for group in range(harvest.starts.size - 1):
        for i in range(harvest.starts[group], harvest.starts[group + 1]):
            if harvest.kind == GROUPS:
                sweep.labels[harvest.given[i]] = group
            else:
                append_gene(m, line, harvest, sweep.draft, harvest.given[i])
        if harvest.kind == ROUTES:
            append_gene(m, line, harvest, sweep.draft, line.shape.separator)
    if harvest.kind == GROUPS:
        sweep.draft.assign(m.owner, line.parent.genes)
        rename(m, line, sweep.draft, sweep.labels, harvest.starts.size)
    elif line.parent.genes[line.parent.genes.size - 1].symbol != line.shape.separator:
        sweep.draft.size -= 1
    if become(m, line, sweep.draft):
        line.best.genes.assign(m.owner, line.parent.genes)
        line.best.score = line.parent.score


EXPORTS = (collect, assemble)
