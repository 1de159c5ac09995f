"""What the strategies have in common: each advances a state that can be stored, one generation at a time."""

from __future__ import annotations

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, Generic, Protocol, TypeVar

from heurdsl.model.results import StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Model
from heurdsl.model.strategies import STRATEGIES, StrategyName
from heurdsl.native import Flag, Instance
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
W = TypeVar("W")
T = TypeVar("T")
R = TypeVar("R")


class Team(Protocol[W]):
    """Workers that run side by side."""

    threads: int
    all: list[W]

    def map(self, work: Callable[[W, T], R], tasks: Sequence[T]) -> list[R]: ...
    def close(self) -> None: ...


class Hire(Protocol):
    """Makes a team of the threads that a strategy may use."""

    def __call__(self, make: Callable[[], W]) -> Team[W]: ...


class Strategy(ABC, Generic[S]):
    state: type[S]
    kernels: tuple[ModuleType, ...] = (standard,)  # the native modules that it calls
    counts_rule_alone = True  # if not, the rule's own answer is reported only for want of another

    def __init__(self, instance: Instance, flag: Flag, plan: Plan, hire: Hire) -> None:
        self.instance, self.flag, self.plan = instance, flag, plan
        # The best of a generation that was cut short. It is reported, but no part of the stored state.
        self.unfinished: list[Individual] = []

    @classmethod
    def defaults(cls, settings: Settings, threads: int) -> dict[str, Any]:
        """Values for the settings that a user leaves open. Raises `OptionError` for those that clash."""
        return {}

    @classmethod
    def enough(cls, survey: Survey) -> Budget:
        """The counts at which a run ends that was given no limit."""
        return Budget()

    @classmethod
    def is_rule_alone(cls, settings: Settings) -> bool:
        return False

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
    def upgraded(cls, stored: dict[str, Any], version: int) -> dict[str, Any]:
        """A state from a checkpoint of this format, as today's would hold it."""
        return stored

    @classmethod
    def advice(cls, model: Model, plan: Plan, state: S) -> list[str]:
        """Warnings about what in the spec has held the search back."""
        return []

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


def strategy_class(name: StrategyName) -> type[Strategy[Any]]:
    folder, kind = STRATEGIES[name].home.split(".")
    found: type[Strategy[Any]] = getattr(importlib.import_module(f"heurdsl.search.{folder}.policy"), kind)
    return found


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
