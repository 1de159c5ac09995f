"""Values and broken rules as people read them: rows by their ids, and times as times."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from heurdsl.model import types as t
from heurdsl.model.results import Breach
from heurdsl.model.spec import Rule, needed
from heurdsl.model.tree import COMPARISONS, Block, Expr, Op, Var, walk
from heurdsl.reference.evaluator import Evaluator


def row_name(given: Mapping[str, Any], table: str, row: int) -> Any:
    rows = given[table]
    return rows.columns["id"][row] if "id" in rows.columns else rows.positions[row]


def presented(given: Mapping[str, Any], value: Any, type_: t.Type) -> Any:
    """A value as JSON holds it."""
    if type_ == t.TIME:
        return f"{'-' * (value < 0)}{abs(value) // 60:02}:{abs(value) % 60:02}"
    if type_ == t.FLOAT and math.isinf(value):
        return str(value)
    if isinstance(type_, t.Row):
        return row_name(given, type_.table, value)
    if isinstance(type_, t.List):
        return [presented(given, item, type_.item) for item in value]
    if isinstance(type_, t.Record):
        items = [presented(given, *pair) for pair in zip(value, type_.types, strict=True)]
        return dict(zip(type_.fields, items, strict=True)) if type_.fields else items
    return value


def rows_in(value: Any, type_: t.Type) -> Iterator[tuple[str, int]]:
    if isinstance(type_, t.Row):
        yield type_.table, value
    elif isinstance(type_, t.List):
        for item in value:
            yield from rows_in(item, type_.item)
    elif isinstance(type_, t.Record):
        for pair in zip(value, type_.types, strict=True):
            yield from rows_in(*pair)


def concerned_rows(e: Evaluator, rule: Rule) -> list[tuple[str, int]]:
    """The rows in a rule's loop variables, or else those that it has looked at in this step."""
    rows = [row for level in rule.levels for row in rows_in(e.value(level.value), level.value.type)]
    if not rows:
        known = [let.variable for let in needed(e.model.derived, rule.parts()) if let.variable in e.globals]
        rows = [(each.type.table, e.globals[each]) for each in known if isinstance(each.type, t.Row)]
    return list(dict.fromkeys(rows))


def breach(e: Evaluator, rule: Rule, also: list[tuple[str, int]] | None = None) -> Breach:
    """`rule` has just failed in `e`."""
    rows = dict.fromkeys([*(also or []), *concerned_rows(e, rule)])
    plain = [
        f"{e.model.source.quote(level.value.span)} = {_shown(e, level.value)}"
        for level in rule.levels
        if isinstance(level.value, Var) and isinstance(level.value.type, t.Scalar)
    ]
    by = round(e.value(rule.miss), 9)
    return Breach(
        rule=rule.name,
        message=f"{_false(e, rule.test)} is false" + (f" for {', '.join(plain)}" if plain else ""),
        by=int(by) if by.is_integer() else by,
        rows=[_row_text(e.given, table, row) for table, row in rows],
    )


def columns_read(rule: Rule) -> list[str]:
    found = (
        node.detail[1]
        for node in walk([rule.test], calls=True)
        if isinstance(node, Op) and node.name == "column"
    )
    return list(dict.fromkeys(found))


def _row_text(given: Mapping[str, Any], table: str, row: int) -> str:
    """Not `row`, which in messages counts as a spreadsheet does."""
    word = "" if "id" in given[table].columns else "position "
    return f"{table} {word}{row_name(given, table, row)}"


def _false(e: Evaluator, test: Expr) -> str:
    if isinstance(test, Block) and isinstance(test.value, Op | Block) and not _is_negation(test.value):
        e.run(test.body)
        return _false(e, test.value)
    if isinstance(test, Op):
        if test.name in COMPARISONS:
            return f"{_shown(e, test.args[0])} {test.name} {_shown(e, test.args[1])}"
        if test.name == "and":
            return _false(e, next(part for part in test.args if not e.value(part)))
        if test.name == "or":
            return " or ".join(_false(e, part) for part in test.args)
        if test.name == "if":
            return _false(e, test.args[1 if e.value(test.args[0]) else 2])
    return f"`{e.model.source.quote(test.span)}`"


def _is_negation(node: Expr) -> bool:
    return isinstance(node, Op) and node.name == "not"


def _shown(e: Evaluator, node: Expr) -> str:
    value = presented(e.given, e.value(node), node.type)
    if isinstance(value, float):
        return f"{value:.10g}"
    return f'"{value}"' if isinstance(value, str) and node.type in t.TEXTS else str(value)
