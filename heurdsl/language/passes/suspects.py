"""Derives which rows and numbers the missed `require` rules are about, so that the search can look there."""

from __future__ import annotations

from heurdsl.language import values
from heurdsl.model import types as t
from heurdsl.model.spec import Rule
from heurdsl.model.tree import Expr, For, If, Let, Op, Opcode, Stmt, Variable, block, nest, var


def suspects(rules: list[Rule]) -> Expr | None:
    """A list of the ids in the loop variables of every round for which a rule fails."""
    rules = [rule for rule in rules if rule.levels]
    if not rules:
        return None
    lets: list[Let] = []
    found = values.hold(Op(t.List(t.INT), rules[0].test.span, Opcode.LIST, []), lets)
    body: list[Stmt] = [*lets]
    for rule in rules:
        collect = [each for level in rule.levels for each in _collect(level.value, found)]
        body += nest(rule.levels, [If(rule.test, [], collect)])
    return block(body, found)


def _collect(value: Expr, found: Expr) -> list[Stmt]:
    span, lets = value.span, list[Let]()
    if isinstance(value.type, t.Row) or value.type in (t.INT, *t.TEXTS):
        return [values.append(found, Op(t.INT, span, Opcode.SAME, [value]), span)]
    if not t.is_object(value.type):
        return []
    value = values.hold(value, lets)
    if isinstance(value.type, t.List):
        index = Variable("", t.INT)
        return [
            *lets,
            For(index, values.length(value, span), _collect(values.item_at(value, var(index, span)), found)),
        ]
    # A record's own numbers are far more often amounts than ids.
    parts = [part for part in values.fields(value) if part.type != t.INT or t.is_tuple(value.type)]
    return [*lets, *(each for part in parts for each in _collect(part, found))]
