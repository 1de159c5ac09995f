"""`evolve`: a population of annealed lineages that inherit decisions and borrow from one another."""

from __future__ import annotations

import functools
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from heurdsl.model.results import StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Model
from heurdsl.native import Flag, Instance, Stopped
from heurdsl.native.kernel.machine import Score
from heurdsl.search import standard
from heurdsl.search.evolve import harvest, kernel, pricing, schedule
from heurdsl.search.evolve.advice import advice
from heurdsl.search.evolve.breeder import Batch, Breeder, Outcome, Policy
from heurdsl.search.evolve.cover import Cover, cover
from heurdsl.search.evolve.energy import Energy
from heurdsl.search.evolve.odds import Circumstances, Floats, prior
from heurdsl.search.evolve.prices import price_list
from heurdsl.search.evolve.schedule import STAGES, stage_of
from heurdsl.search.evolve.shape import Structure, structure_of
from heurdsl.search.evolve.state import EvolveState, Line, upgraded
from heurdsl.search.individual import Individual, Record
from heurdsl.search.stopping import Budget
from heurdsl.search.strategy import Hire, Plan, Strategy
from heurdsl.search.survey import Survey

WIDTH = 12
# Under a count of evaluations the answer must not depend on the machine, so this cannot follow the cores.
_COUNTED_LINEAGES = 8
_GENERATION_WORK = 4e6  # in candidates: some tens of milliseconds
_PROBES = 200  # of a batch
_MENDING_STAGES = 4
_SOLO = 1000  # evaluations, which are too few to be worth splitting
_LOYALTY = 4  # what it costs to drop a decision of the start, in temperatures


class Evolution(Strategy[EvolveState]):
    state = EvolveState
    kernels = (standard, kernel, pricing, harvest)

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, hire: Hire) -> None:
        super().__init__(instance, flag, plan, hire)
        self.workers = hire(lambda: Breeder(instance, flag, plan.settings.width or WIDTH, plan.survey.regret))
        self.least = plan.settings.population or 2
        self._prior: tuple[Structure, Circumstances, Floats] | None = None

    def advance(self, state: EvolveState) -> None:
        record, stage, best = state.record, stage_of(self.plan, state), state.record.best
        assert best
        if not best.genome:  # a dead end at the first step
            state.finished = True
            return
        if state.start and not best.valid and stage >= _MENDING_STAGES:
            state.start = None  # it is too far from any solution to be worth keeping to
        model, structure = self.instance.model, state.structure
        if not structure or stage >= len(state.pace) or len(best.genes) > 1.2 * structure.steps:
            structure = structure_of(model, best.genes, not best.score.stuck, self.plan.survey)
        # A start is near a solution, and should not be led away from it.
        energy = state.energy or Energy.of(model, 10 if state.start else 1)
        if stage and not state.affordable:
            state.affordable = schedule.affordable(state, structure)

        lineages = self._select(state, energy, stage)
        batches = self._batches(state, structure, lineages, schedule.temperature(state, energy, stage))
        policy = self._policy(state, structure, energy, stage, batches[0])
        columns = schedule.columns_due(state, stage) if policy.harvested and best.valid else 0
        outcomes, covered = self._breed(state, batches, policy, columns)

        bred = map(functools.partial(schedule.next_line, state, energy, stage), lineages, outcomes)
        state.lineages = [*bred, *lineages[len(outcomes) :]]
        state.structure, state.energy = structure, energy
        state.pace += [0] * (stage + 1 - len(state.pace))
        state.pace[-1] += 1
        record.evaluations += sum(outcome.children for outcome in outcomes)
        record.generations += 1
        for found in filter(None, (outcome.best for outcome in outcomes)):
            best = found if record.note(found) else best
        if covered:
            state.pool, state.dear, state.covered_in_vain = covered.pool, covered.dear, not covered.found
            if covered.found and record.note(covered.found):
                best = state.immigrant = covered.found
        state.learn(outcomes)
        energy.measure(np.concatenate([outcome.changes for outcome in outcomes]))
        energy.press([each.parent.score for each in state.lineages], best.score, stage / (STAGES - 1))

    def _select(self, state: EvolveState, energy: Energy, stage: int) -> list[Line]:
        """Between stages the lineages compete for their places, with an immigrant. They meet the best so far
        only at the end, as they would soon be all alike."""
        lineages, best = state.lineages, state.record.best
        if state.start and best and not best.valid:  # mending is a race: all go on from the nearest so far
            nearest = min(lineages, key=lambda each: each.parent.rank)
            return [nearest] * (1 if state.record.evaluations < _SOLO else 2)
        if stage < len(state.pace) and len(lineages) >= self.least:
            return lineages
        count = schedule.population(state, self.least, stage)
        others = filter(None, [best if stage >= schedule.QUENCH else None, state.immigrant])
        rivals = [*lineages, *map(Line.of, others)]
        rivals.sort(key=lambda each: energy.of_score(Score.from_buffer_copy(each.lowest)))
        return [rivals[i % min(count, len(lineages))] for i in range(count)]

    def _batches(
        self, state: EvolveState, structure: Structure, lineages: list[Line], temperature: float
    ) -> list[Batch]:
        """Generations grow with the run, so that a short one still adapts often."""
        record, count = state.record, len(lineages)
        chance = random.Random(f"{state.seed} {record.generations}")
        most = _GENERATION_WORK * count**0.5 / (1 + structure.breadth / 128)
        work = min(max(state.work / 24, 40 * structure.steps * count), most) / count
        children = max(8 * count, record.evaluations // 16)
        if sum(state.pace) >= sum(self.plan.settings.pace or ()):  # a repeated run must not be cut otherwise
            children = self.plan.budget.left(record, children)
        return [
            Batch(
                parent=lineages[i].parent,
                mate=state.start or lineages[i - chance.randrange(1, max(2, count))].parent,
                seed=chance.getrandbits(63),
                children=(children + count - 1 - i) // count,
                work=int(work) + 1,
                temperature=temperature * lineages[i].heat,
            )
            for i in range(min(count, children))
        ]

    def _policy(
        self, state: EvolveState, structure: Structure, energy: Energy, stage: int, batch: Batch
    ) -> Policy:
        model, best = self.instance.model, state.record.best
        assert best
        prices = price_list(self.instance, self.flag) if structure.may_have_prices else None
        now = Circumstances(
            priced=prices is not None,
            crossing=state.start is not None or 2 * stage >= STAGES,  # hot lineages have only noise to lend
            windowed=state.start is None,
            banned=tuple(state.banned),
        )
        if not self._prior or self._prior[:2] != (structure, now):
            self._prior = structure, now, prior(model, structure, now)
        children = min(batch.children, batch.work * state.record.evaluations / max(1, state.work))
        return Policy(
            best=best,
            shape=structure.native(model),
            prices=prices,
            weights=energy.weights(),
            unit=energy.unit(),
            loyalty=_LOYALTY if state.start and best.valid else 0.0,
            probes=min(0.125, _PROBES / max(1, children)) if state.energy else 1.0,
            odds=state.odds.cumulative(self._prior[2]),
            dear=state.dear,
            harvested=schedule.harvested(state, structure, stage),
        )

    def _breed(
        self, state: EvolveState, batches: list[Batch], policy: Policy, columns: int
    ) -> tuple[list[Outcome], Cover | None]:
        """A cover takes as long as many batches, so those beside it are longer than usual."""
        jobs: list[Callable[[Breeder], Outcome | Cover]] = []
        if columns:
            pool, seed = state.pool, batches[0].seed
            jobs.append(lambda breeder: cover(breeder, policy, pool, columns, seed))
            batches = [each._replace(work=columns * schedule.COLUMN_WORK // len(batches)) for each in batches]
        jobs += [functools.partial(Breeder.breed, batch=each, policy=policy) for each in batches]
        try:
            done = self.workers.map(lambda breeder, job: job(breeder), jobs)
        except Stopped:
            self.unfinished += filter(None, (breeder.improvement() for breeder in self.workers.all))
            raise
        covered = done[0] if isinstance(done[0], Cover) else None
        return [each for each in done if isinstance(each, Outcome)], covered

    def close(self) -> None:
        self.workers.close()

    @classmethod
    def defaults(cls, settings: Settings, threads: int) -> dict[str, Any]:
        counted = settings.evaluations is not None or settings.generations is not None
        return {"population": _COUNTED_LINEAGES if counted else max(2, threads // settings.islands)}

    @classmethod
    def enough(cls, survey: Survey) -> Budget:
        """A tiny problem need not take 10 s."""
        return Budget(evaluations=20_000 + 2000 * max(survey.listed, survey.steps**2))

    @classmethod
    def upgraded(cls, stored: dict[str, Any], version: int) -> dict[str, Any]:
        return upgraded(stored, version)

    @classmethod
    def advice(cls, model: Model, plan: Plan, state: EvolveState) -> list[str]:
        return list(advice(model, plan, state))

    @classmethod
    def first_state(cls, seed: int, alone: Individual, start: Individual | None, spent: int) -> EvolveState:
        start = start if start and start.genome else None
        state = EvolveState(seed, Record(evaluations=spent), lineages=[Line.of(start or alone)], start=start)
        for each in filter(None, (start, alone)):
            state.record.note(each)
        return state

    @classmethod
    def pauses(cls, plan: Plan, state: EvolveState) -> bool:
        return plan.settings.islands > 1 and stage_of(plan, state) > state.met

    @classmethod
    def migrate(cls, plans: list[Plan], states: list[EvolveState]) -> None:
        """Round a ring: each island's best joins the next island, to compete at its next selection."""
        emigrants = [state.record.best for state in states]
        for i, (plan, state) in enumerate(zip(plans, states, strict=True)):
            state.met, state.immigrant = stage_of(plan, state), emigrants[i - 1]

    @classmethod
    def details(
        cls, settings: Settings, states: list[EvolveState], best: Individual | None, stopped_by: StoppedBy
    ) -> dict[str, Any]:
        by_the_clock = settings.time is not None or settings.evaluations is None
        if len(states) == 1 and by_the_clock and not settings.pace:
            return {"settings": settings.model_copy(update={"pace": states[0].pace})}
        return {}
