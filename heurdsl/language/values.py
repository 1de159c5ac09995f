"""Conversions between types, and the copy that storing a list or record makes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from heurdsl.base import limits
from heurdsl.language.errors import Fault
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import (
    Assign,
    Const,
    Expr,
    For,
    If,
    Let,
    Level,
    Op,
    Opcode,
    Origin,
    Stmt,
    Sum,
    Var,
    Variable,
    block,
    nest,
    var,
    whole,
)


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
    return Op(value.type, value.span, Opcode.COPY, [value], keep=into == "state")


def retyped(value: Expr, type_: t.Type) -> Op:
    return Op(type_, value.span, Opcode.SAME, [value], origin=value.origin)


def opaque(condition: Expr, span: Span) -> Op:
    """A condition that messages quote, since the numbers that it compares would mean nothing to a user."""
    return Op(t.BOOL, span, Opcode.SAME, [condition])


def identity(value: Expr, span: Span) -> Expr:
    """The whole number that stands for a discrete value."""
    return Op(t.INT, span, Opcode.INT if value.type == t.BOOL else Opcode.SAME, [value])


def fail(message: str, span: Span, *shown: Expr) -> Op:
    """A fault at run time. Each `{}` in the message takes one of `shown`, and `{this}` the text at `span`."""
    return Op(t.NOTHING, span, Opcode.FAIL, shown, message)


def within_limits(type_: t.Type, span: Span) -> None:
    if t.size_of(type_) > limits.TYPE_PARTS:
        raise Fault(span, f"this type has more parts than the limit of {limits.TYPE_PARTS}")
    if _depth(type_) > limits.TYPE_DEPTH:
        raise Fault(span, f"this type is nested deeper than the limit of {limits.TYPE_DEPTH}")


def bounded(value: Expr) -> Expr:
    within_limits(value.type, value.span)
    return value


def _depth(type_: t.Type) -> int:
    if isinstance(type_, t.Record):
        return 1 + max(map(_depth, type_.types))
    if isinstance(type_, t.Map):
        return 1 + max(_depth(type_.key), _depth(type_.value))
    return 1 + _depth(type_.item) if isinstance(type_, t.List | t.Optional) else 0


def part(of: Expr, type_: t.Type, span: Span, name: Opcode, *args: Expr, detail: int | None = None) -> Op:
    """A field or an item, which is owned as its whole is."""
    return Op(type_, span, name, [of, *args], detail, origin=of.origin)


def fields(value: Expr) -> list[Expr]:
    record = value.type
    assert isinstance(record, t.Record)
    if t.is_tuple(value.type) and value.origin in ("fresh", "local"):
        value = replace(value, origin="borrowed")  # a tuple holds copies, so changing one would be in vain
    return [part(value, type_, value.span, Opcode.FIELD, detail=i) for i, type_ in enumerate(record.types)]


def make(type_: t.Record, items: Sequence[Expr], span: Span) -> Expr:
    converted = [stored(convert(item, want), "local") for item, want in zip(items, type_.types, strict=True)]
    return bounded(Op(type_, span, Opcode.MAKE, converted))


def make_tuple(items: Sequence[Expr], span: Span) -> Expr:
    items = [plain(item) for item in items]
    return make(t.Record("", (), tuple(item.type for item in items)), items, span)


def empty(item: t.Type, is_set: bool, span: Span) -> Expr:
    if is_set and not (t.is_discrete(item) or item == t.FLOAT or t.is_tuple(item)):
        raise Fault(span, f"a set cannot hold {t.described(item)}", "use a list")
    return bounded(Op(t.List(item, is_set), span, Opcode.LIST, []))


def append(to: Expr, item: Expr, span: Span) -> Op:
    return Op(t.NOTHING, span, Opcode.APPEND, [to, stored(item, to.origin)], keep=to.origin == "state")


def length(value: Expr, span: Span) -> Expr:
    value = present(value)
    match value.type:
        case t.Map():
            return length(fields(retyped(value, t.held_as(value.type)))[0], span)
        case t.List():
            return Op(t.INT, span, Opcode.LEN, [value])
        case t.Rows():
            return Op(t.INT, span, Opcode.SAME, [value])
        case t.Matrix():
            return Op(t.INT, span, Opcode.EXTENT, [value], 0)
    raise Fault(value.span, f"{t.described(value.type)} has no length")


def total(over: Sequence[Level], item: Expr, span: Span) -> Sum:
    item, lets = number(item), list[Let]()
    result = hold(convert(whole(0, span), item.type), lets)
    add = Assign(result, Op(item.type, span, Opcode.ADD, [result, item]))
    return Sum(item.type, span, [*lets, *nest(over, [add])], result, over, item, origin=result.origin)


def tabulate(lets: list[Let], index: Variable, count: Expr, item: Expr, span: Span) -> Expr:
    """The list of `item` for each `index` below `count`."""
    result = hold(bounded(Op(t.List(item.type), span, Opcode.LIST, [])), lets)
    body: list[Stmt] = [*lets, For(index, count, [append(result, item, span)])]
    return block(body, replace(result, origin="fresh"))


def item_at(values: Expr, index: Expr) -> Expr:
    """An item of a list, table or matrix at an index that is known to be good."""
    span = values.span
    if isinstance(values.type, t.Rows):
        return Op(t.Row(values.type.name), span, Opcode.SAME, [index])
    if isinstance(values.type, t.Matrix):
        return matrix_row(values, index, span)
    assert isinstance(values.type, t.List)
    return part(values, values.type.item, span, Opcode.ITEM, index)


def matrix_row(matrix: Expr, row: Expr, span: Span) -> Expr:
    type_, lets = matrix.type, list[Let]()
    assert isinstance(type_, t.Matrix)
    matrix, row, column = simple(matrix, lets), simple(row, lets), Variable("", t.INT)
    cell = Op(type_.item, span, Opcode.CELL, [matrix, row, var(column, span)])
    cells = tabulate(lets, column, Op(t.INT, span, Opcode.EXTENT, [matrix], 1), cell, span)
    return replace(cells, type=t.List(type_.item, axis=type_.axes[1]))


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
    if isinstance(want, t.Optional) and have != t.NOTHING:
        return _as_optional(value, want)
    if isinstance(have, t.Optional) and t.common(have.item, want):
        return convert(present(value), want)
    if have == t.BOOL and want in t.NUMBERS:
        return convert(Op(t.INT, span, Opcode.INT, [value]), want)
    if have in t.WHOLE and want == t.FLOAT:
        return Op(want, span, Opcode.FLOAT, [value])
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
    elif have == t.NONE:
        hint = f"to allow it, state the type as `{want.table if isinstance(want, t.Row) else want} | none`"
    raise Fault(span, f"expected {t.described(want)}, but this is {t.described(have)}", hint)


def none(type_: t.Type, span: Span) -> Expr:
    held = t.held_as(type_)
    if isinstance(held, t.List):
        return replace(retyped(Op(held, span, Opcode.LIST, []), type_), origin="borrowed")
    return Const(type_, span, t.ABSENT_FLOAT if held == t.FLOAT else t.ABSENT)


def is_none(value: Expr, span: Span) -> Op:
    held = t.held_as(value.type)
    if isinstance(held, t.List):
        return Op(t.BOOL, span, Opcode.EQUAL, [length(retyped(value, held), span), whole(0, span)])
    return Op(t.BOOL, span, Opcode.EQUAL, [value, none(value.type, span)])


def present(value: Expr) -> Expr:
    """An optional value where it has to be there: `none` is a fault."""
    type_, span, lets = value.type, value.span, list[Let]()
    if not isinstance(type_, t.Optional):
        return value
    value = simple(value, lets)
    held = retyped(value, t.held_as(type_))
    item = (
        item_at(held, whole(0, span)) if t.is_object(type_) else truth(held) if type_.item == t.BOOL else held
    )
    return block([*lets, If(is_none(value, span), [fail("`{this}` is none", span)])], item, span)


def _as_optional(value: Expr, want: t.Optional) -> Expr:
    span, lets = value.span, list[Let]()
    if value.type == t.NONE:
        return none(want, span)
    if isinstance(value.type, t.Optional):
        value = simple(value, lets)
        options = [is_none(value, span), none(want, span), _as_optional(present(value), want)]
        return block(lets, Op(want, span, Opcode.IF, options, origin="borrowed"))
    value = convert(value, want.item)
    if t.is_object(want):  # it stays a view, though the list around it is no constant
        origin: Origin = "borrowed" if value.origin == "constant" else value.origin
        return bounded(retyped(Op(t.held_as(want), span, Opcode.LIST, [value], origin=origin), want))
    if value.type not in t.NUMBERS:
        return retyped(number(value) if value.type == t.BOOL else value, want)
    if isinstance(value, Const) and value.value != t.ABSENT_FLOAT:
        return replace(value, type=want)
    value = retyped(simple(value, lets), want)
    taken = fail("`{this}` is the smallest number there is, which stands for `none`", span)
    return block([*lets, If(is_none(value, span), [taken])], value)


def either(test: Expr, a: Expr, b: Expr, span: Span) -> Expr:
    """`a if test else b`."""
    sides = unify([a, b])
    origins = {side.origin for side, before in zip(sides, (a, b), strict=True) if before.type != t.NONE}
    origin: Origin = origins.pop() if len(origins) == 1 else "borrowed"
    if origin == "constant" and t.NONE in (a.type, b.type):
        origin = "borrowed"
    return Op(sides[0].type, span, Opcode.IF, [test, *sides], origin=origin)


def number(value: Expr) -> Expr:
    """Arithmetic counts true as 1."""
    value = present(value)
    if value.type not in (*t.NUMBERS, t.BOOL):
        hint = "name one of its columns" if isinstance(value.type, t.Row) else ""
        hint = "text can only be compared and shown" if value.type in t.TEXTS else hint
        raise Fault(value.span, f"expected a number, but this is {t.described(value.type)}", hint)
    return convert(value, t.INT) if value.type == t.BOOL else value


def position(value: Expr) -> Expr:
    """An index. A row stands for its position in its table."""
    value = present(value)
    if isinstance(value.type, t.Row):
        return Op(t.INT, value.span, Opcode.SAME, [value])
    return convert(value, t.INT)


def truth(value: Expr) -> Expr:
    if value.type == t.BOOL:
        return value
    if isinstance(value.type, t.List | t.Rows | t.Map):
        value = length(value, value.span)
    if value.type not in t.NUMBERS:
        hint = 'compare it, as in `!= ""`' if value.type in t.TEXTS else ""
        hint = "compare it, as in `!= none`" if isinstance(value.type, t.Optional) else hint
        raise Fault(value.span, f"expected a condition, but this is {t.described(value.type)}", hint)
    return Op(t.BOOL, value.span, Opcode.UNEQUAL, [value, convert(whole(0, value.span), value.type)])


def unify(values: Sequence[Expr]) -> list[Expr]:
    values = [plain(value) for value in values]
    shared = values[0].type
    for value in values[1:]:
        shared = t.common(shared, value.type) or shared  # with none in common, `convert` complains
    return [convert(value, shared) for value in values]
