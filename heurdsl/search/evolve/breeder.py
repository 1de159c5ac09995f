"""Hands one lineage of `evolve` to native code for a batch of children."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import RunError
from heurdsl.native import Flag, Instance, Processor
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import Score
from heurdsl.native.memory import read
from heurdsl.search.evolve import harvest, kernel
from heurdsl.search.evolve.bandit import WINDOW_KINDS
from heurdsl.search.evolve.harvest import Harvest
from heurdsl.search.evolve.lineage import Change, Lineage, Shape
from heurdsl.search.evolve.odds import ARMS, Floats
from heurdsl.search.evolve.pool import Pool
from heurdsl.search.evolve.prices import PriceList
from heurdsl.search.evolve.windows import Sweep
from heurdsl.search.individual import Individual
from heurdsl.search.standard import NOTHING_YET

_CHANGE: np.dtype[Any] = np.dtype(Change)
_FLOAT, _WORD = np.dtype(np.float64), np.dtype(np.int64)


class Batch(NamedTuple):
    parent: Individual
    mate: Individual
    seed: int
    children: int  # it ends with these or with its work, whichever is used up first
    work: int
    temperature: float


class Policy(NamedTuple):
    """What all the batches of a generation share. `Lineage` says what the fields mean."""

    best: Individual
    shape: Shape
    prices: PriceList | None
    weights: Change
    unit: float
    loyalty: float
    probes: float
    odds: Floats
    dear: list[int]  # as in `Sweep`
    harvested: int  # `Harvest.kind`


class Outcome(NamedTuple):
    parent: Individual
    best: Individual | None
    children: int
    work: int
    lowest: Score
    credit: Floats  # rows of gain, work and draws, for each arm
    changes: NDArray[np.void]
    checks: NDArray[np.int64]
    groups: Pool
    failed: int | None  # the arm that led the spec into a fault, which is then no fault of the spec's


class Breeder:
    """One thread's native lineage."""

    def __init__(self, instance: Instance, flag: Flag, width: int, regret: float) -> None:
        self.processor, self.flag = Processor(instance, flag), flag
        self.line, self.sweep = Lineage(width=width, regret=regret), Sweep()
        self.harvest = Harvest(objectives=len(instance.model.objectives))
        # What the lineage's indexes and snapshots were made for
        self.parent: Individual | None = None
        self.prices: PriceList | None = None

    def adopt(self, parent: Individual, shape: Shape, prices: PriceList | None = None) -> None:
        line = self.line
        if parent is not self.parent or prices is not self.prices or bytes(shape) != bytes(line.shape):
            line.shape, self.prices, self.parent = shape, prices, None
            for name in ("symbols", "cells", "neighbours"):
                items = getattr(prices, name) if prices else np.zeros(0)
                setattr(line.prices, name, Array(items.ctypes.data, len(items), len(items)))
            parent.load(line.parent, self.processor.memory)
            self.processor.run(kernel.prepare, line)
        self.parent = None

    def breed(self, batch: Batch, policy: Policy) -> Outcome:
        line, sweep, memory = self.line, self.sweep, self.processor.memory
        line.best.score, line.best.genes.size = policy.best.score, 0
        self.adopt(batch.parent, policy.shape, policy.prices)
        batch.mate.load(line.mate, memory)
        line.temperature, line.loyalty = batch.temperature, policy.loyalty * batch.temperature
        line.weights, line.unit, line.probes = policy.weights, policy.unit, policy.probes
        line.priced_weight = policy.weights.values[policy.prices.objective if policy.prices else 0]
        line.children_left, line.work_left, line.gain, line.venture = batch.children, batch.work, 0, MISSING
        memory.fill(line.recent, np.zeros(4096, np.int64))
        line.changes.size = line.bandit.drawn.size = sweep.rivals.size = 0
        memory.fill(line.bandit.odds, policy.odds)
        accounts = line.bandit.gain, line.bandit.work, line.bandit.draws
        for each in accounts:
            memory.fill(each, np.zeros(ARMS))
        memory.fill(sweep.checks, np.zeros(2 * WINDOW_KINDS, np.int64))
        memory.fill(sweep.dear, np.array(policy.dear, np.int64))
        self._begin_harvest(policy)
        self.processor.machine.random.state = batch.seed
        failed = None
        try:
            self.processor.run(kernel.evolve, line, sweep, self.harvest)
            self.parent = Individual.of(line.parent)
        except RunError:
            if line.venture == MISSING:
                raise
            failed = line.venture
        return Outcome(
            parent=self.parent or batch.parent,
            best=self.improvement(),
            children=batch.children - line.children_left,
            work=batch.work - line.work_left,
            lowest=Score.from_buffer_copy(
                line.parent.score if line.lowest.stuck == NOTHING_YET else line.lowest
            ),
            credit=np.array([read(each, _FLOAT) for each in accounts]),
            changes=read(line.changes, _CHANGE),
            checks=read(sweep.checks, _WORD),
            groups=self._harvested(),
            failed=failed,
        )

    def groups_of(self, policy: Policy, seed: int) -> Pool:
        """Those of the best individual, which `assemble` needs as the parent."""
        self.adopt(policy.best, policy.shape, policy.prices)
        self.processor.machine.random.state = seed
        self._begin_harvest(policy)
        self.processor.run(harvest.collect, self.line, self.sweep, self.harvest)
        return self._harvested()

    def assemble(self, groups: Pool) -> Individual | None:
        self.processor.memory.fill(self.harvest.given, groups.items)
        self.processor.memory.fill(self.harvest.starts, groups.starts())
        self.line.best.genes.size = 0
        self.processor.run(harvest.assemble, self.line, self.sweep, self.harvest)
        return self.improvement()

    def _begin_harvest(self, policy: Policy) -> None:
        self.harvest.kind = policy.harvested
        self.processor.memory.fill(self.harvest.seen, np.zeros(8192 if policy.harvested else 0, np.int64))

    def _harvested(self) -> Pool:
        found = self.harvest
        sizes, values = read(found.found_sizes, _WORD), read(found.found_values, _FLOAT)
        pool = Pool(sizes, values.reshape(len(sizes), found.objectives), read(found.found_items, _WORD))
        found.found_sizes.size = found.found_values.size = found.found_items.size = 0
        return pool

    def improvement(self) -> Individual | None:
        return Individual.of(self.line.best) if self.line.best.genes.size else None
