"""Checks what can be looped over, generators, and the functions that reduce them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from lark import Token

from heurdsl.language import expressions, functions, operators, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Node, Span
from heurdsl.model.tree import (
    Assign,
    Const,
    Expr,
    If,
    Let,
    Level,
    Op,
    Stmt,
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


@dataclass
class _Domain:
    count: Expr
    item: Callable[[Expr], Item]  # at a position that is below `count`, and not gone
    gone: Callable[[Expr], list[Expr]] = lambda _: []  # whether a list has shrunk past it


def level(scope: Scope, names: Node | None, over: Node, filters: list[Node]) -> Level:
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
    tests = [expressions.condition(scope, node) for node in filters]
    return Level(setup, index, domain.count, bindings, tests, named, test("or", *gone) if gone else None)


def levels(scope: Scope, domains: list[Node]) -> list[Level]:
    return [level(scope, parts(node)[0], parts(node)[1], parts(node)[2:]) for node in domains]


def forget(scope: Scope, names: Node | None) -> None:
    for name in names.scan_values(lambda _: True) if names else ():
        scope.variables[name] = None


def joined(item: Item) -> Expr:
    if isinstance(item, Expr):
        return item
    items = [joined(each) for each in item]
    return values.make_tuple(items, items[0].span)


def bind(scope: Scope, names: Node | Token, item: Item, lets: list[Let], fixed: str = "") -> Expr:
    """Give names to a value or its parts. Returns the value, put together from the names."""
    if isinstance(names, Token):
        value = joined(item)
        if fixed and isinstance(value, Var) and value.variable.fixed and not value.variable.name:
            named = value  # the loop's own counter, which lets the compiler see what range it is in
            named.variable.name = str(names)
        else:
            if fixed and value.origin == "fresh":  # a copy, so a change to it would be lost
                value = replace(value, origin="borrowed")
            named = values.hold(value, lets, str(names))
            named.variable.fixed = fixed
        scope.variables[names] = named.variable
        return replace(named, span=scope.span(names))
    targets = parts(names)
    if len(targets) == 1:
        return bind(scope, targets[0], item, lets, fixed)
    if isinstance(item, Expr) and t.is_tuple(item.type):
        item = tuple(values.fields(values.hold(item, lets)))
    if isinstance(item, Expr) or len(item) != len(targets):
        forget(scope, names)
        raise Fault(names, f"cannot split {t.described(joined(item).type)} into {len(targets)} names")
    return joined(tuple(bind(scope, *pair, lets, fixed) for pair in zip(targets, item, strict=True)))


def _domain(scope: Scope, node: Node, setup: list[Let]) -> _Domain:
    span = scope.span(node)
    callee, *args = parts(node) if node.data == "call" else (None,)
    name = parts(callee)[0] if callee and callee.data == "name" else ""
    if name not in SEQUENCES or functions.overridden(scope, name):
        return _items(expressions.check(scope, node), setup)
    least, most = {"range": (1, 3), "enumerate": (1, 2), "zip": (2, 8), "reversed": (1, 1)}[name]
    functions.count_arguments(name, args, least, most, span)
    if name == "range":
        ends = [values.position(expressions.check(scope, arg)) for arg in args]
        return _range(
            scope, [end if isinstance(end, Const) else values.hold(end, setup) for end in ends], setup
        )
    inner = _domain(scope, args[0], setup)
    if name == "enumerate":
        if len(args) == 1:
            return _Domain(inner.count, lambda i: (i, inner.item(i)), inner.gone)
        start = parts(args[1])[1] if args[1].data == "keyword" and parts(args[1])[0] == "start" else args[1]
        first = values.hold(expressions.value(scope, start, t.INT), setup)
        return _Domain(inner.count, lambda i: (Op(t.INT, span, "+", [first, i]), inner.item(i)), inner.gone)
    if name == "reversed":
        return _reversed(inner, values.hold(inner.count, setup), span)
    others = [inner, *(_domain(scope, arg, setup) for arg in args[1:])]
    count = inner.count
    for other in others[1:]:
        count = Op(t.INT, span, "min", [count, other.count])
    return _Domain(
        count,
        lambda i: tuple(other.item(i) for other in others),
        lambda i: [each for other in others for each in other.gone(i)],
    )


def _reversed(inner: _Domain, size: Expr, span: Span) -> _Domain:
    """As in Python, the loop may remove the items that it has seen."""

    def mirror(i: Expr) -> Expr:
        return Op(t.INT, span, "offset", [size, operators.unary("~", i, span)])

    return _Domain(
        size,
        lambda i: inner.item(mirror(i)),
        lambda i: [test(">=", mirror(i), inner.count), *inner.gone(mirror(i))],
    )


def _range(scope: Scope, ends: list[Expr], setup: list[Let]) -> _Domain:
    span = ends[-1].span
    if len(ends) == 1:
        return _Domain(ends[0], lambda i: i)
    low, high, *by = ends
    if not by:
        count = values.hold(Op(t.INT, span, "-", [high, low]), setup)
        return _Domain(count, lambda i: Op(t.INT, span, "offset", [low, i]))
    count = values.hold(functions.prelude(scope, "range_length", ends, span), setup)
    return _Domain(count, lambda i: Op(t.INT, span, "offset", [low, Op(t.INT, span, "*", [i, by[0]])]))


def _items(over: Expr, setup: list[Let]) -> _Domain:
    if isinstance(over.type, t.Record) and t.is_tuple(over.type):
        lets: list[Let] = []
        items = values.unify(values.fields(values.hold(over, lets)))
        listed = Op(t.List(items[0].type), over.span, "list", [values.stored(i, "local") for i in items])
        over = block(lets, replace(listed, origin="borrowed"))
    if not isinstance(over.type, t.List | t.Rows | t.Matrix):
        hint = "write `range(...)`" if over.type in t.WHOLE else ""
        raise Fault(over.span, f"cannot loop over {t.described(over.type)}", hint)
    held = values.hold(replace(over, origin="borrowed") if over.origin == "fresh" else over, setup)
    return _Domain(values.length(held, over.span), lambda i: values.item_at(held, i))


def generator(scope: Scope, node: Node, want: t.Type | None = None) -> tuple[list[Level], Expr, Expr]:
    """A generator or anything that can be looped over: its loops, its item, and where that stands."""
    inner = scope.inner()
    if node.data != "generator":
        only = level(inner, None, node, [])
        return [only], only.value, var(only.index, only.value.span)
    found = levels(inner, parts(parts(node)[1]))
    where = found[0].value if len(found) == 1 else joined(tuple(each.value for each in found))
    return found, expressions.value(inner, parts(node)[0], want), where


def empty(item: t.Type, is_set: bool, span: Span) -> Expr:
    if is_set and not (t.is_discrete(item) or item == t.FLOAT or t.is_tuple(item)):
        raise Fault(span, f"a set cannot hold {t.described(item)}", "use a list")
    return values.bounded(Op(t.List(item, is_set), span, "list", []))


def collect(scope: Scope, over: list[Level], item: Expr, is_set: bool, span: Span) -> Expr:
    lets: list[Let] = []
    result = values.hold(empty(item.type, is_set, span), lets)
    add = (
        functions.prelude(scope, "add", [result, item], span) if is_set else values.append(result, item, span)
    )
    return block([*lets, *nest(over, [add])], replace(result, origin="fresh"))


def arrange(scope: Scope, over: list[Level], key: Expr, item: Expr, span: Span) -> Expr:
    lets: list[Let] = []
    items, keys = (values.hold(empty(each.type, False, span), lets) for each in (item, key))
    body = nest(over, [values.append(items, item, span), values.append(keys, key, span)])
    return block([*lets, *body], functions.prelude(scope, "arrange", [items, keys], span))


def total(over: list[Level], item: Expr, span: Span) -> Expr:
    item, lets = values.number(item), list[Let]()
    result = values.hold(values.convert(whole(0, span), item.type), lets)
    return block([*lets, *nest(over, [Assign(result, Op(item.type, span, "+", [result, item]))])], result)


def extreme(
    scope: Scope,
    name: str,
    over: list[Level],
    key: Expr,
    where: Expr | None,
    default: Expr | None,
    span: Span,
) -> Expr:
    """min and max, or with `where` argmin and argmax. Ties go to the first."""
    lets: list[Let] = []
    inside: list[Let] = []
    if default and not where:
        key, default = values.unify([key, default])
    key = values.hold(key, inside)
    best = values.hold(_placeholder(key), lets)
    result = values.hold(_placeholder(where), lets) if where else best
    nothing = values.hold(Const(t.BOOL, span, True), lets)
    take: list[Stmt] = [Assign(best, key), Assign(nothing, Const(t.BOOL, span, False))]
    if where:
        take.append(Assign(result, where))
    better = operators.compare(scope, "<" if name.endswith("min") else ">", key, best, span)
    loop = nest(over, [*inside, If(test("or", nothing, better), take)])
    if default is None:
        message = f"`{name}` has nothing to choose from; give it a `default=`"
        return block([*lets, *loop, If(nothing, [Op(t.NOTHING, span, "fail", [], message)])], result, span)
    default = values.convert(default, result.type)
    chosen = Op(result.type, span, "if", [nothing, default, result], origin="borrowed")
    return block([*lets, *loop], chosen)


def _placeholder(like: Expr) -> Expr:
    """A value that is never read."""
    return Const(like.type, like.span, 0, origin=like.origin)
