"""Drives a search to its end, as one island or several that exchange their best between stages."""

from __future__ import annotations

import contextlib
import copy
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

_MOST_ISLANDS = 1024


class Host(Protocol):
    """Where islands run. What they find does not depend on how their run is cut into slices."""

    warnings: list[str]

    def room(self) -> int:
        """How many islands it could keep busy, if their number is left to it; else 0."""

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
        self.warnings: list[str] = []

    def room(self) -> int:
        return 0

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
        replace(plan, budget=replace(plan.budget, evaluations=_share(total, count, i))) for i in range(count)
    ]


def _share(total: int, count: int, island: int) -> int:
    return (total + count - 1 - island) // count


def island_seed(seed: int, island: int) -> int:
    return seed + (island << 64)


class Archipelago:
    def __init__(self, model: Model, plans: list[Plan], states: list[State], host: Host) -> None:
        self.model, self.plans, self.states, self.host = model, plans, states, host
        self.kind = strategy_class(plans[0].settings.strategy)
        self.trouble = ""
        self._idle = False  # whether threads have joined that no island could use

    def warnings(self) -> list[str]:
        idle = (
            "some workers stayed idle: under a count of evaluations or generations, the number of islands is"
            " fixed when a run starts. Set `islands` to the number of threads that you expect"
        )
        lost = f"{self.trouble}. The answer is the best found until then"
        return [*self.host.warnings, *[idle] * self._idle, *[lost] * bool(self.trouble)]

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
                room = min(self.host.room(), _MOST_ISLANDS)
                self._idle |= bool(repeatable) and room > len(plans)
                if going and room > len(plans) and not repeatable:
                    self._grow(room)
                elif going:
                    self.host.run(going, states, clock)
                else:
                    self.kind.migrate(plans, states)
            except ClusterError as error:
                self.trouble = str(error)
                return "cluster"
            after_slice()
        return None

    def _grow(self, count: int) -> None:
        """New islands start as copies of the old, with seeds of their own. The evaluations so far, and those
        allowed, are shared out again, so that the islands still advance side by side."""
        plans, old = self.plans, len(self.states)
        allowed = [plan.budget.evaluations for plan in plans]
        budget = replace(plans[0].budget, evaluations=allowed[0] and sum(filter(None, allowed)))
        settings = plans[0].settings.model_copy(update={"islands": count})
        spent, states = sum(state.record.evaluations for state in self.states), []
        for i in range(count):
            state = copy.deepcopy(self.states[i % old])
            state.seed = island_seed(self.states[0].seed, i)
            record = state.record
            record.evaluations = _share(spent, count, i)
            record.history = [replace(at, evaluations=at.evaluations * old // count) for at in record.history]
            states.append(state)
        # In place, as the host and the caller hold these lists too.
        plans[:], self.states[:] = share_out(replace(plans[0], settings=settings, budget=budget)), states
