"""What `Problem.tune` returns. Attributes are the keys of the JSON that `heurdsl tune` prints."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from heurdsl.model.results import FORMAT, Goal, RuleAlone, StoppedBy, Stored
from heurdsl.model.settings import Settings

Value = bool | int | float  # times and durations are minutes
FEWEST_FOR_HELD_OUT = 3  # different instances


class Varied(Stored):
    name: str
    type: str  # int, float, bool, time or duration
    low: Value
    high: Value
    before: Value


class Suggestion(Stored):
    """A `heuristic` line for one alphabet."""

    alphabet: str
    text: str
    line: int  # of the spec, from 1: where the old one starts, or where its alphabet's lets end
    replaces: str | None  # the old one, exactly; None for an addition


class Tuned(Stored):
    """The rule alone on one instance."""

    data: str
    before: RuleAlone
    after: RuleAlone
    held_out: RuleAlone | None = None  # under a rule that was tuned in the same way, on other instances


class Gain(Stored):
    """Against the rule as it was. Positive is better, whatever the direction of an objective."""

    percent: list[float]  # each objective's mean, where both answers are valid; empty if that is nowhere
    better: int  # instances
    worse: int
    valid: int
    valid_before: int
    verdict: Literal["clear", "doubtful", "nil"]  # a doubtful gain could well be chance


class Tuning(Stored):
    """The outcome of `Problem.tune`."""

    format: int = FORMAT
    problem: str
    goals: list[Goal]
    params: dict[str, Value]  # the best values of those that were varied
    varied: list[Varied]
    suggest: bool
    suggestions: list[Suggestion]
    text: str | None  # the whole spec with the suggestions in place, if there are any
    instances: list[Tuned]
    gain: Gain
    held_out: Gain | None  # None with too few instances
    stopped_by: StoppedBy
    evaluations: int  # rules tried, each on every instance
    seconds: float
    seed: int
    spec: str | None = None
    data: list[str] = Field(default_factory=list)
    settings: Settings
    warnings: list[str] = Field(default_factory=list)

    def __repr_args__(self) -> Iterator[tuple[str, object]]:
        names = ("problem", "params", "suggestions", "gain", "held_out", "stopped_by", "evaluations", "seed")
        return ((name, getattr(self, name)) for name in names)


@dataclass(frozen=True)
class TuneProgress:
    """What a progress callback gets, a few times a second, on the thread that called `tune`."""

    seconds: float
    evaluations: int
    gain: Gain  # of the best rule so far, on the instances that it is tuned on
    instances: int
    fraction: float  # of the budget
