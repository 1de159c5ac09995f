"""What the strategies have in common: each advances a state that can be stored, one generation at a time."""

from __future__ import annotations

import importlib
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, Generic, TypeVar

from heurdsl.model.results import StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Model
from heurdsl.native import Flag, Instance, Stopped
from heurdsl.native.kernel.machine import Score
from heurdsl.search import standard
from heurdsl.search.individual import Individual, Record
from heurdsl.search.standard import NOTHING_YET, Genome, Search
from heurdsl.search.stopping import Budget
from heurdsl.search.survey import Survey


@dataclass(frozen=True)
class Plan:
    """All that a search needs beside the instance. It is small, and can be sent to a cluster."""

    settings: Settings
    budget: Budget
    survey: Survey


@dataclass
class State:
    seed: int = 0
    record: Record = field(default_factory=Record)
    finished: bool = False  # nothing is left to try


S = TypeVar("S", bound=State)


class Strategy(ABC, Generic[S]):
    state: type[S]
    kernels: tuple[ModuleType, ...] = (standard,)  # the native modules that it calls

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, threads: int) -> None:
        self.instance, self.flag, self.plan, self.threads = instance, flag, plan, threads
        # The best of a generation that was cut short. It is reported, but no part of the stored state.
        self.stray: list[Individual] = []

    @abstractmethod
    def advance(self, state: S) -> None:
        """One generation. If it raises `Stopped`, the state is as it was."""

    @classmethod
    def first_state(cls, seed: int, alone: Individual, start: Individual | None, spent: int) -> S:
        """`spent`: this island's share of the evaluations that made these two."""
        state = cls.state(seed)
        if start:
            state.record.note(start)
        return state

    @classmethod
    def pauses(cls, plan: Plan, state: S) -> bool:
        """Whether an island must wait for the others."""
        return False

    @classmethod
    def migrate(cls, plans: list[Plan], states: list[S]) -> None:
        """What happens once all islands wait."""

    @classmethod
    def details(
        cls, settings: Settings, states: list[S], best: Individual | None, stopped_by: StoppedBy
    ) -> dict[str, Any]:
        """The fields of the result that this strategy knows better."""
        return {}

    def store(self, state: S) -> None:
        """Copy into the state what has been kept in native memory."""

    def close(self) -> None:
        pass

    def run(self, state: S, elapsed: float, seconds: float) -> S:
        """Advance for about `seconds`, the run being `elapsed` seconds old."""
        began = time.monotonic()
        state.record.seconds = elapsed
        try:
            while state.record.seconds < elapsed + seconds and not self._waits(state):
                self.advance(state)
                state.record.seconds = elapsed + time.monotonic() - began
        except Stopped:
            pass
        return state

    def _waits(self, state: S) -> bool:
        return bool(reason(self.instance.model, self.plan.budget, state)) or self.pauses(self.plan, state)


def strategy_class(name: str) -> type[Strategy[Any]]:
    module, kind = {"evolve": ("evolve", "Evolution"), "paper": ("paper", "PaperGA")}.get(
        name, ("tree", "TreeSearch")
    )
    return getattr(importlib.import_module(f"heurdsl.search.{module}.policy"), kind)  # type: ignore[no-any-return]


def reason(model: Model, budget: Budget, state: State) -> StoppedBy | None:
    return budget.reached(model, state.record.best) or (
        "finished" if state.finished else budget.reason(model, state.record)
    )


def standard_form(model: Model, width: int, branches: int, beta: float = 0.0, h_scale: float = 1.0) -> Search:
    return Search(
        best=Genome(score=Score(stuck=NOTHING_YET)),
        width=width,
        branches=branches,
        beta=beta,
        h_scale=h_scale,
        objectives=len(model.objectives),
        hopeful=len(model.hopeful),
        assured=len(model.assured),
    )
