"""Builds a plan step by step, past every rule that it breaks, and notes those rules."""

from __future__ import annotations

import time
from collections.abc import Hashable

from heurdsl.base.errors import RunError
from heurdsl.model.results import Breach
from heurdsl.native import Stopped
from heurdsl.workflows.plans.chooser import Chooser
from heurdsl.workflows.plans.faults import Faults
from heurdsl.workflows.plans.probe import Probe
from heurdsl.workflows.plans.stand_ins import StandIns
from heurdsl.workflows.plans.table import Plan, Row, Vocabulary
from heurdsl.workflows.plans.trace import Taken, Trace
from heurdsl.workflows.replay import Replay

_SIFTING_SECONDS = 10.0


def trace_plan(probe: Probe, plan: Plan, words: Vocabulary) -> Trace:
    shape, trace = words.shape, _built(probe, plan, words)
    # Where a group is all that is chosen, an open row gets one of its own, and so is in nobody's way.
    if trace.open and shape.values:
        try:
            _sift(trace, probe, plan, words)
        except Stopped:
            trace.warnings.append(
                f"some faults may only follow from the rows of {plan.source} that cannot be placed; "
                "mend those first"
            )
    return trace


def _sift(trace: Trace, probe: Probe, plan: Plan, words: Vocabulary) -> None:
    """Keep the faults that are there wherever the open rows go, each as it is at its mildest."""
    stand_ins, deadline = StandIns(trace.open, plan.unread), time.monotonic() + _SIFTING_SECONDS
    while any(each.rule != "missing" for each in trace.breaches) and stand_ins.next_round():
        if time.monotonic() > deadline:
            raise Stopped
        try:
            other = _built(probe, plan, words, stand_ins)
        except RunError:  # a barred stand-in may leave a state that the spec fails on
            continue
        again = {_identity(each): each for each in other.breaches}
        kept = [
            min(each, again[_identity(each)], key=lambda breach: breach.by or 0)
            for each in trace.breaches
            if _identity(each) in again
        ]
        if not other.cut_short and (kept or plan.faults):  # a plan that was not built keeps a fault
            trace.breaches = kept


def _identity(breach: Breach) -> Hashable:
    """Stand-ins change the values in a rule's message, but not those of its `for`, with which it ends."""
    about = breach.message if breach.rule == "missing" else breach.message.partition(" is false for ")[2]
    return breach.rule, breach.group, tuple(breach.plan_rows), tuple(breach.rows), about


def _built(probe: Probe, plan: Plan, words: Vocabulary, stand_ins: StandIns | None = None) -> Trace:
    shape, faults, trace = words.shape, Faults(plan, words), Trace()
    probe.restart()
    chooser, causes = Chooser(probe, shape, plan, stand_ins), dict[Row, Breach]()
    most = 2 * (len(plan.rows) + max(sample.length for sample in shape.samples)) + 100
    latest: Row | None = None
    trace.open = {*shape.keys, *plan.unread} - plan.rows.keys()
    try:
        while chooser.offer and len(trace.steps) < most:
            due = chooser.due()
            choice = chooser.choose()
            entry = chooser.effect(choice) if choice else None
            is_planned = entry is None or chooser.agrees(entry)
            if due and not (entry and is_planned) and (cause := _exclusion(probe.replay, chooser, due)):
                causes[due] = cause
            if choice is None:
                break
            key = entry.key if entry else None if shape.picked else chooser.subject()
            if entry or not shape.picked:
                latest = plan.rows.get(key or ()) if is_planned else None
            if choice.barred and is_planned and (latest or not shape.picked):
                for breach in probe.replay.barring(choice.symbol, choice.at):
                    trace.breaches.append(faults.placed(breach, filter(None, [latest])))
                    if key and not breach.plan_rows:  # such as a rest, which has no row
                        breach.group = words.key(key)
            decision = probe.replay.name(choice.symbol, choice.at)
            trace.steps.append(Taken(decision, probe.words(choice), key, is_planned))
            chooser.take(choice)
    except RunError:
        if not trace.breaches:
            raise
        trace.warnings.append("the spec fails on a plan that breaks these rules, so there may be more")
        trace.cut_short = True
        return trace
    trace.names, trace.built = chooser.names, shape.entries(chooser.cells)
    astray = [row for row in plan.rows.values() if not _is_built(row, trace)]
    trace.open.update(row.key for row in astray)
    trace.breaches += [
        faults.placed(causes[row], [row]) if row in causes else faults.unplaced(row) for row in astray
    ]
    trace.breaches += faults.all_missing()
    if chooser.guesses:
        trace.warnings.append(
            f"{plan.source} leaves {chooser.guesses} decision(s) open, which were taken by the rule of thumb"
        )
    if not chooser.offer and probe.replay.is_complete():
        is_whole = not astray and trace.built.keys() - plan.rows.keys() <= plan.unread.keys()
        conclude(probe.replay, faults, trace, is_whole)
        if trace.open:  # they would be the stand-ins' costs too
            trace.objective, trace.penalties = [], []
    elif not trace.open:
        message = f"the plan ends at {probe.replay.place()}, where the solution is not complete"
        trace.breaches.append(Breach(rule="missing", message=message))
    return trace


def conclude(replay: Replay, faults: Faults, trace: Trace, is_whole: bool) -> None:
    """Judge the complete state. If it has rows that were not planned, only the plan's own are to blame."""
    try:
        objective, valid = replay.judge()
        breaches = [] if valid else [faults.placed(breach) for breach in replay.breaches(None)]
        trace.breaches += [breach for breach in breaches if is_whole or breach.plan_rows]
        if is_whole:
            trace.objective, trace.penalties = objective, replay.penalties()
    except RunError:
        if not trace.breaches:
            raise


def _is_built(row: Row, trace: Trace) -> bool:
    entry = trace.built.get(row.key)
    return entry is not None and (entry.values, trace.names.get(entry.label)) == (row.values, row.group)


def _exclusion(replay: Replay, chooser: Chooser, row: Row) -> Breach | None:
    """The `if` that keeps off the offer a symbol which would have placed the row."""
    offered = {choice.symbol for choice in chooser.offer}
    absent = [symbol for symbol in chooser.remembered(row) if symbol not in offered]
    return next(filter(None, map(replay.exclusion, absent[:3])), None)
