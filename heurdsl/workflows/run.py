"""The search of one solve: an earlier answer, the rule alone, then the strategy on its islands."""

from __future__ import annotations

import contextlib
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from heurdsl.base.errors import FileError
from heurdsl.model.results import Progress, Rows, StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.native import Instance, Processor, Stopped
from heurdsl.runtime.cores import cores
from heurdsl.runtime.islands import Archipelago, Host, Threads, island_seed, share_out
from heurdsl.runtime.task import Task
from heurdsl.runtime.watch import Watch
from heurdsl.search import defaults
from heurdsl.search import survey as surveying
from heurdsl.search.individual import Individual, Record, merged
from heurdsl.search.stopping import patience
from heurdsl.search.strategy import Plan, State, strategy_class

if TYPE_CHECKING:
    from heurdsl.runtime.checkpoint import Checkpoint
    from heurdsl.runtime.cluster import Cluster
    from heurdsl.workflows.start import WarmStart

GRACE = 0.25  # past the time limit, for a generation to end by itself


class Run:
    """Its attributes hold what is known so far, wherever the watch stops it."""

    def __init__(
        self,
        task: Task,
        settings: Settings,
        watch: Watch,
        checkpoint: Checkpoint | None,
        cluster: Cluster | None,
    ) -> None:
        self.task, self.model, self.settings, self.watch = task, task.model, settings, watch
        self.checkpoint, self.cluster = checkpoint, cluster
        self.kind = strategy_class(settings.strategy)
        self.states: list[State] = checkpoint.resume(settings, self.kind) if checkpoint else []
        self.resumed_seconds = max((state.record.seconds for state in self.states), default=0.0)
        self.instance: Instance | None = None
        self.start: WarmStart | None = None
        self.alone: Individual | None = None
        self.bound: list[int] | None = None
        self.plan: Plan | None = None
        self.unfinished: list[Individual] = []
        self.exhaustive = settings.traits.proves  # whether to have finished is a proof
        self.stopped_by: StoppedBy | None = None  # None if the watch stopped it
        self.output_seconds: float | None = None
        self.warnings: list[str] = []

    def search(self, earlier: Rows | None) -> None:
        with contextlib.suppress(Stopped):
            self.stopped_by = self._search(earlier)

    def seconds(self) -> float:
        return self.resumed_seconds + time.monotonic() - self.watch.started

    def record(self) -> Record:
        record = merged([state.record for state in self.states])
        record.seconds = self.seconds()
        record.evaluations = record.evaluations or int(self.alone is not None)
        for each in filter(None, (self.start.repaired if self.start else None, *self.unfinished)):
            record.note(each)
        if self.alone and (self.kind.counts_rule_alone or not (record.best and record.best.valid)):
            record.note(self.alone)
        return record

    def progress(self) -> Progress:
        record = self.record()
        best, fraction = record.best, self.plan.budget.fraction(record) if self.plan else None
        return Progress(
            seconds=record.seconds,
            evaluations=record.evaluations,
            objective=best.objective(self.model) if best else [],
            valid=bool(best and best.valid),
            fraction=fraction and min(max(fraction, 0.0), 1.0),
        )

    def _search(self, earlier: Rows | None) -> StoppedBy | None:
        flag, settings = self.watch.flag, self.settings
        self.instance = self.task.instance(flag)
        if earlier is not None:
            from heurdsl.workflows.start import WarmStart

            self.start = WarmStart(self.instance, flag, earlier, settings.evaluations)
        processor, began = Processor(self.instance, flag), time.monotonic()
        self.alone, listed = surveying.rule_alone(processor)
        construction = time.monotonic() - began
        if self.alone.valid:
            self._try_outputs(processor)
        self.bound = surveying.root_bound(processor)
        forced = listed == len(self.alone.genes)  # no step had a choice
        if forced or self.kind.is_rule_alone(settings):
            self.exhaustive, best = forced, self.record().best
            return "bound" if best and best.meets(self.bound) else "finished"
        if self.watch.flag.seconds_left() < 3 * construction:
            return "time"  # the survey, one child and the replay would not fit
        survey = surveying.survey(processor, self.alone, listed)
        budget = defaults.budget(settings, survey, self.bound, construction + (self.output_seconds or 0))
        self.plan = Plan(settings, replace(budget, patience=patience(self.model, settings, survey)), survey)
        plans = share_out(self.plan)
        self.states = self.states or self._first_states(plans)
        if self.watch.flag.deadline and budget.seconds:
            # Only now, so that a resumed run is sure to get as far as its stored answer.
            self.watch.flag.deadline = self.watch.started + budget.seconds - self.resumed_seconds + GRACE
        return self._drive(self.instance, plans)

    def _first_states(self, plans: list[Plan]) -> list[State]:
        assert self.alone and self.settings.seed is not None
        states, start = [], self.start.repaired if self.start else None
        spent = 1 + (self.start.evaluations if self.start else 0)
        for i, plan in enumerate(plans):
            state = self.kind.first_state(
                island_seed(self.settings.seed, i), self.alone, start, 0 if i else spent
            )
            # A start and the rule alone are both tried even on a budget of one evaluation.
            state.record.evaluations = plan.budget.left(Record(), state.record.evaluations)
            states.append(state)
        return states

    def _drive(self, instance: Instance, plans: list[Plan]) -> StoppedBy | None:
        flag = self.watch.flag
        host: Host
        if self.cluster:
            from heurdsl.runtime.cluster import Remote

            host = Remote(self.cluster, flag, plans)
        else:
            host = Threads(instance, flag, plans, self.settings.threads or cores())

        def after_slice() -> None:
            if self.checkpoint and self.checkpoint.is_due():
                self._save(host)
            if self.output_seconds is None and (best := self.record().best) and best.valid:
                with contextlib.suppress(Stopped):
                    self._try_outputs(surveying.after(instance, flag, best.genes))

        islands = Archipelago(self.model, plans, self.states, host)
        with contextlib.closing(host):
            stopped_by = islands.run(flag, self.seconds, after_slice)
            self._save(host)
            self.unfinished = host.unfinished()
        self.settings = plans[0].settings  # a cluster may have added islands
        self.warnings += islands.warnings()
        return stopped_by

    def _try_outputs(self, solved: Processor) -> None:
        """On the first solution: a faulty output shows early, and a slow one is told from an endless one."""
        began = time.monotonic()
        for number in range(len(self.model.checks), len(self.task.program.reports)):
            solved.report(number)
        self.output_seconds = time.monotonic() - began

    def _save(self, host: Host) -> None:
        if self.checkpoint:
            host.store(self.states)
            try:
                self.checkpoint.save(self.states)
            except FileError as error:  # no reason to throw the search away
                self.warnings.append(str(error))
