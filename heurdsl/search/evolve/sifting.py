"""Rids a child of the genes that it can do without, where a solution is a set and its order means nothing."""

from __future__ import annotations

from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.lineage import NO_SYMBOL, STEP_WORK, Lineage, resume


def sift(m: Machine, line: Lineage) -> None:
    """Build a complete child again from the genes that it needs. Its latest are the last to be doubted."""
    genes = line.renamed
    genes.assign(m.owner, line.parent.genes)
    genes.size = line.first
    for i in range(line.genes.size):
        genes.append(m.owner, line.genes[i])
    turn = m.random.below(genes.size)
    for i in range(turn):  # which of two that could go is the first to be doubted
        k = i + m.random.below(turn - i)
        genes[i], genes[k] = genes[k], genes[i]
    resume(m, line, 0)
    line.resumed = False
    drop_needless(m, line, 0, genes.size)
    resume(m, line, 0)
    line.resumed = False
    line.first = 0
    line.genes.size = 0
    for i in range(genes.size):
        if not m.complete and genes[i].symbol != NO_SYMBOL and line.take(m, genes[i].symbol, genes[i].at):
            line.genes.append(m.owner, m.gene)


def drop_needless(m: Machine, line: Lineage, start: int, end: int) -> None:
    """The machine has taken all genes but these. Halving lets the tests of single genes share their steps."""
    if m.complete:
        for i in range(start, end):
            line.renamed[i].symbol = NO_SYMBOL
    elif end - start > 1:
        middle = (start + end) // 2
        saved = line.saved.size
        m.save(line.saved)
        take_all(m, line, middle, end)
        drop_needless(m, line, start, middle)
        m.restore(line.saved, saved)
        line.saved.size = saved
        take_all(m, line, start, middle)
        drop_needless(m, line, middle, end)


def take_all(m: Machine, line: Lineage, start: int, end: int) -> None:
    line.work += STEP_WORK * (end - start + 1)
    for i in range(start, end):
        if not m.complete and line.renamed[i].symbol != NO_SYMBOL:
            m.advance(line.renamed[i].symbol, line.renamed[i].at)
