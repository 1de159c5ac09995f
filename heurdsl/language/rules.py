"""Checks `feasible`, `require` and `check`, and derives how far a broken rule is missed."""

from __future__ import annotations

from functools import reduce

from heurdsl.language import expressions, functions, loops, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Node
from heurdsl.model.spec import Rule
from heurdsl.model.tree import COMPARISONS, Block, Const, Expr, Op, block, test

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


def check_rule(scope: Scope, node: Node) -> Rule:
    items, source = list(parts(node)), scope.top.model.source
    label = parts(items.pop(0))[0] if items[0].data == "rule_name" else None
    condition, domains = items[0], list(parts(items[1])) if len(items) > 1 else []
    if label is None:
        name = source.quote(scope.span(condition))
    else:
        name = str(label if label.type == "NAME" else expressions.literal(label, scope.span(label)).value)
    while _is_all(scope, condition):  # `all(x for ...)` is `x for ...`, which can name the offender
        condition, inner = parts(parts(condition)[1])
        domains += parts(inner)
    scope = scope.inner()
    levels = loops.levels(scope, domains)
    holds = expressions.condition(scope, condition)
    return Rule(name, levels, holds, _distance(holds) or Const(t.FLOAT, holds.span, 1.0))


def _is_all(scope: Scope, node: Node) -> bool:
    if node.data != "call" or len(parts(node)) != 2 or functions.overridden(scope, "all"):
        return False
    callee, argument = parts(node)
    return bool(callee.data == "name" and parts(callee)[0] == "all" and argument.data == "generator")


def _distance(false: Expr) -> Expr | None:
    """How far a false condition is from true, if it compares numbers."""
    if isinstance(false, Block):
        inner = _distance(false.value)
        return inner and block(false.body, inner)
    if not isinstance(false, Op):
        return None
    span, args = false.span, false.args
    one = Const(t.FLOAT, span, 1.0)
    if false.name == "not" and isinstance(args[0], Op) and args[0].name in COMPARISONS:
        return _distance(test(_OPPOSITE[args[0].name], *args[0].args))
    if false.name in ("<", "<=", ">", ">=", "==") and args[0].type in t.NUMBERS:
        least = 1e-9 if args[0].type == t.FLOAT else float(false.name in ("<", ">"))
        gap = Op(t.FLOAT, span, "apart", [values.convert(arg, t.FLOAT) for arg in args])
        return Op(t.FLOAT, span, "+", [gap, Const(t.FLOAT, span, max(least, 1e-300))])
    if false.name == "or":
        known = [each for each in map(_distance, args) if each]
        return reduce(lambda a, b: Op(t.FLOAT, span, "min", [a, b]), known) if known else None
    if false.name == "if":
        return Op(t.FLOAT, span, "if", [args[0], _distance(args[1]) or one, _distance(args[2]) or one])
    if false.name == "and":  # only the first false part counts: it may guard the later ones
        distances = [*map(_distance, args)]
        if not any(distances):
            return None
        result = distances[-1] or one
        for arg, distance in zip(args[-2::-1], distances[-2::-1], strict=True):
            result = Op(t.FLOAT, span, "if", [arg, result, distance or one])
        return result
    return None
