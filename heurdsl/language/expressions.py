"""Checks expressions. `want` is the type that the place expects; it tells what `[]` is a list of."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace

from lark import Token, Tree

from heurdsl.base.errors import did_you_mean
from heurdsl.language import calls, functions, habits, loops, operators, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Node, Span
from heurdsl.model.tree import Const, Expr, Let, Op, Origin, Stmt, block, var, whole

Want = t.Type | None
_MINUTES = {"d": 24 * 60, "h": 60, "min": 1}
_CONSTANTS = {"inf": math.inf, "pi": math.pi}


def check(scope: Scope, node: Node, want: Want = None) -> Expr:
    checked = scope.top.deeper(node, lambda: _FORMS[node.data](scope, node, want))
    scope.top.spend(node, t.size_of(checked.type) // 4)  # converting a wide value takes an operation a part
    return checked


def value(scope: Scope, node: Node, want: Want = None) -> Expr:
    """An expression that can be stored, converted to `want`."""
    checked = check(scope, node, want)
    return values.convert(checked, want) if want else values.plain(checked)


def condition(scope: Scope, node: Node) -> Expr:
    return values.truth(check(scope, node, t.BOOL))


def literal(token: Token, span: Span) -> Const:
    if token.type in ("TRUE", "FALSE"):
        return Const(t.BOOL, span, token.type == "TRUE")
    if token.type == "STRING":
        escapes = {"n": "\n", "t": "\t", '"': '"', "'": "'", "\\": "\\"}
        return Const(t.TEXT, span, re.sub(r"\\(.)", lambda m: escapes.get(m[1], m[0]), token[1:-1]))
    if token.type == "FLOAT":
        if math.isinf(float(token)):
            raise Fault(span, "this number is too large for a float", "write `inf` for infinity")
        return Const(t.FLOAT, span, float(token))
    digits = re.findall("[0-9]+", token.replace("_", ""))
    numbers = [int(each.lstrip("0")[:40] or 0) for each in digits]  # 40 digits are enough to be too many
    if token.type == "TIME" and numbers[1] > 59:
        raise Fault(span, f"an hour has no minute {numbers[1]}")
    units = ["h", "min"] if token.type == "TIME" else re.findall("[a-z]+", token)
    amount = sum(n * _MINUTES[unit] for n, unit in zip(numbers, units, strict=True)) if units else numbers[0]
    if amount >= 1 << 63:
        raise Fault(span, "this number does not fit in 64 bits")
    return Const({"TIME": t.TIME, "DURATION": t.DURATION}.get(token.type, t.INT), span, amount)


def _literal(scope: Scope, node: Node, want: Want) -> Expr:
    found = literal(parts(node)[0], scope.span(node))
    if isinstance(found.value, str) and not scope.prelude_call:
        scope.top.model.texts.add(found.value)
    return found


def _name(scope: Scope, node: Node, want: Want) -> Expr:
    name, span = parts(node)[0], scope.span(node)
    if variable := scope.local(name) or scope.top.variable(name):
        return var(variable, span)
    if name in _CONSTANTS:
        return Const(t.FLOAT, span, _CONSTANTS[name])
    if scope.top.declared(name, "fn", "record") or name in calls.BUILT_IN:
        raise Fault(span, f"`{name}` must be called", f"write `{name}(...)`")
    known = [*scope.visible(), *scope.top.declarations, "step", *_CONSTANTS]
    hint = habits.NAMES.get(name) or did_you_mean(name, known)
    if not hint and scope.top.model.source.text[: span.start].rstrip(" ").endswith("//"):
        hint = habits.SYNTAX["//"]
    raise Fault(span, f"`{name}` is not defined", hint)


def _binary(scope: Scope, node: Node, want: Want) -> Expr:
    left, name, right = parts(node)
    a = check(scope, left, want if isinstance(want, t.List) and name != "*" else None)
    b = check(scope, right, a.type if is_empty(right) else None)
    return operators.binary(scope, str(name), a, b, scope.span(node))


def _unary(scope: Scope, node: Node, want: Want) -> Expr:
    name, operand = parts(node)
    return operators.unary(name, check(scope, operand), scope.span(node))


def _logic(scope: Scope, node: Node, want: Want) -> Expr:
    operands = [check(scope, operand, t.BOOL) for operand in parts(node)]
    name = {"both": "and", "either": "or", "negate": "not"}[node.data]
    for operand in operands:
        if operand.type != t.BOOL and want != t.BOOL and name != "not":
            message = f"`{name}` joins conditions, but this is {t.described(operand.type)}"
            raise Fault(operand.span, message, "compare it, or write `a if condition else b`")
    return Op(t.BOOL, scope.span(node), name, [values.truth(operand) for operand in operands])


def _compare(scope: Scope, node: Node, want: Want) -> Expr:
    first, *rest = parts(node)
    return _chain(scope, check(scope, first), rest, scope.span(node))


def _chain(scope: Scope, left: Expr, rest: list[Node], span: Span) -> Expr:
    name = " ".join(parts(rest[0]))
    right = check(scope, rest[1], left.type if is_empty(rest[1]) else None)
    if len(rest) == 2:
        return operators.compare(scope, name, left, right, span)
    lets: list[Let] = []
    left, right = values.simple(left, lets), values.simple(right, lets)
    links = [operators.compare(scope, name, left, right, span), _chain(scope, right, rest[2:], span)]
    return block(lets, Op(t.BOOL, span, "and", links))


def _choice(scope: Scope, node: Node, want: Want) -> Expr:
    yes, test, no = parts(node)
    if is_empty(yes):
        b = check(scope, no, want)
        a = check(scope, yes, b.type)
    else:
        a = check(scope, yes, want)
        b = check(scope, no, a.type if is_empty(no) else want)
    a, b = values.unify([a, b])
    origin: Origin = a.origin if a.origin == b.origin else "borrowed"
    return Op(a.type, scope.span(node), "if", [condition(scope, test), a, b], origin=origin)


def _attribute(scope: Scope, node: Node, want: Want) -> Expr:
    owner, name, span = check(scope, parts(node)[0]), parts(node)[1], scope.span(node)
    type_ = owner.type
    if isinstance(type_, t.Record) and type_.fields:
        if name not in type_.fields:
            raise Fault(name, f"`{type_}` has no field `{name}`", _suggest(name, type_.fields))
        return replace(values.fields(owner)[type_.fields.index(name)], span=span)
    if isinstance(type_, t.Row):
        columns = scope.top.model.columns[type_.table]
        if name not in columns:
            raise Fault(name, f"`{type_.table}` has no column `{name}`", _suggest(name, tuple(columns)))
        return Op(columns[name], span, "column", [owner], (type_.table, str(name)), origin="constant")
    if isinstance(type_, t.List | t.Rows):
        if name in ("first", "last"):
            return _indexed(owner, whole(0 if name == "first" else -1, span), span)
        hint = did_you_mean(name, ("first", "last")) or "it has `.first` and `.last`; its size is `len(...)`"
        if isinstance(type_, t.Rows) and name in scope.top.model.columns[type_.name]:
            hint = f"a column belongs to a row: `[row.{name} for row in {type_.name}]`"
        raise Fault(name, f"{t.described(type_)} has no field `{name}`", hint)
    raise Fault(name, f"{t.described(type_)} has no field `{name}`")


def _suggest(name: str, known: tuple[str, ...]) -> str:
    return did_you_mean(name, known) or "it has " + ", ".join(f"`{each}`" for each in known)


def _index(scope: Scope, node: Node, want: Want) -> Expr:
    span, indexes = scope.span(node), list[Node]()
    while node.data == "index":  # dist[a][b] is dist[a, b], and builds no row
        node, *more = parts(node)
        indexes[:0] = more
    result = check(scope, node)
    checked = [check(scope, index) for index in indexes]
    if isinstance(result.type, t.Matrix) and len(checked) > 1:
        result = Op(result.type.item, span, "cell", [result, *map(values.position, checked[:2])])
        del checked[:2]
    for index in checked:
        end = span.end if index is checked[-1] or scope.prelude_call else index.span.end + 1
        result = _indexed(result, index, Span(span.start, end))
    return result


def _indexed(owner: Expr, index: Expr, span: Span) -> Expr:
    match owner.type:
        case t.List(item):
            return values.part(owner, item, span, "index", values.position(index))
        case t.Rows(name):
            return Op(t.Row(name), span, "row", [owner, values.position(index)])
        case t.Matrix():
            return values.matrix_row(owner, values.position(index), span)
        case t.Record(fields=(), types=types):
            if (
                isinstance(index, Const)
                and index.type == t.INT
                and -len(types) <= int(index.value) < len(types)
            ):
                return replace(values.fields(owner)[int(index.value)], span=span)
            raise Fault(index.span, f"this tuple's index must be a number from 0 to {len(types) - 1}")
    has_names = isinstance(owner.type, t.Row | t.Record)
    hint = "write a dot and the name, as in `trip.start`" if has_names else "is there an index too many?"
    raise Fault(index.span, f"{t.described(owner.type)} cannot be indexed", hint)


def _slice(scope: Scope, node: Node, want: Want) -> Expr:
    owner, span = value(scope, parts(node)[0]), scope.span(node)
    if not isinstance(owner.type, t.List):
        raise Fault(span, f"{t.described(owner.type)} cannot be sliced")
    ends = [
        values.position(check(scope, end)) if end else whole(default, span)
        for end, default in zip(parts(node)[1:], (0, 1 << 62), strict=True)
    ]
    return functions.prelude(scope, "slice", [owner, *ends], span)


def _tuple(scope: Scope, node: Node, want: Want) -> Expr:
    items = parts(node)
    if isinstance(want, t.Record) and t.is_tuple(want) and len(want.types) == len(items):
        return values.make(want, [*map(check, [scope] * len(items), items, want.types)], scope.span(node))
    return values.make_tuple([check(scope, item) for item in items], scope.span(node))


def _row(scope: Scope, node: Node, want: Want) -> Expr:
    names: list[str] = []
    for entry in parts(node):
        key = parts(entry)[0]
        names.append(str(key if key.type == "NAME" else literal(key, scope.span(key)).value))
        if names[-1] in names[:-1]:
            raise Fault(key, f"`{names[-1]}` is given twice")
    items = [value(scope, parts(entry)[1]) for entry in parts(node)]
    return values.make(t.Record("", tuple(names), tuple(i.type for i in items)), items, scope.span(node))


def _items(scope: Scope, node: Node, want: Want) -> Expr:
    is_set, span = node.data == "set_of", scope.span(node)
    item_type = want.item if isinstance(want, t.List) else None
    items = [value(scope, item, item_type) for item in parts(node)]
    if items:
        items = values.unify(items)
        item_type = items[0].type
    if item_type is None:
        example = "set[int] = {}" if is_set else "list[int] = []"
        raise Fault(span, "cannot tell what this will hold", f"state the type, as in `xs: {example}`")
    if not is_set:
        return values.bounded(Op(t.List(item_type), span, "list", [values.stored(i, "local") for i in items]))
    lets: list[Let] = []
    result = values.hold(loops.empty(item_type, True, span), lets)
    body: list[Stmt] = [*lets, *(functions.prelude(scope, "add", [result, item], span) for item in items)]
    return block(body, replace(result, origin="fresh"))


def _comprehension(scope: Scope, node: Node, want: Want) -> Expr:
    item_type = want.item if isinstance(want, t.List) else None
    levels, item, _ = loops.generator(scope, parts(node)[0], item_type)
    return loops.collect(scope, levels, item, node.data == "set_from", scope.span(node))


def _bare_generator(scope: Scope, node: Node, want: Want) -> Expr:
    levels, item, _ = loops.generator(scope, node)
    return loops.collect(scope, levels, item, False, scope.span(node))


def _misplaced_keyword(scope: Scope, node: Node, want: Want) -> Expr:
    name = parts(node)[0]
    raise functions.no_keyword(name)


def is_empty(node: Node) -> bool:
    return isinstance(node, Tree) and node.data in ("list_of", "set_of") and not node.children


_FORMS: dict[str, Callable[[Scope, Node, Want], Expr]] = {
    "literal": _literal,
    "name": _name,
    "binary": _binary,
    "unary": _unary,
    "both": _logic,
    "either": _logic,
    "negate": _logic,
    "compare": _compare,
    "choice": _choice,
    "attribute": _attribute,
    "index": _index,
    "slice": _slice,
    "tuple": _tuple,
    "row": _row,
    "list_of": _items,
    "set_of": _items,
    "list_from": _comprehension,
    "set_from": _comprehension,
    "generator": _bare_generator,
    "keyword": _misplaced_keyword,
    "call": lambda scope, node, want: calls.check(scope, node, want),
}
