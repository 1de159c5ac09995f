"""`evolve`: a population of annealed lineages that inherit decisions and borrow from one another."""

from __future__ import annotations

import random
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heurdsl.native import Flag, Instance, Stopped
from heurdsl.native.kernel import evolve, mutation
from heurdsl.native.kernel.lineage import BY_ORDER, BY_PHASE, BY_STEP
from heurdsl.results import StoppedBy
from heurdsl.search.breeder import Batch, Breeder, Outcome, Policy
from heurdsl.search.individual import Individual
from heurdsl.search.strategy import Plan, State, Strategy
from heurdsl.search.tuning import move_prior, K, Trials, Tuning
from heurdsl.search.workers import Workers
from heurdsl.settings import Settings

STAGES = 24
WIDTH = 12
_HOT, _COLD = (
    K("HOT", 0.6),
    K("COLD", 0.025),
)  # the share of uphill children accepted in the first and last stage
_MOST_LINEAGES = int(K("MOST", 32))
_CHILDREN_PER_DECISION = K("CPD", 300)  # that a lineage needs before another one pays
_GENERATION_WORK = 4e7


@dataclass
class EvolveState(State):
    lineages: list[Individual] = field(default_factory=list)
    tuning: Tuning = field(default_factory=Tuning)
    warm: bool = False  # started from an earlier answer, which heat would destroy
    pace: list[int] = field(default_factory=lambda: [0])  # the generations of each stage so far
    met: int = 0  # the last stage before which the islands exchanged their best
    immigrant: Individual | None = None
    size: int = 0  # of the population at its largest


class Evolution(Strategy[EvolveState]):
    state = EvolveState
    kernels = ("search", "evolve")

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, threads: int) -> None:
        super().__init__(instance, flag, plan, threads)
        width, regret = plan.settings.width or WIDTH, plan.survey.regret
        self.workers = Workers(lambda: Breeder(instance, flag, width, regret), threads)
        self.objectives = len(instance.model.objectives)
        self.least = plan.settings.population or 2

    def advance(self, state: EvolveState) -> None:
        record, stage = state.record, _stage(self.plan, state)
        chance = random.Random(f"{state.seed} {record.generations}")
        if not state.lineages[0].genome:  # a dead end at the first step
            state.finished = True
            return
        lineages, size = state.lineages * (self.least if len(state.lineages) == 1 else 1), state.size
        if stage >= len(state.pace):
            size = size or self._affordable(state)
            lineages = self._select(state, size, stage)
        outcomes = self._breed(state, self._batches(state, lineages, chance))

        state.lineages = [outcome.parent for outcome in outcomes] + lineages[len(outcomes) :]
        state.size = size
        state.pace += [0] * (stage + 1 - len(state.pace))
        state.pace[-1] += 1
        trials = self._account(state, outcomes)
        assert record.best
        hot = _COLD if state.warm else _HOT
        state.tuning.press(
            [each.score for each in state.lineages], record.best.score, self.objectives, stage / (STAGES - 1)
        )
        state.tuning.learn(trials, self.objectives, hot * (_COLD / hot) ** (stage / (STAGES - 1)))

    @classmethod
    def first_state(
        cls, seed: int, alone: Individual, start: Individual | None, counted: bool
    ) -> EvolveState:
        state = EvolveState(seed, lineages=[start or alone], warm=start is not None)
        for each in filter(None, (start, alone)):
            state.record.evaluations += counted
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
        by_the_clock = stopped_by == "time" or settings.evaluations is None
        if len(states) == 1 and by_the_clock and not settings.pace:
            return {"settings": settings.model_copy(update={"pace": states[0].pace})}
        return {}

    def _affordable(self, state: EvolveState) -> int:
        """How many lineages the budget can bring to maturity, judging by the first stage."""
        children = state.record.evaluations * STAGES / max(1, self.plan.survey.steps)
        return (
            self.least
            if state.warm
            else max(self.least, min(_MOST_LINEAGES, int(children / _CHILDREN_PER_DECISION)))
        )

    def _select(self, state: EvolveState, size: int, stage: int) -> list[Individual]:
        """Between stages the population shrinks, and the worst give way to the best."""
        count = max(
            self.least, 2 * round(size * (self.least / size) ** ((stage / STAGES) ** K("SHR", 2)) / 2)
        )
        weights = state.tuning.weights(self.objectives)

        def energy(each: Individual) -> tuple[int, float]:
            score = each.score
            return score.stuck, float(np.dot(weights, [score.miss, *score.values[:], score.area]))

        assert state.record.best
        ranked = sorted(filter(None, [*state.lineages, state.record.best, state.immigrant]), key=energy)
        kept = ranked[: min(count, len(state.lineages))]
        return [kept[i % len(kept)] for i in range(count)]

    def _batches(self, state: EvolveState, lineages: list[Individual], chance: random.Random) -> list[Batch]:
        """Generations grow with the run, so that a short one still adapts often."""
        survey, count = self.plan.survey, len(lineages)
        most = _GENERATION_WORK * count**0.5 / (1 + 8 * survey.steps + survey.listed)
        each = max(1, int(min(max(state.record.evaluations / 32, 16), most, 1024 * count) / count))
        total = self.plan.budget.left(state.record, each * count)
        mates = [lineages[(i + chance.randrange(1, count)) % count] for i in range(count)]
        return [
            Batch(
                lineages[i], mates[i], chance.getrandbits(63), (total + count - 1 - i) // count)
            for i in range(min(count, total))
        ]

    def _breed(self, state: EvolveState, batches: list[Batch]) -> list[Outcome]:
        tuning, best = state.tuning, state.record.best
        assert best
        prior = move_prior(batches[0].parent.genes, bool(self.instance.model.phase))
        weights = tuning.weights(self.objectives)
        policy = Policy(tuning.temperature, tuning.limits(), weights, tuning.move_odds(prior), tuning.style_odds(), best)
        try:
            return self.workers.map(lambda breeder, batch: breeder.breed(batch, policy), batches)
        except Stopped:
            self.stray += filter(None, (breeder.improvement() for breeder in self.workers.all))
            raise

    def _account(self, state: EvolveState, outcomes: list[Outcome]) -> Trials:
        trials = np.concatenate([outcome.trials for outcome in outcomes])
        state.record.evaluations += len(trials)
        state.record.generations += 1
        for outcome in outcomes:
            if outcome.best:
                state.record.note(outcome.best)
        return trials

    def close(self) -> None:
        self.workers.close()


def _stage(plan: Plan, state: EvolveState) -> int:
    """The budget is spent in stages. `pace` repeats those of a run that went by the clock."""
    if pace := plan.settings.pace:
        return min(len(pace) - 1, STAGES - 1, int(np.searchsorted(np.cumsum(pace), sum(state.pace), "right")))
    return min(STAGES - 1, int(STAGES * (plan.budget.fraction(state.record) or 0)))
