"""Checks what can be looped over, and generators."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from heurdsl.language import values
from heurdsl.language.checker import functions, maps, operators, parts
from heurdsl.language.checker.scope import Scope, Want
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import (
    Const,
    Expr,
    Let,
    Level,
    Op,
    Opcode,
    Var,
    Variable,
    block,
    nest,
    test,
    var,
    whole,
)

# The items of `enumerate` and `zip` stay apart, so that unpacking them builds no tuple.
Item = Expr | tuple["Item", ...]
SEQUENCES = ("range", "enumerate", "zip", "reversed")
MAP_VIEWS = ("keys", "values", "items")


@dataclass
class _Domain:
    count: Expr
    item: Callable[[Expr], Item]  # at a position that is below `count`, and not gone
    gone: Callable[[Expr], list[Expr]] = lambda _: []  # whether a list has shrunk past it


def level(scope: Scope, names: s.Names | None, over: s.Expr, filters: Sequence[s.Expr]) -> Level:
    """Check `for names in over if filters`, and add the names to `scope`."""
    setup: list[Let] = []
    try:
        domain = _domain(scope, over, setup)
    except Fault:
        forget(scope, names)
        raise
    index = Variable("", t.INT, fixed="a loop variable")
    bindings: list[Let] = []
    counter = var(index, scope.span(over))
    item, gone = domain.item(counter), domain.gone(counter)
    named = (
        bind(scope, names, item, bindings, index.fixed) if names else values.simple(joined(item), bindings)
    )
    tests = [scope.condition(node) for node in filters]
    return Level(setup, index, domain.count, bindings, tests, named, test(Opcode.OR, *gone) if gone else None)


def levels(scope: Scope, domains: Sequence[s.Domain]) -> list[Level]:
    return [level(scope, node.names, node.values, node.filters) for node in domains]


def forget(scope: Scope, names: s.Names | None) -> None:
    for name in names.words() if names else ():
        scope.variables[name] = None


def joined(item: Item) -> Expr:
    if isinstance(item, Expr):
        return item
    items = [joined(each) for each in item]
    return values.make_tuple(items, items[0].span)


def bind(scope: Scope, names: s.Names | s.Word, item: Item, lets: list[Let], fixed: str = "") -> Expr:
    """Give names to a value or its parts. Returns the value, put together from the names."""
    if isinstance(names, s.Word):
        value = joined(item)
        if fixed and isinstance(value, Var) and value.variable.fixed and not value.variable.name:
            named = value  # the loop's own counter, which lets the compiler see what range it is in
            named.variable.name = str(names)
        else:
            if fixed and value.origin == "fresh":  # a copy, so a change to it would be lost
                value = replace(value, origin="borrowed")
            named = values.hold(value, lets, str(names))
            named.variable.fixed = fixed
        scope.name(names, named.variable)
        return replace(named, span=scope.span(names))
    targets = names.targets
    if len(targets) == 1:
        return bind(scope, targets[0], item, lets, fixed)
    if isinstance(item, Expr) and t.is_tuple(t.required(item.type)):
        item = tuple(values.fields(values.hold(values.present(item), lets)))
    if isinstance(item, Expr) or len(item) != len(targets):
        forget(scope, names)
        raise Fault(names, f"cannot split {t.described(joined(item).type)} into {len(targets)} names")
    return joined(tuple(bind(scope, *pair, lets, fixed) for pair in zip(targets, item, strict=True)))


def _domain(scope: Scope, node: s.Expr, setup: list[Let]) -> _Domain:
    span = scope.span(node)
    if isinstance(node, s.Index) and len(node.subscripts) == 1 and isinstance(node.subscripts[0], s.Slice):
        return _sliced(scope, node, node.subscripts[0], setup)
    if not isinstance(node, s.Call):
        return _items(scope.check(node), setup)
    callee, args, name = node.callee, node.args, functions.built_in(scope, node)
    if isinstance(callee, s.Attribute) and callee.name in MAP_VIEWS:
        owner = values.present(scope.check(callee.owner))
        if not isinstance(owner.type, t.Map):
            raise Fault(callee.name, f"{t.described(owner.type)} has no method `{callee.name}`")
        functions.count_arguments(callee.name, args, 0, 0, span)
        return _entries(owner, callee.name, setup)
    if name is None or name not in SEQUENCES:
        return _items(scope.check(node), setup)
    least, most = {"range": (1, 3), "enumerate": (1, 2), "zip": (2, 8), "reversed": (1, 1)}[name]
    functions.count_arguments(name, args, least, most, span)
    if name == "range":
        ends = [values.position(scope.check(arg)) for arg in args]
        return _range(
            scope, [end if isinstance(end, Const) else values.hold(end, setup) for end in ends], setup
        )
    inner = _domain(scope, args[0], setup)
    if name == "enumerate":
        if len(args) == 1:
            return _Domain(inner.count, lambda i: (i, inner.item(i)), inner.gone)
        first = values.hold(scope.value(functions.named(args[1], "start"), t.INT), setup)
        return _Domain(
            inner.count, lambda i: (Op(t.INT, span, Opcode.ADD, [first, i]), inner.item(i)), inner.gone
        )
    if name == "reversed":
        return _reversed(inner, values.hold(inner.count, setup), span)
    others = [inner, *(_domain(scope, arg, setup) for arg in args[1:])]
    count = inner.count
    for other in others[1:]:
        count = Op(t.INT, span, Opcode.MIN, [count, other.count])
    return _Domain(
        count,
        lambda i: tuple(other.item(i) for other in others),
        lambda i: [each for other in others for each in other.gone(i)],
    )


def _sliced(scope: Scope, node: s.Index, ends: s.Slice, setup: list[Let]) -> _Domain:
    """A loop over a slice reads the list itself, if nothing can change that meanwhile."""
    span, owner = scope.span(node), values.present(scope.check(node.owner))
    is_read_only = owner.origin in ("state", "borrowed") and not (scope.in_apply or scope.function)
    is_plain = isinstance(owner.type, t.List) and not t.is_object(
        owner.type.item
    )  # else the items are copies
    if not (isinstance(owner.type, t.List) and (owner.origin == "constant" or (is_read_only and is_plain))):
        return _items(parts.sliced(scope, owner, ends, span), setup)
    items = values.hold(owner, setup)
    size = values.length(items, span)

    def clipped(end: s.Expr) -> Expr:
        at, zero = values.hold(values.position(scope.check(end)), setup), whole(0, span)
        from_end = Op(t.INT, span, Opcode.MAX, [Op(t.INT, span, Opcode.OFFSET, [at, size]), zero])
        within = Op(t.INT, span, Opcode.MIN, [at, size])
        return values.hold(Op(t.INT, span, Opcode.IF, [test(Opcode.LESS, at, zero), from_end, within]), setup)

    low, high = clipped(ends.low) if ends.low else None, clipped(ends.high) if ends.high else size
    count = values.hold(Op(t.INT, span, Opcode.SUBTRACT, [high, low]) if low else high, setup)

    def item(i: Expr) -> Expr:
        found = values.item_at(items, Op(t.INT, span, Opcode.OFFSET, [low, i]) if low else i)
        return replace(found, origin="borrowed")

    return _Domain(count, item)


def _reversed(inner: _Domain, size: Expr, span: Span) -> _Domain:
    """As in Python, the loop may remove the items that it has seen."""

    def mirror(i: Expr) -> Expr:
        return Op(t.INT, span, Opcode.OFFSET, [size, operators.unary("~", i, span)])

    return _Domain(
        size,
        lambda i: inner.item(mirror(i)),
        lambda i: [test(Opcode.AT_LEAST, mirror(i), inner.count), *inner.gone(mirror(i))],
    )


def _range(scope: Scope, ends: list[Expr], setup: list[Let]) -> _Domain:
    span = ends[-1].span
    if len(ends) == 1:
        return _Domain(ends[0], lambda i: i)
    low, high, *by = ends
    if not by:
        count = values.hold(Op(t.INT, span, Opcode.SUBTRACT, [high, low]), setup)
        return _Domain(count, lambda i: Op(t.INT, span, Opcode.OFFSET, [low, i]))
    count = values.hold(functions.prelude(scope, "range_length", ends, span), setup)
    return _Domain(
        count, lambda i: Op(t.INT, span, Opcode.OFFSET, [low, Op(t.INT, span, Opcode.MULTIPLY, [i, by[0]])])
    )


def _items(over: Expr, setup: list[Let]) -> _Domain:
    over = values.present(over)
    if isinstance(over.type, t.Map):
        return _entries(over, "keys", setup)
    if isinstance(over.type, t.Record) and t.is_tuple(over.type):
        lets: list[Let] = []
        items = values.unify(values.fields(values.hold(over, lets)))
        listed = Op(t.List(items[0].type), over.span, Opcode.LIST, [values.stored(i, "local") for i in items])
        over = block(lets, replace(listed, origin="borrowed"))
    if not isinstance(over.type, t.List | t.Rows | t.Matrix):
        hint = "write `range(...)`" if over.type in t.WHOLE else ""
        raise Fault(over.span, f"cannot loop over {t.described(over.type)}", hint)
    held = _held(over, setup)
    return _Domain(values.length(held, over.span), lambda i: values.item_at(held, i))


def _entries(of: Expr, view: str, setup: list[Let]) -> _Domain:
    keys, items = maps.entries(_held(of, setup))

    def entry(i: Expr) -> Item:
        key, item = values.item_at(keys, i), values.item_at(items, i)
        return key if view == "keys" else item if view == "values" else (key, item)

    return _Domain(values.length(keys, of.span), entry)


def _held(over: Expr, setup: list[Let]) -> Expr:
    return values.hold(replace(over, origin="borrowed") if over.origin == "fresh" else over, setup)


def generator(scope: Scope, node: s.Expr, want: Want = None) -> tuple[list[Level], Expr, Expr]:
    """A generator or anything that can be looped over: its loops, its item, and where that stands."""
    inner = scope.inner()
    if not isinstance(node, s.Generator):
        only = level(inner, None, node, [])
        return [only], only.value, _position(inner, only)
    found = levels(inner, node.domains)
    where = found[0].value if len(found) == 1 else joined(tuple(each.value for each in found))
    return found, inner.value(node.item, want), where


def _position(scope: Scope, only: Level) -> Expr:
    """The counter or, in an array that only rows can index, the row."""
    counter, count = var(only.index, only.value.span), only.count
    over = count.args[0].type if isinstance(count, Op) and count.name == Opcode.LEN else None
    if isinstance(over, t.List) and over.axis and over.axis.strict:
        table = var(scope.top.variables[over.axis.table], counter.span)
        return Op(t.Row(over.axis.table), counter.span, Opcode.ROW, [table, counter])
    return counter


def collect(scope: Scope, over: list[Level], item: Expr, is_set: bool, span: Span) -> Expr:
    lets: list[Let] = []
    result = values.hold(values.empty(item.type, is_set, span), lets)
    add = (
        functions.prelude(scope, "add", [result, item], span) if is_set else values.append(result, item, span)
    )
    return block([*lets, *nest(over, [add])], replace(result, origin="fresh"))
