"""`paper`: the GA of Sengoku and Taguchi, as published."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.native import GENE, Flag, Instance, Processor, Stopped
from heurdsl.native.kernel import paper
from heurdsl.native.kernel.containers import Array
from heurdsl.native.memory import Memory, read
from heurdsl.results import StoppedBy
from heurdsl.search.individual import Individual
from heurdsl.search.packed import PackedGenes
from heurdsl.search.strategy import Plan, State, Strategy, standard_form
from heurdsl.search.workers import Workers
from heurdsl.settings import Settings

_JOB = np.dtype(paper.Job)


@dataclass
class Member:
    triples: PackedGenes
    found: Individual


@dataclass
class PaperState(State):
    members: list[Member] = field(default_factory=list)
    best_triples: PackedGenes = b""


class _Breeder:
    def __init__(self, ga: PaperGA) -> None:
        settings, self.processor = ga.plan.settings, Processor(ga.instance, ga.flag)
        assert settings.width and settings.beta is not None
        model, scale = ga.instance.model, ga.plan.survey.scale
        self.tree = standard_form(model, settings.width, settings.branches, settings.beta, scale)


class PaperGA(Strategy[PaperState]):
    """Individuals stay in native slots. New ones go to spare slots, so a generation can be abandoned."""

    state = PaperState
    kernels = ("search", "paper")

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, threads: int) -> None:
        super().__init__(instance, flag, plan, threads)
        assert plan.settings.population and plan.settings.replace
        self.size, self.replace = plan.settings.population, plan.settings.replace
        self.slots = (paper.Individual * (2 * self.size + self.replace))()
        self.pool = Array[paper.Individual](ctypes.addressof(self.slots), len(self.slots), len(self.slots))
        self.scores = np.frombuffer(memoryview(self.slots), np.dtype(paper.Individual))["found"]["score"]
        self.members = np.zeros(0, np.int64)
        self.memory = Memory()
        self.workers = Workers(lambda: _Breeder(self), threads)

    @classmethod
    def first_state(cls, seed: int, alone: Individual, start: Individual | None, counted: bool) -> PaperState:
        state = super().first_state(seed, alone, start, counted)
        state.record.generations = -1  # the first population is generation 0
        return state

    def advance(self, state: PaperState) -> None:
        if state.members and not len(self.members):
            self._load(state)
        record, budget = state.record, self.plan.budget
        chance = np.random.default_rng([state.seed, record.generations + 1, len(self.members)])
        spare = np.setdiff1d(np.arange(len(self.slots)), self.members, assume_unique=True)
        if len(self.members) < self.size:
            count = budget.left(record, self.size - len(self.members))
            born = self._breed(paper.CREATE, spare[:count], 0, 0, chance)
            members = np.concatenate([self.members, born["child"]])
            record.generations = max(0, record.generations)
        else:
            members, mutants = self._select(), spare[self.replace :]
            room = budget.left(record, len(self.slots))
            mutated = min(room, len(members) - 1) if self.plan.settings.mutation else 0
            changed = self._breed(paper.MUTATE, mutants[:mutated], members[1 : 1 + mutated], 0, chance)
            members[1 : 1 + mutated] = np.where(changed["evaluated"], changed["child"], changed["first"])
            count = min(self.replace, room - int(changed["evaluated"].sum()))
            first = chance.integers(len(members), size=count)
            second = (first + chance.integers(1, max(2, len(members)), size=count)) % len(members)
            born = self._breed(paper.CROSS, spare[:count], members[first], members[second], chance)
            members = np.concatenate([members, born["child"]])
            record.evaluations += int(changed["evaluated"].sum())
            record.generations += 1
        record.evaluations += count
        self.members = self._by_fitness(members)
        fittest = self.slots[self.members[0]]
        if record.note(Individual.of(fittest.found)):
            state.best_triples = read(fittest.triples, GENE).tobytes()

    def _by_fitness(self, members: NDArray[np.int64]) -> NDArray[np.int64]:
        scores, count = self.scores[members], len(self.instance.model.objectives)
        return members[np.lexsort([*scores["keys"].T[:count][::-1], scores["miss"], scores["stuck"]])]

    def _select(self) -> NDArray[np.int64]:
        """Remove R: first those within ε of the one before, then the worst."""
        scores, epsilon = self.scores[self.members], self.plan.settings.epsilon
        close = (np.abs(np.diff(scores["values"], axis=0)) <= epsilon).all(axis=1)
        close &= (np.diff(scores["stuck"]) == 0) & (np.abs(np.diff(scores["miss"])) <= epsilon)
        return np.delete(self.members, 1 + np.flatnonzero(close)[: self.replace])[: self.size - self.replace]

    def _breed(
        self, kind: int, children: Any, first: Any, second: Any, chance: np.random.Generator
    ) -> NDArray[Any]:
        jobs = np.zeros(len(children), _JOB)
        if not len(jobs):
            return jobs
        jobs["kind"], jobs["child"], jobs["first"], jobs["second"] = kind, children, first, second
        jobs["seed"] = chance.integers(1 << 63, size=len(jobs))

        def work(breeder: _Breeder, share: NDArray[Any]) -> None:
            batch = Array[paper.Job](share.ctypes.data, len(share), len(share))
            breeder.processor.run(
                paper.breed, breeder.tree, self.pool, batch, float(self.plan.settings.mutation)
            )

        try:
            self.workers.map(work, np.array_split(jobs, min(self.threads, len(jobs))))
        except Stopped:
            done = [self.slots[i].found for i in jobs["child"][jobs["evaluated"] != 0]]
            self.stray += map(Individual.of, [*done, *(breeder.tree.best for breeder in self.workers.all)])
            raise
        return jobs

    def _load(self, state: PaperState) -> None:
        for slot, member in zip(self.slots, state.members, strict=False):
            self.memory.fill(slot.triples, np.frombuffer(member.triples, GENE))
            member.found.load(slot.found, self.memory)
        self.members = np.arange(len(state.members))

    def store(self, state: PaperState) -> None:
        if len(self.members):
            slots = [self.slots[i] for i in self.members.tolist()]
            state.members = [Member(read(s.triples, GENE).tobytes(), Individual.of(s.found)) for s in slots]

    @classmethod
    def details(
        cls, settings: Settings, states: list[PaperState], best: Individual | None, stopped_by: StoppedBy
    ) -> dict[str, Any]:
        if not states or states[0].record.best != best or not states[0].best_triples:
            return {}
        triples = np.frombuffer(states[0].best_triples, GENE)
        return {"genes": len(triples), "priorities": triples[["phase", "symbol", "h"]].tolist()}

    def close(self) -> None:
        self.workers.close()
