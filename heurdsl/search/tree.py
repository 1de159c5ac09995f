"""`exact` and `greedy`: one standard-form search without priorities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heurdsl.native import GENE, Flag, Instance, Processor, Stopped
from heurdsl.native.kernel import search
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Gene
from heurdsl.native.memory import read
from heurdsl.search.individual import Individual
from heurdsl.search.strategy import Plan, State, Strategy, standard_form

_EVERY = 1 << 62
_MOST_LEAVES = 20_000


@dataclass
class TreeState(State):
    path: bytes = b""  # of the node that is next


class TreeSearch(Strategy[TreeState]):
    """An evaluation is a leaf: a solution, a dead end or a pruned node."""

    state = TreeState

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, threads: int) -> None:
        super().__init__(instance, flag, plan, threads)
        self.exact = plan.settings.strategy == "exact"
        branches = _EVERY if self.exact else plan.settings.branches
        self.processor = Processor(instance, flag)
        self.tree = standard_form(instance.model, branches, branches)
        self.begun = False

    def _begin(self, state: TreeState) -> None:
        self.processor.run(search.begin, self.tree)
        if state.record.best:
            state.record.best.load(self.tree.best, self.processor.memory)
        path = Array[Gene]()
        self.processor.memory.fill(path, np.frombuffer(state.path, GENE))
        self.processor.run(search.retrace, self.tree, path)
        self.begun = True

    def advance(self, state: TreeState) -> None:
        record, tree = state.record, self.tree
        if not self.begun:
            self._begin(state)
        before = tree.leaves
        leaves = self.plan.budget.left(record, min(_MOST_LEAVES, 1 + record.evaluations // 8))
        try:
            self.processor.run(search.search, tree, before + leaves)
        except Stopped:
            self.stray.append(Individual.of(tree.best))
            raise
        record.evaluations += tree.leaves - before
        record.note(Individual.of(tree.best))
        state.finished = bool(tree.exhausted)
        if self.exact:  # a narrower search depends on the bounds met on the way, so it starts again instead
            state.path = read(tree.path, GENE).tobytes()
