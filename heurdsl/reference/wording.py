"""Values and broken rules as people read them: rows by their ids, and times as times."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from heurdsl.base.errors import RunError
from heurdsl.model import types as t
from heurdsl.model.results import Breach
from heurdsl.model.spec import Alphabet, Rule, needed
from heurdsl.model.tree import (
    COMPARISONS,
    Block,
    Const,
    Expr,
    Level,
    Op,
    Opcode,
    Var,
    reads,
    reads_state,
    walk,
)
from heurdsl.reference.evaluator import Evaluator

# What a comparison wants of its left side, and of its right.
_WANTS = {
    Opcode.LESS: ("less than ", "more than "),
    Opcode.AT_MOST: ("at most ", "at least "),
    Opcode.GREATER: ("more than ", "less than "),
    Opcode.AT_LEAST: ("at least ", "at most "),
    Opcode.EQUAL: ("", ""),
    Opcode.UNEQUAL: ("anything but ", "anything but "),
}


def row_name(given: Mapping[str, Any], table: str, row: int) -> Any:
    rows = given[table]
    return rows.columns["id"][row] if "id" in rows.columns else rows.positions[row]


def presented(given: Mapping[str, Any], value: Any, type_: t.Type) -> Any:
    """A value as JSON holds it."""
    if type_ == t.NONE or isinstance(type_, t.Optional):
        found = [presented(given, *each) for each in _held(value, type_)]
        return found[0] if found else None
    if isinstance(type_, t.Map):
        pairs = zip(value[0], value[1], strict=True)
        return [
            [presented(given, key, type_.key), presented(given, item, type_.value)] for key, item in pairs
        ]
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


def _held(value: Any, type_: t.Type) -> list[tuple[Any, t.Type]]:
    """What an optional value holds, with its type: one thing or nothing."""
    if not isinstance(type_, t.Optional) or value in (t.ABSENT, t.ABSENT_FLOAT, []):
        return []
    item = value[0] if t.is_object(type_) else bool(value) if type_.item == t.BOOL else value
    return [(item, type_.item)]


def rows_in(value: Any, type_: t.Type) -> Iterator[tuple[str, int]]:
    if isinstance(type_, t.Optional):
        for held in _held(value, type_):
            yield from rows_in(*held)
    elif isinstance(type_, t.Row):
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


def breach(e: Evaluator, rule: Rule, also: list[tuple[str, int]] | None = None, soft: bool = False) -> Breach:
    """`rule` has just failed in `e`. A `soft` one is read in long lists: so it says what was
    wanted, and a row that has no id shows what it is about."""
    rows = dict.fromkeys([*(also or []), *concerned_rows(e, rule)])
    plain = [
        f"{e.model.source.quote(level.value.span)} = {_shown(e, level.value)}"
        for level in rule.levels
        if isinstance(level.value, Var) and isinstance(level.value.type, t.Scalar)
    ]
    by = round(e.value(rule.miss), 9)
    told = (soft and _wanted(e, rule.test)) or f"{_false(e, rule.test)} is false"
    return Breach(
        rule=rule.name,
        message=told + (f"{',' * soft} for {', '.join(plain)}" if plain else ""),
        by=int(by) if by.is_integer() else by,
        rows=[
            _row_text(e.given, table, row) + (_about(e, rule, table, row) if soft else "")
            for table, row in rows
        ],
    )


def exclusion(e: Evaluator, alphabet: Alphabet, code: int, bits: int = 58) -> Breach | None:
    """The `if` that keeps a symbol off the offer, if one does. `code` has the low bits of its key."""
    for failed in _excluded(e, alphabet.levels, None):
        with contextlib.suppress(RunError):  # the filter may be what guards the name
            if (e.value(alphabet.key.code) - code) % (1 << bits) == 0:
                rows = [
                    row
                    for level in alphabet.levels
                    for row in rows_in(e.value(level.value), level.value.type)
                ]
                return Breach(
                    rule=f"if {e.model.source.quote(failed.span)}",
                    message=f"{_false(e, failed)} is false",
                    rows=[_row_text(e.given, *row) for row in dict.fromkeys(rows)],
                )
    return None


def _excluded(e: Evaluator, levels: Sequence[Level], failed: Expr | None) -> Iterator[Expr]:
    """Bind each combination that a filter rejects, and yield the first such filter."""
    if not levels:
        yield from [failed] if failed else []
        return
    level = levels[0]
    written = [test for test in level.filters if not _is_once(test)]
    with contextlib.suppress(RunError):
        for _ in e.rounds([replace(level, filters=[])]):
            yield from _excluded(e, levels[1:], failed or next((x for x in written if not e.value(x)), None))


def _is_once(test: Expr) -> bool:
    """`once` adds a filter of its own, which reads a state that has no name."""
    return any(each.role == "state" and not each.name for each in reads([test]))


def columns_read(rule: Rule) -> list[str]:
    found = (
        node.column[1]
        for node in walk([rule.test], calls=True)
        if isinstance(node, Op) and node.name == Opcode.COLUMN
    )
    return list(dict.fromkeys(found))


def _row_text(given: Mapping[str, Any], table: str, row: int) -> str:
    """Not `row`, which in messages counts as a spreadsheet does."""
    word = "" if "id" in given[table].columns else "position "
    return f"{table} {word}{row_name(given, table, row)}"


def _about(e: Evaluator, rule: Rule, table: str, row: int) -> str:
    """Such as " (day 3, shift E)": the columns of a row by which a rule indexes something."""
    types = e.model.columns[table]
    places = (node for node in walk([rule.test]) if isinstance(node, Op) and node.name == Opcode.INDEX)
    read = (node for node in walk(place.args[1] for place in places) if isinstance(node, Op))
    names = {node.column[1] for node in read if node.name == Opcode.COLUMN and node.column[0] == table}
    cells = [
        f"{name} {presented(e.given, e.given[table].columns[name][row], type_)}"
        for name, type_ in types.items()
        if name in names and "id" not in types
    ]
    return f" ({', '.join(cells)})" if cells else ""


def _wanted(e: Evaluator, test: Expr) -> str:
    """Such as "got 0, wanted at least 1", if `test` is one comparison."""
    if not isinstance(test, Op) or test.name not in _WANTS:
        return ""
    left, right = test.args
    side = int(isinstance(left, Const) or (reads_state([right]) and not reads_state([left])))  # that was got
    return (
        f"got {_shown(e, test.args[side])}, wanted {_WANTS[test.name][side]}{_shown(e, test.args[1 - side])}"
    )


def _false(e: Evaluator, test: Expr) -> str:
    if isinstance(test, Block) and isinstance(test.value, Op | Block) and not _is_negation(test.value):
        e.run(test.body)
        return _false(e, test.value)
    if isinstance(test, Op):
        if test.name in COMPARISONS:
            return f"{_shown(e, test.args[0])} {test.name} {_shown(e, test.args[1])}"
        if test.name == Opcode.AND:
            return _false(e, next(part for part in test.args if not e.value(part)))
        if test.name == Opcode.OR:
            return " or ".join(_false(e, part) for part in test.args)
        if test.name == Opcode.IF:
            return _false(e, test.args[1 if e.value(test.args[0]) else 2])
    return f"`{e.model.source.quote(test.span)}`"


def _is_negation(node: Expr) -> bool:
    return isinstance(node, Op) and node.name == Opcode.NOT


def _shown(e: Evaluator, node: Expr) -> str:
    value = presented(e.given, e.value(node), node.type)
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"{value:.10g}"
    return f'"{value}"' if isinstance(value, str) and t.required(node.type) in t.TEXTS else str(value)
