"""What came of following a plan."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from heurdsl.model.results import Breach, Number, Penalty, Rows
from heurdsl.workflows.naming import Decision
from heurdsl.workflows.plans.probe import Codes, Words
from heurdsl.workflows.plans.shape import Entry


class Taken(NamedTuple):
    decision: Decision
    words: Words
    key: Codes | None  # of the row that the step was about
    planned: bool  # False if the plan does not say so, and it was only taken to get on


@dataclass
class Trace:
    steps: list[Taken] = field(default_factory=list)
    names: dict[int | None, str | None] = field(
        default_factory=dict
    )  # the plan's, for the construction's labels
    breaches: list[Breach] = field(default_factory=list)
    built: dict[Codes, Entry] = field(default_factory=dict)
    open: set[Codes] = field(default_factory=set)  # rows that had to be put where the plan does not say
    cut_short: bool = False  # the spec failed on the way
    objective: list[Number] = field(default_factory=list)  # empty unless the whole plan was built
    penalties: list[Penalty] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def decisions(self) -> Rows:
        return [step.decision for step in self.steps if step.planned]
