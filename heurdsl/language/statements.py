"""Checks statements, and who may change what."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from heurdsl.language import expressions, functions, loops, operators, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Node
from heurdsl.model.tree import (
    Assign,
    Const,
    Expr,
    If,
    Jump,
    Let,
    Op,
    Origin,
    Return,
    Stmt,
    Var,
    While,
    nest,
    reads,
    root,
    walk,
)

_UNCHANGEABLE = {
    "input": "an input",
    "param": "a parameter",
    "constant": "a constant",
    "derived": "worked out from the state",
    "step": "counted by the search",
}


def check_block(scope: Scope, node: Node) -> list[Stmt]:
    scope, body = scope.inner(), list[Stmt]()
    for statement in parts(node):
        with scope.recovering():
            body += scope.top.deeper(statement, partial(_statement, scope, statement))
    return body


def _statement(scope: Scope, node: Node) -> Sequence[Stmt]:
    first, *rest = parts(node)
    match node.data:
        case "let":
            return check_let(scope, node)
        case "assign":
            return _assignment(scope, first, rest[0])
        case "update":
            return _update(scope, node)
        case "if_else":
            test, then = expressions.condition(scope, first), check_block(scope, rest[0])
            if len(rest) < 2 or rest[1] is None:
                return [If(test, then)]
            return [If(test, then, (check_block if rest[1].data == "block" else _statement)(scope, rest[1]))]
        case "for_loop":
            inner = scope.inner(in_loop=True)
            return nest([loops.level(inner, first, rest[0], [])], check_block(inner, rest[1]))
        case "while_loop":
            return [
                While(expressions.condition(scope, first), check_block(scope.inner(in_loop=True), rest[0]))
            ]
        case "return_value":
            return [returned(scope, first)]
        case "jump":
            if not scope.in_loop:
                raise Fault(first, f"`{first}` stands outside any loop")
            return [Jump(str(first))]
    if first.data == "name" and parts(first)[0] == "pass":
        raise Fault(first, "there is no `pass`", "a block may be empty: `{}`")
    effect = expressions.check(scope, first)
    if effect.type != t.NOTHING and not (isinstance(effect, Op) and effect.name == "pop"):
        hint = "to assign, write `=`" if first.data == "compare" else "a function changes nothing by itself"
        raise Fault(node, "this value is not used", hint)
    return [effect]


def check_let(scope: Scope, node: Node) -> list[Let]:
    names, annotation, initial = parts(node)
    lets: list[Let] = []
    for name in names.scan_values(lambda _: True) if scope.in_apply and not scope.prelude_call else ():
        if scope.top.declared(name, "state"):
            raise Fault(name, f"this `let` would hide the state `{name}`", "to change it, leave out `let`")
    try:
        if initial.data == "tuple" and len(parts(names)) > 1 and not annotation:
            item: loops.Item = tuple(expressions.value(scope, each) for each in parts(initial))
        else:
            item = initial_value(scope, annotation, initial)
    except Fault:
        loops.forget(scope, names)
        raise
    if scope.in_apply and not scope.prelude_call and isinstance(item, Expr) and _copies_state(item):
        item = replace(item, origin="borrowed")
    loops.bind(scope, names, item, lets)
    return lets


def _copies_state(value: Expr) -> bool:
    """In Python a change to an item of `[d for d in duties]` would reach `duties`. Here it would be lost."""
    of_objects = isinstance(value.type, t.List) and t.is_object(value.type.item)
    if not of_objects or value.origin != "fresh" or (isinstance(value, Op) and value.name == "copy"):
        return False
    return any(each.origin == "state" and t.is_object(each.type) for each in reads([value]))


def initial_value(scope: Scope, annotation: Node | None, node: Node) -> Expr:
    """The value of a `let` or `state`. With sizes in its type, one item fills the whole array."""
    if annotation is None:
        return expressions.check(scope, node) if node.data == "name" else expressions.value(scope, node)
    item, sizes = scope.top.sized_type(annotation)
    type_ = scope.top.type(annotation)
    value = expressions.check(scope, node, item if not sizes or expressions.is_empty(node) else None)
    if not sizes or t.common(values.plain(value).type, item) is None:
        return values.convert(value, type_ if t.is_object(values.plain(value).type) else item)
    value = values.convert(value, item)
    for size in reversed(sizes):
        count = expressions.value(scope, size, t.INT)
        value = Op(t.List(value.type), scope.span(size), "fill", [count, value])
    return value


def returned(scope: Scope, node: Node) -> Return:
    function = scope.function
    if function is None:
        raise Fault(node, "`return` stands outside any function")
    known = function.result if expressions.is_empty(node) or node.data == "tuple" else None
    value = values.plain(expressions.check(scope, node, known))
    if function.result is None or not (function.recursive or function.name in scope.top.typed_functions):
        function.result = t.common(function.result or value.type, value.type) or function.result
    # What the function made is nobody's once it has returned.
    origin: Origin = {"local": "fresh", "constant": "borrowed"}.get(value.origin, value.origin)  # type: ignore[assignment]
    function.origin = origin if function.origin in (None, origin) else "borrowed"
    assert function.result
    values.convert(value, function.result)
    return Return(value)


def always_returns(body: Sequence[Stmt]) -> bool:
    last = body[-1] if body else None
    if isinstance(last, If):
        return always_returns(last.then) and always_returns(last.otherwise)
    if isinstance(last, While) and isinstance(last.test, Const) and last.test.value:
        return not any(isinstance(each, Jump) and each.kind == "break" for each in walk(last.body))
    return isinstance(last, Return)


def _assignment(scope: Scope, left: Node, right: Node) -> list[Stmt]:
    if left.data != "tuple":
        target = _target(scope, left)
        return [_assign(target, expressions.value(scope, right, target.type))]
    targets, lets = [_target(scope, each) for each in parts(left)], list[Let]()
    if right.data == "tuple":
        items: list[Expr] = [values.hold(expressions.value(scope, each), lets) for each in parts(right)]
    else:
        whole = values.hold(expressions.value(scope, right), lets)
        items = values.fields(whole) if t.is_tuple(whole.type) else [whole]
    if len(items) != len(targets):
        raise Fault(right, f"expected {len(targets)} values, but this is {len(items)}")
    return [*lets, *(_assign(a, values.convert(b, a.type)) for a, b in zip(targets, items, strict=True))]


def _update(scope: Scope, node: Node) -> list[Stmt]:
    left, operator, right = parts(node)
    target, span, lets = _target(scope, left), scope.span(node), list[Let]()
    if isinstance(target, Op):  # the place is worked out once
        target = replace(target, args=[values.simple(arg, lets) for arg in target.args])
    if isinstance(target.type, t.List) and operator == ("|=" if target.type.is_set else "+="):
        check_changeable(scope, target)
        more = values.stored(expressions.value(scope, right, target.type), "local")
        return [
            *lets,
            functions.prelude(scope, "update" if operator == "|=" else "extend", [target, more], span),
        ]
    result = operators.binary(scope, operator[:-1], replace(target), expressions.check(scope, right), span)
    return [*lets, _assign(target, values.convert(result, target.type))]


def _target(scope: Scope, node: Node) -> Expr:
    if node.data == "name":
        name = parts(node)[0]
        if not scope.local(name) and not scope.top.variable(name):
            raise Fault(
                name,
                f"`{name}` is not defined",
                scope.top.suggest(scope, name) or f"write `let {name} = ...`",
            )
    target = expressions.check(scope, node)
    if isinstance(target, Var) and node.data == "name":
        variable = target.variable
        if reason := _UNCHANGEABLE.get(variable.role) or variable.fixed:
            hint = "" if variable.role in ("local", "step") else "what changes is declared with `state`"
            raise Fault(node, f"`{variable.name}` is {reason}, and cannot be assigned to", hint)
        if variable.role == "state":
            check_changeable(scope, target)
        return target
    if isinstance(target, Op) and target.name in ("column", "cell"):
        raise Fault(node, "inputs cannot be changed", "keep what changes in a `state`")
    if not isinstance(target, Op) or target.name not in ("field", "index"):
        raise Fault(node, "this cannot be assigned to")
    owner = target.args[0]
    if t.is_tuple(owner.type) or (isinstance(owner.type, t.List) and owner.type.is_set):
        raise Fault(node, f"the items of {t.described(owner.type)} cannot be assigned to")
    check_changeable(scope, owner)
    return target


def check_changeable(scope: Scope, place: Expr) -> None:
    variable = root(place)
    name = f"`{variable.name}`" if variable and variable.name else "this"
    if place.origin == "state" and not scope.in_apply:
        raise Fault(place.span, f"{name} is part of the state, which only `apply` can change")
    if place.origin == "constant":
        raise Fault(
            place.span, f"{name} is an input or a constant, and cannot be changed", "change a `copy(...)`"
        )
    if place.origin in ("borrowed", "fresh") and not scope.prelude_call:
        hint = "change the state itself, or a `copy(...)` named with `let`"
        raise Fault(place.span, f"{name} is an argument or a copy, and cannot be changed", hint)


def _assign(target: Expr, value: Expr) -> Assign:
    if not (isinstance(target, Var) and target.variable.role == "local" and t.is_object(target.type)):
        return Assign(target, values.stored(value, target.origin))
    if target.origin == "local":
        return Assign(target, value if value.origin == "local" else values.stored(value, "local"))
    if target.origin not in ("borrowed", value.origin):
        name = target.variable.name
        whole = "the state" if target.origin == "state" else "an input or a constant"
        message = f"`{name}` is a view of {whole}, and this is not"
        raise Fault(value.span, message, f"start it as `let {name} = copy(...)`")
    return Assign(target, value)
