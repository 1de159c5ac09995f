"""What each soft rule costs in a state, and where."""

from __future__ import annotations

from dataclasses import dataclass

from heurdsl.model import types as t
from heurdsl.model.spec import Preference
from heurdsl.reference import construction, wording
from heurdsl.reference.evaluator import Evaluator


@dataclass
class Round:
    """One round of a rule's `for` in which it fails. The message and the rows are as in a `Breach`."""

    message: str
    rows: list[str]
    amount: int | float
    cost: int | float


@dataclass
class RuleCost:
    name: str
    cost: int | float
    rounds: list[Round]


def costs(e: Evaluator) -> list[RuleCost]:
    """One for each `prefer`, in the spec's order. They add up to `penalty`."""
    return [_rule_cost(e, preference) for preference in e.model.preferences]


def _rule_cost(e: Evaluator, preference: Preference) -> RuleCost:
    found = RuleCost(preference.rule.name, 0.0 if preference.cost.type == t.FLOAT else 0, [])
    for _ in construction.failures(e, preference.rule):
        breach, cost = wording.breach(e, preference.rule, soft=True), e.value(preference.cost)
        found.rounds.append(Round(breach.message, breach.rows, e.value(preference.amount), cost))
        found.cost += cost
    return found
