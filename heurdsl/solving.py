"""One solve from start to end: the rule alone, the search, the replay, the result."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from heurdsl.answers.answer import Answer, column_types, replayed
from heurdsl.errors import FileError
from heurdsl.language import Model
from heurdsl.native import Genes, Instance, Processor, Stopped, jit
from heurdsl.results import Attempt, Goal, Improvement, Progress, Result, RuleAlone, Start, Status, StoppedBy
from heurdsl.search import defaults, rule
from heurdsl.search.individual import Individual, Record, merged
from heurdsl.search.islands import Archipelago, Ground, Threads, share_out
from heurdsl.search.strategy import Plan, State, strategy_class
from heurdsl.search.watch import Watch
from heurdsl.search.workers import cores
from heurdsl.settings import Settings
from heurdsl.task import Task

if TYPE_CHECKING:
    from heurdsl.search.checkpoint import Checkpoint
    from heurdsl.search.cluster import Cluster
    from heurdsl.stored import Solution

_GRACE = 0.25  # past the time limit, for a generation to end by itself
_REPLAY_SECONDS = (
    0.5  # and this many for each of its steps, beside the rule's own time, before it is cut short
)
_REPLAY_STEP_SECONDS = 2e-4


def goals(model: Model) -> list[Goal]:
    return [Goal(name=model.source.quote(each.value.span), sense=each.sense) for each in model.objectives]


@dataclass
class Run:
    task: Task
    settings: Settings
    start: Solution | None = None
    checkpoint: Checkpoint | None = None
    cluster: Cluster | None = None
    progress: Callable[[Progress], object] | None = None
    stop: threading.Event | None = None

    def __post_init__(self) -> None:
        self.model = self.task.model
        self.warnings = [*self.task.bound.warnings, *defaults.idle_options(self.settings)]
        self.settings = defaults.completed(self.settings, self.model)
        self.kind = strategy_class(self.settings.strategy)
        self.states: list[State] = (
            self.checkpoint and self.checkpoint.resume(self.settings, self.kind.state)
        ) or []
        self.instance: Instance | None = None
        self.plan: Plan | None = None
        self.alone: Individual | None = None
        self.repaired: tuple[Genes, Individual] | None = None
        self.stray: list[Individual] = []
        self.rule_seconds = 0.0
        self.exhaustive = self.settings.strategy == "exact"

    def result(self) -> Result:
        jit.load_kernel(*self.kind.kernels, *["evolve"] * bool(self.start))
        limit, used = defaults.seconds(self.settings), max((s.record.seconds for s in self.states), default=0)
        self.watch = Watch(limit and max(limit - used, 0) + _GRACE, self.stop)
        self.started = self.watch.started - used
        try:
            stopped_by = self.watch.run(self._search, self._tick if self.progress else None)
        except Stopped:
            stopped_by = None
        record = self._record()
        if self.progress:
            self._tick()
        return self._result(
            record, self._answer(record.best), stopped_by or self.watch.stopped_by or "interrupt"
        )

    def _search(self) -> StoppedBy | None:
        flag, settings = self.watch.flag, self.settings
        self.instance = self.task.instance(flag)
        processor = Processor(self.instance, flag)
        began = time.monotonic()
        self.alone, listed = rule.rule_alone(processor)
        if self.alone.valid:  # a faulty output should show now, not after the search
            for number in range(len(self.model.checks), len(self.task.program.reports)):
                processor.report(number)
        self.rule_seconds = time.monotonic() - began
        if self.start:
            from heurdsl.search import restart

            genes = restart.known_genes(self.instance, self.start.decisions)
            self.repaired = genes, restart.repair(self.instance, flag, genes)
        steps = len(self.alone.genes)
        if listed == steps or (settings.strategy == "greedy" and settings.branches == 1):
            self.exhaustive = listed == steps  # no step had a choice
            return "bound" if self.alone.valid and self._meets_bound(processor) else "finished"
        survey = rule.survey(processor, self.alone, listed)
        budget = defaults.budget(settings, survey, rule.root_bound(processor), self.rule_seconds)
        self.plan = Plan(settings, budget, survey)
        return self._drive(share_out(self.plan))

    def _meets_bound(self, processor: Processor) -> bool:
        bound = rule.root_bound(processor)
        return bool(self.alone and bound is not None and self.alone.score.keys[: len(bound)] == bound)

    def _drive(self, plans: list[Plan]) -> StoppedBy | None:
        assert self.instance and self.alone and self.settings.seed is not None
        flag, start = self.watch.flag, self.repaired[1] if self.repaired else None
        if not self.states:
            seeds = [self.settings.seed + (i << 64) for i in range(len(plans))]
            self.states = [
                self.kind.first_state(seed, self.alone, start, counted=not i) for i, seed in enumerate(seeds)
            ]
        ground: Ground
        if self.cluster:
            from heurdsl.search.cluster import Remote

            ground = Remote(self.cluster, flag, plans)
        else:
            ground = Threads(self.instance, flag, plans, self.settings.threads or cores())
        islands = Archipelago(self.model, plans, self.states, ground)
        with contextlib.closing(ground):
            stopped_by = islands.run(flag, self.started, lambda: self._save(ground, only_if_due=True))
            self._save(ground, only_if_due=False)
            self.stray = ground.stray()
        if islands.trouble:
            self.warnings.append(f"{islands.trouble}. The answer is the best found until then")
        return stopped_by

    def _save(self, ground: Ground, only_if_due: bool) -> None:
        if self.checkpoint and (self.checkpoint.is_due() or not only_if_due):
            ground.store(self.states)
            try:
                self.checkpoint.save(self.states)
            except FileError as error:  # no reason to throw the search away
                self.warnings.append(str(error))

    def _record(self) -> Record:
        record = merged([state.record for state in self.states])
        record.seconds = time.monotonic() - self.started
        record.evaluations = record.evaluations or int(self.alone is not None)
        # The paper's GA owes nothing to the rule's own answer, unless it has found none.
        fallback = (
            [self.alone] if self.settings.strategy != "paper" or not (record.best or self.stray) else []
        )
        for each in (*fallback, self.repaired and self.repaired[1], *self.stray):
            if each and each.is_real:
                record.note(each)
        return record

    def _tick(self) -> None:
        assert self.progress
        record = self._record()
        best, fraction = record.best, self.plan.budget.fraction(record) if self.plan else None
        objective = best.objective(self.model) if best else []
        self.progress(
            Progress(
                record.seconds,
                record.evaluations,
                objective,
                bool(best and best.valid),
                fraction and min(fraction, 1),
            )
        )

    def _answer(self, best: Individual | None) -> Answer:
        if best is None or self.instance is None:
            return Answer(message="The run ended before the first construction did.")
        instance, allowed = (
            self.instance,
            _REPLAY_SECONDS + _REPLAY_STEP_SECONDS * len(best.genes) + 5 * self.rule_seconds,
        )
        if not self.watch.stopped_by:  # else the hurry is for a reason: something may be endless
            allowed += max(defaults.SECONDS, self.settings.time or 0)
        watch = Watch(allowed)
        try:
            return watch.run(lambda: replayed(instance, watch.flag, best))
        except Stopped:
            return Answer(message="The run ended before its best answer could be replayed and checked.")

    def _result(self, record: Record, answer: Answer, stopped_by: StoppedBy) -> Result:
        model, best, valid = self.model, record.best, answer.valid
        if valid and best and answer.objective != best.objective(model):
            raise AssertionError(f"the replay gives {answer.objective}, the search {best.objective(model)}")
        proved = stopped_by == "bound" or (stopped_by == "finished" and self.exhaustive)
        status: Status = ("optimal" if proved else "feasible") if valid else "unknown"
        if proved and best and not best.valid:
            status = "infeasible"
        found: dict[str, Any] = {
            "objective": answer.objective,
            "output": answer.output,
            "decisions": answer.decisions,
        }
        assert self.settings.seed is not None
        return Result(
            problem=model.name,
            status=status,
            stopped_by=stopped_by,
            **(found if valid else {"objective": [], "output": {}, "decisions": []}),
            goals=goals(model),
            columns=column_types(model),
            evaluations=record.evaluations,
            seconds=record.seconds,
            seed=self.settings.seed,
            spec=self.task.spec,
            data=self.task.data,
            rule_alone=self.alone
            and RuleAlone(valid=self.alone.valid, objective=self.alone.objective(model)),
            history=[
                Improvement(
                    evaluations=at.evaluations,
                    seconds=at.seconds,
                    objective=at.found.objective(model),
                    valid=at.found.valid,
                )
                for at in record.history
            ],
            pictures=answer.pictures,
            start=self._start(best),
            message=answer.message,
            breaches=answer.breaches,
            attempt=Attempt(complete=answer.complete, **found) if best and not valid else None,
            warnings=list(dict.fromkeys([*self.warnings, *answer.warnings])),
            **(
                {"settings": self.settings, "genes": len(answer.decisions)}
                | self.kind.details(self.settings, self.states, best, stopped_by)
            ),
        )

    def _start(self, best: Individual | None) -> Start | None:
        if not (self.start and self.repaired and self.instance and best):
            return None
        from heurdsl.search.restart import kept

        (genes, repaired), given = self.repaired, len(self.start.decisions)
        first = kept(self.instance, genes, repaired)
        unchanged = first == given == len(repaired.genes)
        return Start(
            decisions=given,
            valid=repaired.valid and unchanged,
            kept=first,
            in_answer=kept(self.instance, genes, best),
        )
