"""Checks the parts of a value: fields, columns, indexes and slices."""

from __future__ import annotations

from dataclasses import replace

from heurdsl.base.errors import did_you_mean
from heurdsl.language import values
from heurdsl.language.checker import functions, maps
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Const, Expr, Let, Op, Opcode, Variable, var, whole


def attribute(scope: Scope, node: s.Attribute) -> Expr:
    owner, name, span = values.present(scope.check(node.owner)), node.name, scope.span(node)
    type_ = owner.type
    if isinstance(type_, t.Record) and type_.fields:
        if name not in type_.fields:
            raise Fault(name, f"`{type_}` has no field `{name}`", _suggest(name, type_.fields))
        return replace(values.fields(owner)[type_.fields.index(name)], span=span)
    if isinstance(type_, t.Row):
        columns = scope.top.model.columns[type_.table]
        if name not in columns:
            raise Fault(name, f"`{type_.table}` has no column `{name}`", _suggest(name, tuple(columns)))
        return Op(columns[name], span, Opcode.COLUMN, [owner], (type_.table, str(name)), origin="constant")
    if isinstance(type_, t.List | t.Rows):
        if name in ("first", "last"):
            return _item(owner, whole(0 if name == "first" else -1, span), span)
        hint = did_you_mean(name, ("first", "last")) or "it has `.first` and `.last`; its size is `len(...)`"
        if isinstance(type_, t.Rows) and name in scope.top.model.columns[type_.name]:
            hint = f"a column belongs to a row: `[row.{name} for row in {type_.name}]`"
        raise Fault(name, f"{t.described(type_)} has no field `{name}`", hint)
    raise Fault(name, f"{t.described(type_)} has no field `{name}`")


def _suggest(name: str, known: tuple[str, ...]) -> str:
    return did_you_mean(name, known) or "it has " + ", ".join(f"`{each}`" for each in known)


def index(scope: Scope, node: s.Index) -> Expr:
    found = place(scope, node)
    return found.place() if isinstance(found, maps.Lookup) else found


def place(scope: Scope, node: s.Index) -> Expr | maps.Lookup:
    """A key of a map comes as its lookup, since assigning to it may add it."""
    span, brackets, owner = scope.span(node), [node.subscripts], node.owner
    while isinstance(owner, s.Index):  # dist[a][b] is dist[a, b], and builds no row
        brackets.insert(0, owner.subscripts)
        owner = owner.owner
    return _subscripted(scope, scope.check(owner), [[*each] for each in brackets], span)


def _subscripted(
    scope: Scope, owner: Expr, brackets: list[list[s.Expr]], whole_span: Span
) -> Expr | maps.Lookup:
    """It uses up `brackets`."""

    def take() -> s.Expr:
        subscript = brackets[0].pop(0)
        if not brackets[0]:
            brackets.pop(0)
        return subscript

    def span_to(last: s.Expr) -> Span:
        return (
            Span(whole_span.start, last.span.end + 1) if brackets and not scope.prelude_call else whole_span
        )

    while brackets:
        owner = values.present(owner)
        type_, ahead = owner.type, [each for bracket in brackets for each in bracket][:2]
        if isinstance(ahead[0], s.Slice):
            inner = brackets.pop(0)[1:]
            owner = _slice(scope, owner, ahead[0], inner, span_to((inner or ahead[:1])[-1]))
        elif isinstance(type_, t.Map):
            keys = brackets.pop(0) if t.is_tuple(type_.key) and len(brackets[0]) > 1 else [take()]
            key = s.Tuple(Span(keys[0].span.start, keys[-1].span.end), keys) if keys[1:] else keys[0]
            lookup = maps.Lookup(scope, owner, scope.value(key, type_.key), span_to(key))
            if not brackets:
                return lookup
            owner = lookup.place()
        elif isinstance(type_, t.Matrix) and len(ahead) == 2 and not isinstance(ahead[1], s.Slice):
            at = [values.position(_on_axis(scope, owner, axis, take())) for axis in type_.axes]
            owner = Op(type_.item, whole_span, Opcode.CELL, [owner, *at])
        else:
            owner = _item(owner, _on_axis(scope, owner, _first_axis(type_), take()), span_to(ahead[0]))
    return owner


def _on_axis(scope: Scope, owner: Expr, axis: t.Axis | None, node: s.Expr) -> Expr:
    at = scope.check(node)
    type_ = t.required(at.type)
    if axis is None or scope.prelude_call or type_ == t.Row(axis.table):
        return at
    source, is_row = scope.top.model.source, isinstance(type_, t.Row)
    name = source.quote(owner.span).partition("[")[0]
    this = f"`{source.quote(node.span)}` is {t.described(type_)}"
    message = f"this axis of `{name}` is for the rows of `{axis.table}`, but {this}"
    if axis.strict:
        by_position = "" if is_row else f" The row at a position is `{axis.table}[i]`"
        raise Fault(node, message, "are the indexes in the right order?" + by_position)
    if is_row:
        hint = "are the indexes in the right order? If its position is meant, write `int(...)`"
        scope.top.warnings.append(Fault(node, message, hint))
    return at


def _item(owner: Expr, at: Expr, span: Span) -> Expr:
    match owner.type:
        case t.List(item):
            return values.part(owner, item, span, Opcode.INDEX, values.position(at))
        case t.Rows(name):
            return Op(t.Row(name), span, Opcode.ROW, [owner, values.position(at)])
        case t.Matrix():
            return values.matrix_row(owner, values.position(at), span)
        case t.Record(fields=(), types=types):
            if isinstance(at, Const) and at.type == t.INT and -len(types) <= int(at.value) < len(types):
                return replace(values.fields(owner)[int(at.value)], span=span)
            raise Fault(at.span, f"this tuple's index must be a number from 0 to {len(types) - 1}")
    hint = "is there an index too many?"
    if isinstance(owner.type, t.Row | t.Record):
        hint = "write a dot and the name, as in `trip.start`"
    if isinstance(owner.type, t.Record) and not owner.type.name:
        hint = "this is an output row; to make it a map, state its type, as in `let m: map[text, int] = ...`"
    raise Fault(at.span, f"{t.described(owner.type)} cannot be indexed", hint)


def sliced(scope: Scope, owner: Expr, node: s.Slice, span: Span) -> Expr:
    owner = values.plain(owner)
    if not isinstance(owner.type, t.List):
        raise Fault(span, f"{t.described(owner.type)} cannot be sliced")
    low = values.position(scope.check(node.low)) if node.low else whole(0, span)
    high = values.position(scope.check(node.high)) if node.high else whole(1 << 62, span)
    return functions.prelude(scope, "slice", [owner, low, high], span)


def _first_axis(type_: t.Type) -> t.Axis | None:
    return type_.axes[0] if isinstance(type_, t.Matrix) else type_.axis if isinstance(type_, t.List) else None


def _slice(scope: Scope, owner: Expr, node: s.Slice, inner: list[s.Expr], span: Span) -> Expr:
    """`m[a:b, j]` is `[row[j] for row in m[a:b]]`."""
    if not inner or node.low or node.high or not isinstance(owner.type, t.List | t.Matrix):
        owner = sliced(scope, owner, node, span)
    if not inner:
        return owner
    lets, counter = list[Let](), Variable("", t.INT)
    owner = values.hold(owner, lets)
    item: Expr | maps.Lookup
    if isinstance(type_ := owner.type, t.Matrix) and len(inner) == 1 and not isinstance(inner[0], s.Slice):
        column = values.position(_on_axis(scope, owner, type_.axes[1], inner[0]))
        item = Op(type_.item, span, Opcode.CELL, [owner, var(counter, span), column])
    else:
        item = _subscripted(scope, values.item_at(owner, var(counter, span)), [inner], span)
    item = item.place() if isinstance(item, maps.Lookup) else item
    column = values.tabulate(lets, counter, values.length(owner, span), item, span)
    return replace(column, type=t.List(item.type, axis=_first_axis(type_)))
