"""From a finished search to its result."""

from __future__ import annotations

from typing import Any

from heurdsl.model import types as t
from heurdsl.model.results import Attempt, Goal, Improvement, Result, RuleAlone, Status
from heurdsl.model.spec import Model
from heurdsl.native import Stopped
from heurdsl.search.individual import Individual, Record
from heurdsl.workflows.answer import Answer
from heurdsl.workflows.outputs import plan_table
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.run import Run

# What the replay may take once the run has been told to end. The search has taken these decisions, so they
# are finite and get ample time. The outputs may be endless.
_DECISIONS_SECONDS = 30.0
_OUTPUTS_SECONDS = 0.5
_STEP_SECONDS = 2e-4
_MARGIN = 5  # on a time that was measured


def outcome(run: Run) -> Result:
    model, alone, record = run.model, run.alone, run.record()
    best, answer = record.best, _answer(run, record)
    status = _status(run, best, answer)
    stopped_by = "interrupt" if run.watch.stopped_by == "interrupt" else run.stopped_by or "time"
    found: dict[str, Any] = {name: getattr(answer, name) for name in ("objective", "output", "decisions")}
    details: dict[str, Any] = {"settings": run.settings, "genes": len(answer.decisions)}
    details |= run.kind.details(run.settings, run.states, best, stopped_by)
    assert run.settings.seed is not None
    return Result(
        problem=model.name,
        status=status,
        stopped_by=stopped_by,
        **(found if answer.valid else {"objective": [], "output": {}, "decisions": []}),
        goals=goals(model),
        columns=column_types(model),
        evaluations=record.evaluations,
        seconds=record.seconds,
        seed=run.settings.seed,
        spec=run.task.spec,
        data=run.task.data,
        rule_alone=RuleAlone(valid=alone.valid, objective=alone.objective(model)) if alone else None,
        history=[
            Improvement(
                evaluations=at.evaluations,
                seconds=at.seconds,
                objective=at.found.objective(model),
                valid=at.found.valid,
            )
            for at in record.history
        ],
        pictures=answer.pictures,
        plan_table=plan_table(model, answer.output),
        penalties=answer.penalties,
        start=run.start.summary(best) if run.start and best else None,
        message=answer.message,
        breaches=answer.breaches,
        attempt=Attempt(complete=answer.complete, **found) if answer.replayed and not answer.valid else None,
        warnings=list(dict.fromkeys([*run.warnings, *_remarks(run, best, status), *answer.warnings])),
        **details,
    )


def goals(model: Model) -> list[Goal]:
    return [
        Goal(
            name=each.name or model.source.quote(each.value.span),
            sense=each.sense,
            type="time" if each.value.type == t.TIME else "number",
        )
        for each in model.objectives
    ]


def _answer(run: Run, record: Record) -> Answer:
    best, watch = record.best, run.watch
    if best is None or run.instance is None:
        advice = " Give it more `time`, or look for an endless loop." if watch.stopped_by == "time" else ""
        return Answer(message=f"The run ended before the first construction did.{advice}")
    watch.allow(_DECISIONS_SECONDS + _MARGIN * record.seconds)
    try:
        replay = Replay(run.instance, watch.flag)
        answer = Answer.of(replay, best)
    except Stopped:
        return Answer(message="The run ended before its best answer could be replayed and checked.")
    watch.allow(_OUTPUTS_SECONDS + _STEP_SECONDS * len(best.genes) + _MARGIN * (run.output_seconds or 0))
    answer.describe(replay)
    return answer


def _status(run: Run, best: Individual | None, answer: Answer) -> Status:
    proved = run.stopped_by == "bound" or (run.stopped_by == "finished" and run.exhaustive)
    if answer.valid:
        return "optimal" if proved and not (best and best.beats(run.bound)) else "feasible"
    return "infeasible" if proved and best and not best.valid else "unknown"


def _remarks(run: Run, best: Individual | None, status: Status) -> list[str]:
    remarks = []
    if best and best.beats(run.bound):
        remarks.append("the answer is better than the spec's `bounds` allow, so they are wrong")
    if run.plan and not run.kind.counts_rule_alone and status == "feasible" and best is run.alone:
        remarks.append(
            f"`{run.settings.strategy}` found no solution, so this is the answer of the rule alone"
        )
    if run.plan and any(run.plan.budget.gives_up(state.record) for state in run.states):
        remarks.append(
            "the search gave up at a dead end that nothing got past; with `evaluations` it goes on"
        )
    if run.plan and run.states and status != "optimal":
        remarks += run.kind.advice(run.model, run.plan, run.states[0])
    return remarks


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
