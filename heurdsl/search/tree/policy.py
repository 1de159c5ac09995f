"""`exact` and `greedy`: one standard-form search without priorities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heurdsl.model.settings import Settings
from heurdsl.native import GENE, Flag, Instance, Processor, Stopped
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Gene
from heurdsl.native.memory import read
from heurdsl.search import standard as search
from heurdsl.search.individual import Individual
from heurdsl.search.packed import PackedGenes
from heurdsl.search.strategy import Hire, Plan, State, Strategy, standard_form

_EVERY = 1 << 62
_MOST_LEAVES = 20_000


@dataclass
class TreeState(State):
    path: PackedGenes = b""  # of the node that is next
    promise: list[int] | None = None  # the best assured bound so far
    misled: bool = False  # an assured bound has proved false, so they are ignored


class Exact(Strategy[TreeState]):
    """An evaluation is a leaf: a solution, a dead end or a pruned node."""

    state = TreeState

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, hire: Hire) -> None:
        super().__init__(instance, flag, plan, hire)
        branches = _EVERY if plan.settings.traits.proves else plan.settings.branches
        self.processor = Processor(instance, flag)
        self.tree = standard_form(instance.model, branches, branches)
        self.begun = False

    def _begin(self, state: TreeState) -> None:
        self.processor.run(search.begin, self.tree)
        if state.record.best:
            state.record.best.load(self.tree.best, self.processor.memory)
        if state.misled:
            self.tree.assured = 0
        if state.promise:
            self.tree.promised, self.tree.promise[: len(state.promise)] = True, state.promise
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
            self.unfinished.append(Individual.of(tree.best))
            raise
        record.evaluations += tree.leaves - before
        record.note(Individual.of(tree.best))
        state.finished = bool(tree.exhausted)
        state.path = read(tree.path, GENE).tobytes()
        state.promise = tree.promise[: tree.assured] if tree.promised else None
        if state.finished and state.promise and not _keeps(record.best, state.promise):
            # A `require` or a dead end stood in the way. What was pruned on that promise must be searched.
            state.finished, state.misled, state.path, state.promise = False, True, b"", None
            self.begun = False


class Greedy(Exact):
    """The same search, of the few best branches only."""

    @classmethod
    def is_rule_alone(cls, settings: Settings) -> bool:
        return settings.branches == 1


def _keeps(best: Individual | None, promise: list[int]) -> bool:
    return best is not None and (best.meets(promise) or best.beats(promise))
