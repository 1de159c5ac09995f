"""Derives which rows and numbers the failing rules are about. Afterwards `Model.suspects` lists them, so that
the search can look there."""

from __future__ import annotations

from heurdsl.language import values
from heurdsl.model import types as t
from heurdsl.model.spec import Model, Rule
from heurdsl.model.tree import (
    Expr,
    For,
    If,
    Let,
    Op,
    Opcode,
    Stmt,
    Var,
    Variable,
    block,
    nest,
    root,
    var,
    walk,
)


def suspects(model: Model) -> Expr | None:
    """A list of the ids in every round for which a `require` fails; if there is none, a `prefer`."""
    hard, soft = (
        [rule for rule in rules if rule.levels]
        for rules in (model.requires, (each.rule for each in model.preferences))
    )
    if not hard and not soft:
        return None
    lets: list[Let] = []
    found = values.hold(Op(t.List(t.INT), model.span, Opcode.LIST, []), lets)

    def failing(rule: Rule, also: list[Expr]) -> list[Stmt]:
        ids = [*(level.value for level in rule.levels), *also]
        return nest(
            rule.levels, [If(rule.test, [], [each for value in ids for each in _collect(value, found)])]
        )

    missed = [each for rule in hard for each in failing(rule, [])]
    costly = [each for rule in soft for each in failing(rule, _cells(rule))]
    return block([*lets, *missed, *([If(values.truth(found), [], costly)] if soft else [])], found)


def _cells(rule: Rule) -> list[Expr]:
    """The columns of a round's rows by which the condition indexes the state, as in `on_duty[c.day]`."""
    own, columns = {let.variable for level in rule.levels for let in level.bindings}, dict[object, Expr]()
    for node in walk([rule.test]):
        if (
            isinstance(node, Op)
            and node.name == Opcode.INDEX
            and (whole := root(node))
            and whole.role == "state"
        ):
            for part in walk(node.args[1:]):
                row = part.args[0] if isinstance(part, Op) and part.name == Opcode.COLUMN else None
                if isinstance(part, Op) and isinstance(row, Var) and row.variable in own:
                    columns[row.variable, part.column] = part
    return [*columns.values()]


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
