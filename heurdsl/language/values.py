"""Conversions between types, and the copy that storing a list or record makes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from heurdsl.base import limits
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Span
from heurdsl.model.tree import Const, Expr, For, Let, Op, Origin, Stmt, Var, Variable, block, var, whole


def hold(value: Expr, lets: list[Let], name: str = "") -> Var:
    """Evaluate `value` once, into a new variable."""
    origin = "local" if value.origin == "fresh" else value.origin
    variable = Variable(name, value.type, origin=origin)
    lets.append(Let(variable, value))
    return var(variable, value.span)


def simple(value: Expr, lets: list[Let]) -> Expr:
    """`value` in a form that can be mentioned twice, where nothing is assigned in between."""
    return value if isinstance(value, Var | Const) else hold(value, lets)


def stored(value: Expr, into: Origin) -> Expr:
    """What goes into a list, a record or a state variable is its own, so nothing is shared."""
    if not t.is_object(value.type) or (value.origin == "fresh" and into != "state"):
        return value
    return Op(value.type, value.span, "copy", [value], keep=into == "state")


def bounded(value: Expr) -> Expr:
    if t.size_of(value.type) > limits.TYPE_PARTS:
        raise Fault(value.span, f"this type has more parts than the limit of {limits.TYPE_PARTS}")
    if _depth(value.type) > limits.TYPE_DEPTH:
        raise Fault(value.span, f"this type is nested deeper than the limit of {limits.TYPE_DEPTH}")
    return value


def _depth(type_: t.Type) -> int:
    if isinstance(type_, t.Record):
        return 1 + max(map(_depth, type_.types))
    return 1 + _depth(type_.item) if isinstance(type_, t.List) else 0


def part(of: Expr, type_: t.Type, span: Span, name: str, *args: Expr, detail: object = None) -> Op:
    """A field or an item, which is owned as its whole is."""
    return Op(type_, span, name, [of, *args], detail, origin=of.origin)


def fields(value: Expr) -> list[Expr]:
    record = value.type
    assert isinstance(record, t.Record)
    if t.is_tuple(value.type) and value.origin in ("fresh", "local"):
        value = replace(value, origin="borrowed")  # a tuple holds copies, so changing one would be in vain
    return [part(value, type_, value.span, "field", detail=i) for i, type_ in enumerate(record.types)]


def make(type_: t.Record, items: Sequence[Expr], span: Span) -> Expr:
    converted = [stored(convert(item, want), "local") for item, want in zip(items, type_.types, strict=True)]
    return bounded(Op(type_, span, "make", converted))


def make_tuple(items: Sequence[Expr], span: Span) -> Expr:
    items = [plain(item) for item in items]
    return make(t.Record("", (), tuple(item.type for item in items)), items, span)


def append(to: Expr, item: Expr, span: Span) -> Op:
    return Op(t.NOTHING, span, "append", [to, stored(item, to.origin)], keep=to.origin == "state")


def length(value: Expr, span: Span) -> Expr:
    match value.type:
        case t.List():
            return Op(t.INT, span, "len", [value])
        case t.Rows():
            return Op(t.INT, span, "same", [value])
        case t.Matrix():
            return Op(t.INT, span, "extent", [value], 0)
    raise Fault(value.span, f"{t.described(value.type)} has no length")


def tabulate(lets: list[Let], index: Variable, count: Expr, item: Expr, span: Span) -> Expr:
    """The list of `item` for each `index` below `count`."""
    result = hold(bounded(Op(t.List(item.type), span, "list", [])), lets)
    body: list[Stmt] = [*lets, For(index, count, [append(result, item, span)])]
    return block(body, replace(result, origin="fresh"))


def item_at(values: Expr, index: Expr) -> Expr:
    """An item of a list, table or matrix at an index that is known to be good."""
    span = values.span
    if isinstance(values.type, t.Rows):
        return Op(t.Row(values.type.name), span, "same", [index])
    if isinstance(values.type, t.Matrix):
        return matrix_row(values, index, span)
    assert isinstance(values.type, t.List)
    return part(values, values.type.item, span, "item", index)


def matrix_row(matrix: Expr, row: Expr, span: Span) -> Expr:
    assert isinstance(matrix.type, t.Matrix)
    lets: list[Let] = []
    matrix, row, column = simple(matrix, lets), simple(row, lets), Variable("", t.INT)
    cell = Op(matrix.type.item, span, "cell", [matrix, row, var(column, span)])  # type: ignore[union-attr]
    return tabulate(lets, column, Op(t.INT, span, "extent", [matrix], 1), cell, span)


def plain(value: Expr) -> Expr:
    """A value that can be stored: tables and matrices become lists."""
    if value.type == t.NOTHING:
        raise Fault(value.span, "this gives no value")
    return _as_list(value, None) if isinstance(value.type, t.Rows | t.Matrix) else value


def _as_list(value: Expr, want: t.Type | None) -> Expr:
    lets: list[Let] = []
    value, index = simple(value, lets), Variable("", t.INT)
    item = item_at(value, var(index, value.span))
    return tabulate(lets, index, length(value, value.span), convert(item, want or item.type), value.span)


def convert(value: Expr, want: t.Type) -> Expr:
    have, span = value.type, value.span
    if have == want:
        return value
    if t.alike(have, want):
        return replace(value, type=want)
    if have == t.BOOL and want in t.NUMBERS:
        return convert(Op(t.INT, span, "int", [value]), want)
    if have in t.WHOLE and want == t.FLOAT:
        return Op(want, span, "float", [value])
    if isinstance(want, t.List) and not want.is_set and isinstance(have, t.Rows | t.Matrix):
        return _as_list(value, want.item)
    if t.common(have, want) is not None and t.is_object(want):
        if isinstance(want, t.List) and not want.is_set:
            return _as_list(value, want.item)
        if isinstance(want, t.Record):
            lets: list[Let] = []
            return block(lets, make(want, fields(hold(value, lets)), span))
    if have == t.NOTHING:
        raise Fault(span, "this gives no value")
    hint = ""
    if have == t.FLOAT and want in t.WHOLE:
        hint = "use `//`, `round`, `floor` or `ceil`, or start the variable as a float (0.0)"
    elif isinstance(have, t.Row) and want in t.WHOLE:
        hint = "name a column, or write `int(...)` for the row's position"
    raise Fault(span, f"expected {t.described(want)}, but this is {t.described(have)}", hint)


def number(value: Expr) -> Expr:
    """Arithmetic counts true as 1."""
    if value.type not in (*t.NUMBERS, t.BOOL):
        hint = "name one of its columns" if isinstance(value.type, t.Row) else ""
        hint = "text can only be compared and shown" if value.type in t.TEXTS else hint
        raise Fault(value.span, f"expected a number, but this is {t.described(value.type)}", hint)
    return convert(value, t.INT) if value.type == t.BOOL else value


def position(value: Expr) -> Expr:
    """An index. A row stands for its position in its table."""
    if isinstance(value.type, t.Row):
        return Op(t.INT, value.span, "same", [value])
    return convert(value, t.INT)


def truth(value: Expr) -> Expr:
    if value.type == t.BOOL:
        return value
    if isinstance(value.type, t.List | t.Rows):
        value = length(value, value.span)
    if value.type not in t.NUMBERS:
        hint = 'compare it, as in `!= ""`' if value.type in t.TEXTS else ""
        raise Fault(value.span, f"expected a condition, but this is {t.described(value.type)}", hint)
    return Op(t.BOOL, value.span, "!=", [value, convert(whole(0, value.span), value.type)])


def unify(values: Sequence[Expr]) -> list[Expr]:
    values = [plain(value) for value in values]
    shared = values[0].type
    for value in values[1:]:
        shared = t.common(shared, value.type) or shared  # with none in common, `convert` complains
    return [convert(value, shared) for value in values]
