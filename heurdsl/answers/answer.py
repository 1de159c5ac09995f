"""What is reported of the best individual. All of it comes from a replay, none from the search."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field

from heurdsl.answers.replay import Replay
from heurdsl.errors import RunError
from heurdsl.language import Model
from heurdsl.language import types as t
from heurdsl.native import Flag, Instance, Stopped
from heurdsl.results import Breach, Number, Picture, Rows
from heurdsl.search.individual import Individual


@dataclass
class Answer:
    decisions: Rows = field(default_factory=list)
    complete: bool = False
    objective: list[Number] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    message: str = ""
    output: dict[str, Rows] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return self.complete and not self.breaches


def replayed(instance: Instance, flag: Flag, best: Individual) -> Answer:
    replay, answer = Replay(instance, flag), Answer()
    for _, symbol, at, _ in best.genes.tolist():
        answer.decisions.append(replay.name(symbol, at))
        if not replay.take(symbol, at):
            raise AssertionError(f"the search took a symbol that is not feasible: {answer.decisions[-1]}")
    answer.complete = replay.is_complete()
    if answer.complete:
        answer.objective, answer.breaches = replay.judge()
        answer.message = missed(answer.breaches)
    else:
        answer.message, answer.breaches = replay.dead_end()
    # The outputs are written for solutions, so they may well fail on anything else.
    with contextlib.suppress(*[] if answer.valid else [RunError]):
        try:
            answer.output, answer.pictures = replay.outputs(), replay.pictures()
        except Stopped:
            answer.warnings.append("the outputs were still being worked out when the run had to end")
    return answer


def missed(breaches: list[Breach]) -> str:
    rules = dict.fromkeys(breach.rule for breach in breaches)
    totals = {rule: sum(breach.by or 0 for breach in breaches if breach.rule == rule) for rule in rules}
    return " ".join(f"Rule `{rule}` is missed by {total:.10g} in all." for rule, total in totals.items())


def column_types(model: Model) -> dict[str, dict[str, str]]:
    def kind(type_: t.Type) -> str:
        if isinstance(type_, t.Row):
            return kind(model.columns[type_.table].get("id", t.INT))
        return "list" if t.is_object(type_) else str(type_)

    rows = {name: value.type.item for name, value in model.outputs.items() if isinstance(value.type, t.List)}
    return {
        name: dict(zip(row.fields, map(kind, row.types), strict=True))
        for name, row in rows.items()
        if isinstance(row, t.Record)
    }
