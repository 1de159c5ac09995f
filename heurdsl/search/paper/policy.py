"""`paper`: the GA of Sengoku and Taguchi, as published."""

from __future__ import annotations

import ctypes
import itertools
import random
import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heurdsl.base import limits
from heurdsl.base.errors import OptionError
from heurdsl.model.results import StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.native import Flag, Genes, Instance, Processor, Stopped
from heurdsl.native.kernel.base import offset_of
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Score
from heurdsl.native.memory import Memory, read
from heurdsl.search import standard
from heurdsl.search.individual import Individual
from heurdsl.search.packed import TRIPLE, PackedTriples
from heurdsl.search.paper import kernel as paper
from heurdsl.search.stopping import Budget
from heurdsl.search.strategy import Hire, Plan, State, Strategy, standard_form
from heurdsl.search.survey import Survey

# A generation takes about a millisecond, so it avoids numpy, whose every call costs some microseconds.
_JOB = struct.Struct("6q")
_SLOT_BYTES, _SCORE_AT = ctypes.sizeof(paper.Individual), offset_of(paper.Individual, "found.score")
_RANK = struct.Struct(f"qd{offset_of(Score, 'keys') - 16}x{limits.OBJECTIVES}q")  # stuck, miss and keys


@dataclass
class Member:
    triples: PackedTriples
    found: Individual


@dataclass
class PaperState(State):
    members: list[Member] = field(default_factory=list)
    best_triples: PackedTriples = b""


class _Breeder:
    def __init__(self, ga: PaperGA) -> None:
        settings, self.processor = ga.plan.settings, Processor(ga.instance, ga.flag)
        assert settings.width and settings.beta is not None
        model, scale = ga.instance.model, ga.plan.survey.scale
        self.tree = standard_form(model, settings.width, settings.branches, settings.beta, scale)


class PaperGA(Strategy[PaperState]):
    """Individuals stay in native slots. New ones go to spare slots, so a generation can be abandoned."""

    state = PaperState
    kernels = (standard, paper)
    counts_rule_alone = False

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, hire: Hire) -> None:
        super().__init__(instance, flag, plan, hire)
        assert plan.settings.population and plan.settings.replace
        self.size, self.replace = plan.settings.population, plan.settings.replace
        self.slots = (paper.Individual * (2 * self.size + self.replace))()
        self.pool = Array[paper.Individual](ctypes.addressof(self.slots), len(self.slots), len(self.slots))
        self.members: list[int] = []  # slots, the fittest first
        self.ranks: dict[int, tuple[Any, ...]] = {}
        self.memory = Memory()
        self.workers = hire(lambda: _Breeder(self))

    @classmethod
    def defaults(cls, settings: Settings, threads: int) -> dict[str, Any]:
        size = settings.population or 100
        if settings.replace and settings.replace >= size:
            raise OptionError(f"option `replace` cannot be {settings.replace}: the population is only {size}")
        return {"width": 12, "beta": 0.5, "population": size, "replace": max(1, size * 3 // 10)}

    @classmethod
    def enough(cls, survey: Survey) -> Budget:
        return Budget(generations=500)

    @classmethod
    def first_state(cls, seed: int, alone: Individual, start: Individual | None, spent: int) -> PaperState:
        state = super().first_state(seed, alone, start, spent)
        state.record.generations = -1  # the first population is generation 0
        return state

    def advance(self, state: PaperState) -> None:
        if state.members and not self.members:
            self._load(state)
        record, budget, members = state.record, self.plan.budget, self.members
        chance = random.Random(f"{state.seed} {record.generations} {len(members)}")
        spare = sorted(set(range(len(self.slots))).difference(members))
        if len(members) < self.size:
            count = budget.left(record, self.size - len(members))
            self._breed([(paper.CREATE, child, 0, 0) for child in spare[:count]], chance)
            record.generations = max(0, record.generations)
        else:
            members, room = self._select(), budget.left(record, len(self.slots))
            mutated = self._mutate(members, spare[self.replace :][:room], chance)
            count = min(self.replace, room - mutated)
            self._breed([(paper.CROSS, child, *_pair(members, chance)) for child in spare[:count]], chance)
            record.evaluations += mutated
            record.generations += 1
        record.evaluations += count
        before, self.members = self.members[:1], sorted(members + spare[:count], key=self.ranks.__getitem__)
        fittest = self.slots[self.members[0]]
        if self.members[:1] != before and record.note(Individual.of(fittest.found)):
            state.best_triples = _triples(fittest)

    def _select(self) -> list[int]:
        """Remove R: first those within ε of the one before, then the worst."""
        pairs, ranks = itertools.pairwise(self.members), self.ranks
        if self.plan.settings.epsilon:
            close = [slot for before, slot in pairs if self._are_close(before, slot)]
        else:
            close = [slot for before, slot in pairs if ranks[before] == ranks[slot]]
        removed = set(close[: self.replace])
        return [slot for slot in self.members if slot not in removed][: self.size - self.replace]

    def _are_close(self, first: int, second: int) -> bool:
        epsilon = self.plan.settings.epsilon
        a, b = self.slots[first].found.score, self.slots[second].found.score
        pairs = zip([a.miss, *a.values], [b.miss, *b.values], strict=True)
        return a.stuck == b.stuck and all(abs(x - y) <= epsilon for x, y in pairs)

    def _mutate(self, members: list[int], spare: list[int], chance: random.Random) -> int:
        """All but the best. Returns how many lost a triple, and so were evaluated again."""
        if not self.plan.settings.mutation:
            return 0
        jobs = [(paper.MUTATE, child, parent, 0) for child, parent in zip(spare, members[1:], strict=False)]
        changed = self._breed(jobs, chance)
        for i in changed:
            members[i + 1] = spare[i]
        return len(changed)

    def _breed(self, wanted: list[tuple[int, int, int, int]], chance: random.Random) -> list[int]:
        """Run (kind, child, first, second) jobs. Returns the numbers of those that made an evaluation."""
        packed = b"".join([_JOB.pack(*job, chance.getrandbits(63), False) for job in wanted])
        jobs = (paper.Job * len(wanted)).from_buffer_copy(packed)
        shares = min(self.workers.threads, len(jobs))

        def work(breeder: _Breeder, share: int) -> None:
            first, end = share * len(jobs) // shares, (share + 1) * len(jobs) // shares
            batch: Array[paper.Job] = Array(ctypes.addressof(jobs[first]), end - first)
            deletion = float(self.plan.settings.mutation)
            breeder.processor.run(paper.breed, breeder.tree, self.pool, batch, deletion)

        try:
            if shares:
                breeder = self.workers.all[0]
                everyone: Array[paper.Job] = Array(ctypes.addressof(jobs), len(jobs))
                breeder.processor.run(paper.prepare_parents, breeder.tree, self.pool, everyone)
                self.workers.map(work, range(shares))
        except Stopped:
            done = [self.slots[job.child].found for job in jobs if job.evaluated]
            self.unfinished += map(
                Individual.of, [*done, *(breeder.tree.best for breeder in self.workers.all)]
            )
            raise
        self._rank([child for _, child, _, _ in wanted])
        return [i for i, job in enumerate(_JOB.iter_unpack(bytes(jobs))) if job[-1]]

    def _rank(self, slots: list[int]) -> None:
        for slot in slots:
            self.ranks[slot] = _RANK.unpack_from(self.slots, slot * _SLOT_BYTES + _SCORE_AT)

    def _load(self, state: PaperState) -> None:
        for slot, member in zip(self.slots, state.members, strict=False):
            self.memory.fill(slot.triples, np.frombuffer(member.triples, TRIPLE))
            member.found.load(slot.found, self.memory)
        self.members = list(range(len(state.members)))
        self._rank(self.members)

    def store(self, state: PaperState) -> None:
        if self.members:
            slots = [self.slots[i] for i in self.members]
            state.members = [Member(_triples(s), Individual.of(s.found)) for s in slots]

    @classmethod
    def details(
        cls, settings: Settings, states: list[PaperState], best: Individual | None, stopped_by: StoppedBy
    ) -> dict[str, Any]:
        if not states or states[0].record.best != best or not states[0].best_triples:
            return {}
        triples = np.frombuffer(states[0].best_triples, TRIPLE)
        return {"genes": len(triples), "priorities": triples.tolist()}

    def close(self) -> None:
        self.workers.close()


def _triples(individual: paper.Individual) -> bytes:
    triples: Genes = read(individual.triples, TRIPLE)
    return (
        triples[np.lexsort((triples["symbol"], triples["phase"]))] if individual.fresh else triples
    ).tobytes()


def _pair(members: list[int], chance: random.Random) -> tuple[int, int]:
    first = int(chance.random() * len(members))
    return members[first], members[first - 1 - int(chance.random() * (len(members) - 1))]
