"""How much better one rule did than another, across instances."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from typing import Literal

from heurdsl.model.results import Goal, Number, RuleAlone
from heurdsl.model.spec import Model
from heurdsl.model.tuning import Gain
from heurdsl.search.individual import objective_of
from heurdsl.workflows.tune.trials import Scores

_STANDARD_ERRORS = 2


def answers(model: Model, scores: Scores) -> list[RuleAlone]:
    return [
        RuleAlone(
            valid=not stuck and not miss, objective=[] if stuck else objective_of(model, [*map(int, keys)])
        )
        for stuck, miss, keys in scores[["stuck", "miss", "keys"]].tolist()
    ]


def gain(goals: Sequence[Goal], before: Sequence[RuleAlone], after: Sequence[RuleAlone]) -> Gain:
    pairs = [*zip(before, after, strict=True)]
    both = [
        [*map(_percent, goals, old.objective, new.objective)] for old, new in pairs if old.valid and new.valid
    ]
    mended = sum(new.valid and not old.valid for old, new in pairs)
    broken = sum(old.valid and not new.valid for old, new in pairs)
    unchanged = [0.0] * len(goals)
    return Gain(
        percent=[statistics.fmean(column) for column in zip(*both, strict=True)],
        better=mended + sum(row > unchanged for row in both),
        worse=broken + sum(row < unchanged for row in both),
        valid=sum(new.valid for new in after),
        valid_before=sum(old.valid for old in before),
        verdict=_verdict(both, mended, broken),
    )


def _percent(goal: Goal, old: Number, new: Number) -> float:
    """Of the old value's size. From 0, any change is 100%."""
    change = old - new if goal.sense == "minimize" else new - old
    return 100 * (change / (abs(old) or abs(new) or 1))


def _verdict(both: list[list[float]], mended: int, broken: int) -> Literal["clear", "doubtful", "nil"]:
    if mended != broken:
        return "nil" if mended < broken else "doubtful" if broken else "clear"
    deciding = next((column for column in zip(*both, strict=True) if math.fsum(column)), None)
    if deciding is None or (mean := statistics.fmean(deciding)) < 0:
        return "nil"
    error = statistics.stdev(deciding) / math.sqrt(len(deciding)) if len(deciding) > 1 else math.inf
    return "clear" if mean > _STANDARD_ERRORS * error and not broken else "doubtful"
