"""What `Problem.study` returns. Attributes are the keys of the JSON that `heurdsl study` prints."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from heurdsl.model.results import FORMAT, Goal, Number, Stored
from heurdsl.model.settings import Settings


class Alone(Stored):
    """What a rule gives with no GA. The heuristic is None where the spec names none."""

    heuristic: str | None
    objective: list[Number]  # empty after a dead end
    valid: bool


class Trial(Stored):
    seed: int
    objective: list[Number]  # of the best attempt if not valid; empty after a dead end
    valid: bool
    genes: int
    evaluations: int
    seconds: float


class Cell(Stored):
    """All trials of one rule at one width and beta."""

    heuristic: str | None
    width: int
    beta: float
    trials: int
    valid: int  # trials that found a solution
    hits: int | None  # trials that reached the target, if there is one
    mean: list[float]  # these three are over the valid trials, and empty if there are none
    sd: list[float]  # of the population, as in the paper
    best: list[Number]
    attempt_mean: list[float]  # over the trials that ended complete but not valid
    genes: float  # the mean length of the best genome
    runs: list[Trial]


class Rating(Stored):
    """The verdict on one rule. None stands for "these trials cannot tell"."""

    heuristic: str | None
    rank: int | None  # with the GA, from 1; rules that the trials cannot tell apart share a rank
    rank_alone: int | None  # None if it gives no solution alone
    room: bool | None  # whether results improve as beta grows
    width: int | None  # the width past which results stop improving
    text: str


class Study(Stored):
    format: int = FORMAT
    problem: str
    stopped_by: Literal["finished", "interrupt", "cluster"]
    goals: list[Goal]
    alone: list[Alone]
    cells: list[Cell]  # only those whose trials all finished
    verdicts: list[Rating]  # the best rule first
    best_alone: str | None
    summary: str
    heuristics: list[str]
    widths: list[int]
    betas: list[float]
    trials: int
    seed: int
    seconds: float
    spec: str | None = None
    data: list[str] = Field(default_factory=list)
    settings: Settings
    message: str = ""  # why the study ended early
    warnings: list[str] = Field(default_factory=list)


@dataclass(frozen=True)
class StudyProgress:
    """What a progress callback gets, a few times a second, on the thread that called `study`."""

    seconds: float
    done: int  # runs, counting one for each rule alone
    total: int
