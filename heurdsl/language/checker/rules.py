"""Checks `feasible`, `require`, `check` and `prefer`, and derives how far a broken rule is missed."""

from __future__ import annotations

from functools import reduce

from heurdsl.language import values
from heurdsl.language.checker import functions, loops, operators
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.misses import amount, miss
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.spec import Preference, Rule
from heurdsl.model.tree import Expr, Let, Op, Opcode, block, is_cheap, reads, var, whole


def check_rule(scope: Scope, node: s.Rule) -> Rule:
    return _rule(scope.inner(), node)


def _rule(scope: Scope, node: s.Rule) -> Rule:
    """It adds the loop variables to `scope`."""
    condition, domains = node.condition, [*node.domains]
    name = scope.top.model.source.quote(condition.span) if node.name is None else str(node.name)
    while inner := _all_of(scope, condition):  # `all(x for ...)` is `x for ...`, which can name the offender
        condition, domains = inner.item, domains + inner.domains
    levels = loops.levels(scope, domains)
    holds = scope.condition(condition)
    return Rule(name, levels, holds, miss(holds))


def _all_of(scope: Scope, node: s.Expr) -> s.Generator | None:
    if isinstance(node, s.Call) and len(node.args) == 1 and functions.built_in(scope, node) == "all":
        return node.args[0] if isinstance(node.args[0], s.Generator) else None
    return None


def check_soft_rules(scope: Scope) -> Expr:
    """Check every `prefer`. Returns their total cost."""
    model, faults = scope.top.model, len(scope.top.faults)
    groups: dict[object, list[Preference]] = {}
    for node in scope.top.soft_rules:
        with scope.recovering():
            model.preferences.append(_preference(scope.inner(), node))
            groups.setdefault(_kind(scope, node, model.preferences[-1]), []).append(model.preferences[-1])
    if len(scope.top.faults) > faults:
        raise Fault(scope.top.soft_rules[0], "")
    return reduce(lambda a, b: operators.binary(scope, "+", a, b, b.span), map(_total, groups.values()))


def _kind(scope: Scope, node: s.Prefer, preference: Preference) -> object:
    """Rules of a kind, such as "at least" and "at most", have the same rounds and read the same state. As one
    sum they are cheaper to keep."""
    rule = preference.rule
    if len(rule.levels) != len(node.domains) or preference.cost.type == t.FLOAT or not is_cheap(rule.parts()):
        return node
    state = frozenset(
        each
        for each in reads([rule.test, preference.cost])
        if each.role != "local" and each.origin != "constant"
    )
    return state, *(scope.top.model.source.text[slice(*domain.span)] for domain in node.domains)


def _total(group: list[Preference]) -> Expr:
    levels, span = group[0].rule.levels, group[0].rule.test.span
    item, *others = (values.either(each.rule.test, whole(0, span), each.cost, span) for each in group)
    for preference, cost in zip(group[1:], others, strict=True):
        same_round: list[Let] = []
        for first, own in zip(levels, preference.rule.levels, strict=True):
            same_round += [*own.setup, Let(own.index, var(first.index, span)), *own.bindings]
        item = Op(t.INT, span, Opcode.ADD, [item, block(same_round, cost)])
    return values.total(levels, item, span) if levels else item


def _preference(scope: Scope, node: s.Prefer) -> Preference:
    rule, taken = _rule(scope, node), [each.rule.name for each in scope.top.model.preferences]
    if node.name is not None and rule.name in taken:
        raise Fault(node.name, f"there is already a soft rule `{node.name}`")
    while rule.name in taken:
        rule.name += f" (line {scope.top.model.source.line(node.span)})"
    cost = missed = amount(rule.test)
    if node.weight:
        weight = values.number(scope.check(node.weight))
        weight = weight if weight.type == t.FLOAT else values.convert(weight, t.INT)
        cost = operators.binary(scope, "*", missed, weight, weight.span)
    if cost.type == t.FLOAT:
        cost = Op(t.FLOAT, cost.span, Opcode.FINITE, [cost])
    return Preference(rule, missed, cost)
