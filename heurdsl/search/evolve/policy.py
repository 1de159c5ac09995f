"""`evolve`: a population of annealed lineages that inherit decisions and borrow from one another."""

from __future__ import annotations

import bisect
import itertools
import random
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heurdsl.model.results import StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.native import Flag, Instance, Stopped
from heurdsl.search import standard
from heurdsl.search.evolve import kernel
from heurdsl.search.evolve.breeder import Batch, Breeder, Outcome, Policy
from heurdsl.search.evolve.energy import MISS, Energy
from heurdsl.search.evolve.moves import Moves
from heurdsl.search.individual import Individual, Record
from heurdsl.search.stopping import Budget
from heurdsl.search.strategy import Hire, Plan, State, Strategy
from heurdsl.search.survey import Survey

STAGES = 24
WIDTH = 12
_HOT, _COLD = 0.6, 0.025  # the temperatures of the first and the last stage, in typical changes
_MOST_LINEAGES = 32
# Under a count of evaluations the answer must not depend on the machine, so this cannot follow the cores.
_COUNTED_LINEAGES = 8
_CHILDREN_PER_DECISION = 500  # that a lineage needs before another one pays
_GENERATION_WORK = 6e7  # in candidates: some tens of milliseconds
_LESSON = 3000  # the trials of a generation that are learnt from
_MENDING_STAGES = 4
_SOLO = 1000  # evaluations, which are too few to be worth splitting
_LOYALTY = 4  # what it costs to drop a decision of the start, in temperatures


@dataclass
class EvolveState(State):
    lineages: list[Individual] = field(default_factory=list)
    largest: int = 0  # the population after the first stage
    start: Individual | None = None
    moves: Moves = field(default_factory=Moves)
    energy: Energy | None = None
    pace: list[int] = field(default_factory=lambda: [0])  # the generations of each stage so far
    met: int = 0  # the last stage before which the islands exchanged their best
    immigrant: Individual | None = None


class Evolution(Strategy[EvolveState]):
    state = EvolveState
    kernels = (standard, kernel)

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, hire: Hire) -> None:
        super().__init__(instance, flag, plan, hire)
        width, regret = plan.settings.width or WIDTH, plan.survey.regret
        self.workers = hire(lambda: Breeder(instance, flag, width, regret))
        self.least = plan.settings.population or 2

    @classmethod
    def defaults(cls, settings: Settings, threads: int) -> dict[str, Any]:
        counted = settings.evaluations is not None or settings.generations is not None
        return {"population": _COUNTED_LINEAGES if counted else max(2, threads // settings.islands)}

    @classmethod
    def enough(cls, survey: Survey) -> Budget:
        """A tiny problem need not take 10 s."""
        return Budget(evaluations=20_000 + 2000 * max(survey.listed, survey.steps**2))

    def advance(self, state: EvolveState) -> None:
        record, stage, best = state.record, _stage(self.plan, state), state.record.best
        assert best
        if not best.genome:  # a dead end at the first step
            state.finished = True
            return
        energy = state.energy or self._first_energy(state)
        lineages, largest = state.lineages, state.largest
        if state.start and not best.valid and stage >= _MENDING_STAGES:
            state.start = None  # it is too far from any solution to be worth keeping to
        if state.start and not best.valid:  # mending is a race: all go on from the nearest so far
            lineages = [min(lineages, key=lambda each: each.rank)] * (1 if record.evaluations < _SOLO else 2)
        elif stage >= len(state.pace):
            largest = largest or self._affordable(state)
            lineages = self._select(state, energy, _shrunk(largest, self.least, stage))
        elif len(lineages) < self.least:
            lineages = self._select(state, energy, self.least)

        policy = self._policy(state, energy, best, stage)
        outcomes = self._breed(self._batches(state, lineages), policy)

        state.lineages = [outcome.parent for outcome in outcomes] + lineages[len(outcomes) :]
        state.energy, state.largest = energy, largest
        state.pace += [0] * (stage + 1 - len(state.pace))
        state.pace[-1] += 1
        record.evaluations += sum(len(outcome.trials) for outcome in outcomes)
        record.generations += 1
        for found in filter(None, (outcome.best for outcome in outcomes)):
            best = found if record.note(found) else best

        trials = np.concatenate([outcome.trials[: _LESSON // len(outcomes) + 1] for outcome in outcomes])
        state.moves.learn(trials, policy.temperature)
        energy.measure(state.moves.yardstick(trials))
        energy.press([each.score for each in state.lineages], best.score, stage / (STAGES - 1))

    def _first_energy(self, state: EvolveState) -> Energy:
        energy = Energy.of(len(self.instance.model.objectives))
        if state.start:  # a start is near a solution, and should not be led away from it
            energy.pressure[MISS] = 10
        return energy

    def _affordable(self, state: EvolveState) -> int:
        """How many lineages the budget can bring to maturity, judging by the first stage."""
        lineages = (
            state.record.evaluations * STAGES // (_CHILDREN_PER_DECISION * max(1, self.plan.survey.steps))
        )
        return self.least if state.start else max(self.least, min(_MOST_LINEAGES, lineages))

    def _select(self, state: EvolveState, energy: Energy, count: int) -> list[Individual]:
        """The best so far and an immigrant compete with the lineages for their places."""
        rivals = filter(None, [*state.lineages, state.record.best, state.immigrant])
        kept = sorted(rivals, key=lambda each: energy.of_score(each.score))[: min(count, len(state.lineages))]
        return [kept[i % len(kept)] for i in range(count)]

    def _policy(self, state: EvolveState, energy: Energy, best: Individual, stage: int) -> Policy:
        hot = 2 * _COLD if state.start else _HOT
        temperature = energy.temperature(hot * (_COLD / hot) ** (stage / (STAGES - 1)))
        crossing = state.start is not None or 2 * stage >= STAGES  # hot lineages have only noise to lend
        mending = state.start is not None and not best.valid
        return Policy(
            best=best,
            weights=energy.weights(),
            temperature=temperature,
            loyalty=_LOYALTY * temperature if state.start and not mending else 0.0,
            focus=0.9 if mending else 0.5,
            odds=state.moves.odds(state.lineages[0].genes, bool(self.instance.model.phase), crossing),
            limits=state.moves.limits(),
        )

    def _batches(self, state: EvolveState, lineages: list[Individual]) -> list[Batch]:
        """Generations grow with the run, so that a short one still adapts often."""
        record, survey, count = state.record, self.plan.survey, len(lineages)
        chance = random.Random(f"{state.seed} {record.generations}")
        most = min(_GENERATION_WORK * count**0.5 / (1 + 8 * survey.steps + survey.listed), 8000 * count**0.5)
        each = max(1, int(min(max(record.evaluations / 32, 8 * count), most) / count))
        total = self.plan.budget.left(record, each * count)
        return [
            Batch(
                parent=lineages[i],
                mate=state.start or lineages[i - chance.randrange(1, max(2, count))],
                seed=chance.getrandbits(63),
                children=(total + count - 1 - i) // count,
            )
            for i in range(min(count, total))
        ]

    def _breed(self, batches: list[Batch], policy: Policy) -> list[Outcome]:
        try:
            return self.workers.map(lambda breeder, batch: breeder.breed(batch, policy), batches)
        except Stopped:
            self.unfinished += filter(None, (breeder.improvement() for breeder in self.workers.all))
            raise

    def close(self) -> None:
        self.workers.close()

    @classmethod
    def first_state(cls, seed: int, alone: Individual, start: Individual | None, spent: int) -> EvolveState:
        start = start if start and start.genome else None
        state = EvolveState(seed, Record(evaluations=spent), lineages=[start or alone], start=start)
        for each in filter(None, (start, alone)):
            state.record.note(each)
        return state

    @classmethod
    def pauses(cls, plan: Plan, state: EvolveState) -> bool:
        return plan.settings.islands > 1 and _stage(plan, state) > state.met

    @classmethod
    def migrate(cls, plans: list[Plan], states: list[EvolveState]) -> None:
        """Round a ring: each island's best joins the next island, to compete at its next selection."""
        emigrants = [state.record.best for state in states]
        for i, (plan, state) in enumerate(zip(plans, states, strict=True)):
            state.met, state.immigrant = _stage(plan, state), emigrants[i - 1]

    @classmethod
    def details(
        cls, settings: Settings, states: list[EvolveState], best: Individual | None, stopped_by: StoppedBy
    ) -> dict[str, Any]:
        by_the_clock = settings.time is not None or settings.evaluations is None
        if len(states) == 1 and by_the_clock and not settings.pace:
            return {"settings": settings.model_copy(update={"pace": states[0].pace})}
        return {}


def _stage(plan: Plan, state: EvolveState) -> int:
    """The budget is spent in stages. `pace` repeats those of a run that went by the clock."""
    if pace := plan.settings.pace:
        return min(len(pace) - 1, STAGES - 1, bisect.bisect([*itertools.accumulate(pace)], sum(state.pace)))
    return min(STAGES - 1, int(STAGES * (plan.budget.fraction(state.record) or 0)))


def _shrunk(largest: int, least: int, stage: int) -> int:
    """The population dwindles towards the end. It is even, so that two threads share it well."""
    return max(least, 2 * round(largest * float((least / largest) ** (stage / STAGES) ** 2) / 2))
