"""Checks the built-in functions that reduce a generator to one value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from heurdsl.language import values
from heurdsl.language.checker import functions, loops, operators
from heurdsl.language.checker.scope import Scope
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import (
    Assign,
    Const,
    Expr,
    If,
    Let,
    Level,
    Op,
    Opcode,
    Stmt,
    block,
    exists,
    nest,
    test,
)

EXTREMES = ("min", "max", "argmin", "argmax")
REDUCTIONS = ("sum", "any", "all", "list", "set", "sorted", "argsort")


def reduction(scope: Scope, name: str, over: s.Expr, span: Span) -> Expr:
    levels, item, where = loops.generator(scope, over)
    if name == "sum":
        return values.total(levels, item, span)
    if name == "any":
        return exists(levels, values.truth(item), span)
    if name == "all":
        return Op(t.BOOL, span, Opcode.NOT, [exists(levels, test(Opcode.NOT, values.truth(item)), span)])
    if name == "argsort":
        return _arranged(scope, levels, item, where, span)
    listed = loops.collect(scope, levels, item, name == "set", span)
    return functions.prelude(scope, "sorted_list", [listed], span) if name == "sorted" else listed


def _arranged(scope: Scope, over: list[Level], key: Expr, item: Expr, span: Span) -> Expr:
    lets: list[Let] = []
    items, keys = (values.hold(values.empty(each.type, False, span), lets) for each in (item, key))
    body = nest(over, [values.append(items, item, span), values.append(keys, key, span)])
    return block([*lets, *body], functions.prelude(scope, "arrange", [items, keys], span))


def first(scope: Scope, args: list[s.Expr], span: Span) -> Expr:
    """`next`."""
    functions.count_arguments("next", args, 1, 2, span)
    levels, item, _ = loops.generator(scope, args[0])
    lets: list[Let] = []
    result = values.hold(_placeholder(item), lets)
    found = exists(levels, block([Assign(result, item)], Const(t.BOOL, span, True)), span)
    if len(args) == 1:
        return block([*lets, If(found, [], [_nothing("next", span)])], result, span)
    default = _default(scope, functions.named(args[1], "default"), item.type)
    return block(lets, values.either(found, result, default, span))


def extreme(scope: Scope, name: str, args: list[s.Expr], span: Span) -> Expr:
    """min, max, argmin and argmax. Ties go to the first."""
    fallback = None
    if len(args) == 2 and isinstance(args[1], s.Keyword) and args[1].name == "default":
        fallback, args = args[1].value, args[:1]
    functions.count_arguments(name, args, 1, 1 if name.startswith("arg") else 30, span)
    if len(args) > 1:
        options = values.unify([values.present(scope.check(arg)) for arg in args])
        return reduce(lambda a, b: _better(scope, name, a, b, span), options)
    levels, key, position = loops.generator(scope, args[0])
    key, where = values.present(key), position if name.startswith("arg") else None
    default = _default(scope, fallback, (where or key).type) if fallback else None
    if default and not where and default.type != t.NONE:
        key, default = values.unify([key, default])
    body, nothing, result = _search(scope, name, levels, key, where, span)
    if default is None:
        return block([*body, If(nothing, [_nothing(name, span)])], result, span)
    if t.required(default.type) != default.type or default.type == t.NONE:
        return block(body, values.either(nothing, default, result, span))
    default = values.convert(default, result.type)
    return block(body, Op(result.type, span, Opcode.IF, [nothing, default, result], origin="borrowed"))


def best_views(scope: Scope, node: s.Expr, lets: list[Let]) -> loops.Item | None:
    """For `let a, b = argmin(...)`: the loop variables themselves, of which a tuple would hold copies."""
    if not isinstance(node, s.Call) or len(node.args) != 1 or not isinstance(node.args[0], s.Generator):
        return None
    name, span = functions.built_in(scope, node), scope.span(node)
    if name is None or name not in ("argmin", "argmax"):
        return None
    levels, key, where = loops.generator(scope, node.args[0])
    found = _leaves(where)
    type_ = t.Record("", (), tuple(each.type for each in found))
    views = Op(type_, span, Opcode.MAKE, found, origin="borrowed")
    body, nothing, result = _search(scope, name, levels, values.present(key), views, span)
    parts = values.fields(
        values.hold(block([*body, If(nothing, [_nothing(name, span)])], result, span), lets)
    )
    return _shaped(
        where, [replace(part, origin=each.origin) for part, each in zip(parts, found, strict=True)]
    )


def _items_of(value: Expr) -> Sequence[Expr]:
    """What the loop variables' tuple was made from, before they were copied."""
    if not (isinstance(value, Op) and value.name == Opcode.MAKE):
        return ()
    return [
        each.args[0] if isinstance(each, Op) and each.name == Opcode.COPY else each for each in value.args
    ]


def _leaves(value: Expr) -> list[Expr]:
    return [leaf for item in _items_of(value) for leaf in _leaves(item)] or [value]


def _shaped(like: Expr, leaves: list[Expr]) -> loops.Item:
    return tuple(_shaped(item, leaves) for item in _items_of(like)) or leaves.pop(0)


def _better(scope: Scope, name: str, a: Expr, b: Expr, span: Span) -> Expr:
    if a.type in t.NUMBERS:
        return Op(a.type, span, Opcode(name), [a, b])
    lets: list[Let] = []
    a, b = values.hold(a, lets), values.hold(b, lets)
    better = operators.compare(scope, "<" if name == "min" else ">", b, a, span)
    return block(lets, Op(a.type, span, Opcode.IF, [better, b, a], origin="borrowed"))


def _search(
    scope: Scope, name: str, over: list[Level], key: Expr, where: Expr | None, span: Span
) -> tuple[list[Stmt], Expr, Expr]:
    """The loop, whether it had no round, and the best `where` or else the best key."""
    lets, inside = list[Let](), list[Let]()
    key = values.hold(key, inside)
    best = values.hold(_placeholder(key), lets)
    result = values.hold(_placeholder(where), lets) if where else best
    nothing = values.hold(Const(t.BOOL, span, True), lets)
    take: list[Stmt] = [Assign(best, key), Assign(nothing, Const(t.BOOL, span, False))]
    if where:
        take.append(Assign(result, where))
    better = operators.compare(scope, "<" if name.endswith("min") else ">", key, best, span)
    return [*lets, *nest(over, [*inside, If(test(Opcode.OR, nothing, better), take)])], nothing, result


def _default(scope: Scope, node: s.Expr, like: t.Type) -> Expr:
    return scope.value(node, like if s.is_empty(node) else None)


def _nothing(name: str, span: Span) -> Op:
    return values.fail(f"`{name}` has nothing to choose from; give it a `default=`", span)


def _placeholder(like: Expr) -> Expr:
    """A value that is never read."""
    return Const(like.type, like.span, 0, origin=like.origin)
