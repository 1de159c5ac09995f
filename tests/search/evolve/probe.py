"""One child, without the selection that would follow. In the kernel's subset of Python."""

from __future__ import annotations

from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.index import index_mate
from heurdsl.search.evolve.inheritance import build
from heurdsl.search.evolve.kernel import mutate
from heurdsl.search.evolve.lineage import Lineage, splice


def one_child(m: Machine, line: Lineage) -> None:
    index_mate(m, line)
    mutate(m, line)
    line.best.genes.size = 0
    if line.last >= 0 and build(m, line):
        line.best.genes.assign(m.owner, line.parent.genes)
        splice(m, line, line.best)
    for turn in range(line.first, line.last + 1):
        line.plan(turn)


EXPORTS = (one_child,)
