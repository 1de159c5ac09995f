"""Hands one lineage of `evolve` to native code for a batch of children."""

from __future__ import annotations

from typing import NamedTuple

from heurdsl.native import Flag, Instance, Processor
from heurdsl.native.memory import read
from heurdsl.search.evolve import kernel as evolve
from heurdsl.search.evolve.lineage import Lineage
from heurdsl.search.evolve.moves import TRIAL, Floats, Trials
from heurdsl.search.individual import Individual


class Batch(NamedTuple):
    parent: Individual
    mate: Individual
    seed: int
    children: int


class Policy(NamedTuple):
    """What all the batches of a generation share. `Lineage` says what the fields mean."""

    best: Individual
    weights: list[float]
    temperature: float
    loyalty: float
    focus: float
    odds: tuple[Floats, Floats]
    limits: tuple[float, float]


class Outcome(NamedTuple):
    parent: Individual
    best: Individual | None
    trials: Trials


class Breeder:
    """One thread's native lineage."""

    def __init__(self, instance: Instance, flag: Flag, width: int, regret: float) -> None:
        model, self.processor = instance.model, Processor(instance, flag)
        self.line = Lineage(
            alphabets=len(model.alphabets), phased=bool(model.phase), width=width, regret=regret
        )
        self.parent: Individual | None = None  # the one whose index and snapshots the lineage holds

    def adopt(self, parent: Individual) -> None:
        if parent is not self.parent:
            parent.load(self.line.parent, self.processor.memory)
            self.processor.run(evolve.prepare, self.line)
        self.parent = None

    def breed(self, batch: Batch, policy: Policy) -> Outcome:
        line, memory = self.line, self.processor.memory
        line.best.score, line.best.genes.size = policy.best.score, 0
        self.adopt(batch.parent)
        batch.mate.load(line.mate, memory)
        line.temperature, line.loyalty, line.focus = policy.temperature, policy.loyalty, policy.focus
        line.most_strays, line.most_lag = policy.limits
        line.miss_weight, *line.weights[: len(policy.weights) - 2], line.area_weight = policy.weights
        memory.fill(line.move_odds, policy.odds[0])
        memory.fill(line.style_odds, policy.odds[1])
        self.processor.machine.random.state = batch.seed
        self.processor.run(evolve.evolve, line, batch.children)
        self.parent = Individual.of(line.parent)
        return Outcome(self.parent, self.improvement(), read(line.trials, TRIAL))

    def improvement(self) -> Individual | None:
        return Individual.of(self.line.best) if self.line.best.genes.size else None
