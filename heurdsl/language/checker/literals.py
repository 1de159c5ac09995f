"""Checks values that are written out: numbers, text, tuples, lists, sets, maps and output rows."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from heurdsl.language import values
from heurdsl.language.checker import functions, loops, maps, stated_types
from heurdsl.language.checker.scope import Scope, Want
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.tree import Const, Expr, Let, Op, Opcode, Stmt, block, nest

_MINUTES = {"d": 24 * 60, "h": 60, "min": 1}


def constant(scope: Scope, node: s.Literal) -> Const:
    kind, text, span = node.kind, node.text, scope.span(node)
    if kind == "bool":
        return Const(t.BOOL, span, text.lower() == "true")
    if kind == "text":
        if not scope.prelude_call:
            scope.top.model.texts.add(text)
        return Const(t.TEXT, span, text)
    if kind == "float":
        if math.isinf(float(text)):
            raise Fault(span, "this number is too large for a float", "write `inf` for infinity")
        return Const(t.FLOAT, span, float(text))
    digits = re.findall("[0-9]+", text.replace("_", ""))
    numbers = [int(each.lstrip("0")[:40] or 0) for each in digits]  # 40 digits are enough to be too many
    if kind == "time" and numbers[1] > 59:
        raise Fault(span, f"an hour has no minute {numbers[1]}")
    units = ["h", "min"] if kind == "time" else re.findall("[a-z]+", text)
    amount = sum(n * _MINUTES[unit] for n, unit in zip(numbers, units, strict=True)) if units else numbers[0]
    if amount >= 1 << 63:
        raise Fault(span, "this number does not fit in 64 bits")
    return Const(t.SCALARS[kind], span, amount)


def tuple_of(scope: Scope, node: s.Tuple, want: Want) -> Expr:
    if isinstance(want, t.Record) and t.is_tuple(want) and len(want.types) == len(node.items):
        return values.make(want, [*map(scope.check, node.items, want.types)], scope.span(node))
    return values.make_tuple([*map(scope.check, node.items)], scope.span(node))


def items(scope: Scope, node: s.Items, want: Want) -> Expr:
    span = scope.span(node)
    if isinstance(want, t.Map) and node.is_set and not node.items:
        return maps.empty(want, span)
    item_type = want.item if isinstance(want, t.List) else None
    found = _alike(scope, node.items, item_type)
    item_type = found[0].type if found else item_type
    if item_type is None:
        example = "set[int] = {}" if node.is_set else "list[int] = []"
        raise Fault(span, "cannot tell what this will hold", f"state the type, as in `xs: {example}`")
    if not node.is_set:
        stored = [values.stored(item, "local") for item in found]
        return values.bounded(Op(t.List(item_type), span, Opcode.LIST, stored))
    lets: list[Let] = []
    result = values.hold(values.empty(item_type, True, span), lets)
    body: list[Stmt] = [*lets, *(functions.prelude(scope, "add", [result, item], span) for item in found)]
    return block(body, replace(result, origin="fresh"))


def _alike(scope: Scope, nodes: list[s.Expr], want: Want) -> list[Expr]:
    """Values of one type. An empty list among them takes it from the others."""
    found = {node: scope.value(node, want) for node in nodes if want or not s.is_empty(node)}
    like = values.unify([*found.values()])[0].type if found else None
    return values.unify([found.get(node) or scope.value(node, like) for node in nodes]) if nodes else []


def comprehension(scope: Scope, node: s.Comprehension, want: Want) -> Expr:
    levels, item, _ = loops.generator(scope, node.generator, want.item if isinstance(want, t.List) else None)
    listed = loops.collect(scope, levels, item, node.is_set, scope.span(node))
    count = levels[0].count
    over = count.args[0].type if isinstance(count, Op) and count.name == Opcode.SAME else None
    if isinstance(over, t.Rows) and len(levels) == 1 and not levels[0].filters and not node.is_set:
        return replace(listed, type=t.List(item.type, axis=t.Axis(over.name, strict=False)))
    return listed


def pairs(scope: Scope, node: s.Pairs, want: Want) -> Expr:
    """An output row if its keys are all names or text, unless the place wants a map."""
    span, names = scope.span(node), [_column_name(pair.key) for pair in node.pairs]
    if None in names or isinstance(want, t.Map):
        key, value = (want.key, want.value) if isinstance(want, t.Map) else (None, None)
        keys = _alike(scope, [pair.key for pair in node.pairs], key)
        found = _alike(scope, [pair.value for pair in node.pairs], value)
        lets: list[Let] = []
        type_ = stated_types.map_type(keys[0].type, found[0].type, keys[0].span)
        result = values.hold(maps.empty(type_, span), lets)
        puts = [maps.Lookup(scope, result, k, span).put(v) for k, v in zip(keys, found, strict=True)]
        return block([*lets, *(each for put in puts for each in put)], replace(result, origin="fresh"))
    for i, name in enumerate(names):
        if name in names[:i]:
            raise Fault(node.pairs[i].key, f"`{name}` is given twice")
    found = [scope.value(pair.value) for pair in node.pairs]
    return values.make(t.Record("", tuple(map(str, names)), tuple(each.type for each in found)), found, span)


def _column_name(key: s.Expr) -> str | None:
    return key.text if isinstance(key, s.Literal) and key.kind == "text" else s.word_of(key)


def map_comprehension(scope: Scope, node: s.MapComprehension, want: Want) -> Expr:
    inner, span, lets = scope.inner(), scope.span(node), list[Let]()
    levels = loops.levels(inner, node.domains)
    key = inner.value(node.pair.key, want.key if isinstance(want, t.Map) else None)
    value = inner.value(node.pair.value, want.value if isinstance(want, t.Map) else None)
    result = values.hold(maps.empty(stated_types.map_type(key.type, value.type, key.span), span), lets)
    body = nest(levels, maps.Lookup(inner, result, key, span).put(value))
    return block([*lets, *body], replace(result, origin="fresh"))
