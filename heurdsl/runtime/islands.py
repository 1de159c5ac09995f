"""Drives a search to its end, as one island or several that exchange their best between stages."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol

from heurdsl.base.errors import ClusterError
from heurdsl.model.results import StoppedBy
from heurdsl.model.spec import Model
from heurdsl.native import Flag, Instance, Stopped
from heurdsl.runtime.workers import Workers, hiring
from heurdsl.search.individual import Individual
from heurdsl.search.strategy import Plan, State, Strategy, reason, strategy_class


class Ground(Protocol):
    """Where islands run. What they find does not depend on how their run is cut into slices."""

    def run(self, islands: Sequence[int], states: list[State], clock: Callable[[], float]) -> None:
        """Advance these islands for a moment, updating `states`."""

    def store(self, states: list[State]) -> None: ...
    def unfinished(self) -> list[Individual]: ...
    def close(self) -> None: ...


def advance_for(strategy: Strategy[Any], state: State, elapsed: float, seconds: float) -> None:
    """Advance for about `seconds`, the run being `elapsed` seconds old."""
    began, plan = time.monotonic(), strategy.plan
    state.record.seconds = elapsed
    with contextlib.suppress(Stopped):
        while state.record.seconds < elapsed + seconds:
            if reason(strategy.instance.model, plan.budget, state) or strategy.pauses(plan, state):
                break
            strategy.advance(state)
            state.record.seconds = elapsed + time.monotonic() - began


class Threads:
    SLICE = 0.15

    def __init__(self, instance: Instance, flag: Flag, plans: list[Plan], threads: int) -> None:
        kind, each = strategy_class(plans[0].settings.strategy), max(1, threads // len(plans))
        self.strategies: list[Strategy[Any]] = [kind(instance, flag, plan, hiring(each)) for plan in plans]
        self.workers = Workers(lambda: None, min(threads, len(plans)))

    def run(self, islands: Sequence[int], states: list[State], clock: Callable[[], float]) -> None:
        seconds = self.SLICE * min(1, self.workers.threads / len(islands))
        self.workers.map(lambda _, i: advance_for(self.strategies[i], states[i], clock(), seconds), islands)

    def store(self, states: list[State]) -> None:
        for strategy, state in zip(self.strategies, states, strict=True):
            strategy.store(state)

    def unfinished(self) -> list[Individual]:
        return [each for strategy in self.strategies for each in strategy.unfinished]

    def close(self) -> None:
        for strategy in self.strategies:
            strategy.close()
        self.workers.close()


def share_out(plan: Plan) -> list[Plan]:
    count, total = plan.settings.islands, plan.budget.evaluations
    if total is None:
        return [plan] * count
    return [
        replace(plan, budget=replace(plan.budget, evaluations=(total + count - 1 - i) // count))
        for i in range(count)
    ]


class Archipelago:
    def __init__(self, model: Model, plans: list[Plan], states: list[State], ground: Ground) -> None:
        self.model, self.plans, self.states, self.ground = model, plans, states, ground
        self.kind = strategy_class(plans[0].settings.strategy)
        self.trouble = ""

    def run(
        self, flag: Flag, clock: Callable[[], float], after_slice: Callable[[], None]
    ) -> StoppedBy | None:
        """Why it ended; None if the flag did."""
        plans, states = self.plans, self.states
        repeatable = plans[0].settings.evaluations or plans[0].settings.generations
        while not flag.value:
            reasons = [
                reason(self.model, plan.budget, state) for plan, state in zip(plans, states, strict=True)
            ]
            arrived = next((each for each in reasons if each in ("bound", "target")), None)
            going = [
                i for i, why in enumerate(reasons) if not why and not self.kind.pauses(plans[i], states[i])
            ]
            # Under a count of evaluations all finish their stage, so that speed cannot change the answer.
            if all(reasons) or (arrived and not (going and repeatable)):
                return arrived or reasons[0]
            try:
                if going:
                    self.ground.run(going, states, clock)
                else:
                    self.kind.migrate(plans, states)
            except ClusterError as error:
                self.trouble = str(error)
                return "cluster"
            after_slice()
        return None
