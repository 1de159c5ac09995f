"""What the API returns. Attributes are the keys of the JSON that the commands print."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from heurdsl.model.settings import Settings

FORMAT = 1

Number = int | float
Rows = list[dict[str, Any]]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal[
    "finished", "bound", "target", "time", "evaluations", "generations", "interrupt", "cluster"
]


class Stored(BaseModel):
    model_config = ConfigDict(defer_build=True, ser_json_inf_nan="strings")


class Goal(Stored):
    name: str  # its name in the spec, or else the objective as it is written, such as "len(duties)"
    sense: Literal["minimize", "maximize"]
    type: Literal["number", "time"] = "number"  # a time's values are minutes since midnight


class Picture(Stored):
    """How to draw an output table. `roles` maps a role to a column.

    gantt: lane, start, end, and optionally label and color.
    paths and loops (closed paths): x, y, and optionally group and label; each starts at `via`, if given.
    grid: row, column, and optionally label and color.
    """

    kind: Literal["gantt", "paths", "loops", "grid"]
    table: str
    roles: dict[str, str]
    via: tuple[float, float] | None = None


class Breach(Stored):
    """A rule that does not hold: a missed `require`, or a `feasible` that bars a symbol."""

    rule: str
    message: str  # with the values: "262 <= 240 is false"
    by: Number | None = None
    rows: list[str] = Field(default_factory=list)  # the table rows concerned, such as "trips 17"
    step: int | None = None  # from 0; None for a `require`
    symbol: str | None = None  # the barred symbol, such as "extend(17)"
    # For a plan that was given as a table:
    group: str | None = None  # by the plan's own name, such as "duty Early 3"
    plan_rows: list[int] = Field(default_factory=list)  # as a spreadsheet counts; from 0 for Python's rows


class Charge(Stored):
    """One way in which a soft rule is missed."""

    message: str
    rows: list[str]
    by: Number
    cost: Number


class Penalty(Stored):
    """What a soft rule costs."""

    rule: str
    cost: Number
    count: int  # of the ways in which it is missed
    charges: list[Charge]  # the dearest first; a very long list is cut short


class Attempt(Stored):
    """The nearest that a run came without finding a solution. It is not valid."""

    valid: Literal[False] = False
    complete: bool  # False: it ran into a dead end
    objective: list[Number]
    output: dict[str, Rows]
    decisions: Rows


class RuleAlone(Stored):
    valid: bool
    objective: list[Number]  # empty after a dead end


class Improvement(Stored):
    evaluations: int
    seconds: float
    objective: list[Number]
    valid: bool


class Move(Stored):
    """A row of the answer that is not where the start had it."""

    row: str  # what it is about, such as "trip 17"
    before: str | None  # such as "duty A"; None for a new row
    after: str | None  # None for a row that is gone
    index: int | None = None  # in the output table, from 0


class Start(Stored):
    """What became of the decisions given with `start`."""

    decisions: int
    valid: bool  # whether they were still a solution as they stood
    kept: int  # in the first, repaired individual
    in_answer: int
    file: str | None = None  # as it was named
    objective: list[Number] = Field(default_factory=list)  # as it stood; empty if it was not complete
    moved: list[Move] | None = None  # None where the output is no plan
    pinned: list[int] = Field(default_factory=list)  # positions in the answer's `plan_table`, from 0
    group: str | None = None  # the column of the output that has the start's names
    names: dict[str, int | str] = Field(default_factory=dict)  # by the number that the spec gives


class Result(Stored):
    """The outcome of `Problem.solve`. Without a solution, `objective`, `output` and `decisions` are
    empty, and `breaches`, `message` and `attempt` say why."""

    format: int = FORMAT
    problem: str
    status: Status
    stopped_by: StoppedBy
    objective: list[Number]
    goals: list[Goal]
    output: dict[str, Rows]  # times are "HH:MM" text, hours may pass 23; durations are minutes
    columns: dict[
        str, dict[str, str]
    ]  # table -> column -> int, float, bool, text, label, time, duration, list
    decisions: Rows  # {"phase": ..., "symbol": "extend", "key": ...}; rows are named by their ids
    evaluations: int
    seconds: float
    seed: int
    spec: str | None = None  # the files, as they were named
    data: list[str] = Field(default_factory=list)
    settings: Settings
    genes: int = 0  # the length of the best genome
    priorities: list[tuple[int, int, float]] = Field(default_factory=list)  # `paper`: coded (u, s, p) triples
    rule_alone: RuleAlone | None = None
    history: list[Improvement] = Field(default_factory=list)
    pictures: list[Picture] = Field(default_factory=list)
    plan_table: str | None = None  # the output that can be edited, pinned and handed back
    penalties: list[Penalty] = Field(default_factory=list)
    start: Start | None = None
    message: str = ""
    breaches: list[Breach] = Field(default_factory=list)
    attempt: Attempt | None = None
    warnings: list[str] = Field(default_factory=list)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        """A prompt or a notebook should not print thousands of rows."""
        names = ("problem", "status", "objective", "message", "stopped_by", "evaluations", "seed")
        return ((name, getattr(self, name)) for name in names if getattr(self, name) != "")


class Verdict(Stored):
    """The outcome of `Problem.verify`."""

    format: int = FORMAT
    valid: bool
    objective: list[Number]  # empty unless the decisions make a complete schedule
    goals: list[Goal]
    message: str = ""
    breaches: list[Breach] = Field(default_factory=list)
    penalties: list[Penalty] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)


class Overruled(Stored):
    step: int
    phase: str | None
    symbol: str
    rank: int  # of the symbol taken, by h; the rule's own choice has rank 1
    candidates: int
    h: float
    rule_symbol: str
    rule_h: float


class Postponed(Stored):
    """A symbol that the rule chose at one step or several, and that the answer put off."""

    symbol: str
    steps: list[int]  # each has its row in `overruled`
    taken_at: int | None  # None if it was never taken afterwards


class Switch(Stored):
    """How often the rule chose from one alphabet, and the answer took from this one, or the same."""

    rule_alphabet: str
    alphabet: str
    steps: int


class Contrast(Stored):
    """A number of the symbol taken beside that of the rule's choice, where both are of one alphabet."""

    alphabet: str
    term: str  # as the spec could write it
    larger: int  # steps
    smaller: int
    equal: int
    median: float  # of the difference, where there is one


class Candidate(Stored):
    symbol: str
    phase: str | None = None
    taken: bool = False
    rank: int | None = None  # these four are None for a barred symbol
    h: float | None = None
    p: float | None = None  # None also where the genome holds no priority for it
    q: float | None = None
    barred: Breach | None = None


class Explanation(Stored):
    """The outcome of `Problem.explain`: every overruled step, or one `step` with its candidates."""

    format: int = FORMAT
    heuristic: str | None
    steps: int
    forced: int = 0  # steps with only one candidate
    ties: int = 0  # steps that took another symbol than the rule, but with the same h
    overruled: list[Overruled] = Field(default_factory=list)
    postponed: list[Postponed] = Field(default_factory=list)
    switches: list[Switch] = Field(default_factory=list)
    contrasts: list[Contrast] = Field(default_factory=list)  # the most one-sided first
    step: int | None = None
    candidates: list[Candidate] = Field(default_factory=list)
    note: str = ""  # what p and q mean for this result's strategy


@dataclass(frozen=True)
class Progress:
    """What a progress callback gets, a few times a second, on the thread that called `solve`."""

    seconds: float
    evaluations: int
    objective: list[Number]  # the best so far; empty before the first complete construction
    valid: bool
    fraction: float | None  # of the budget, where there is one
