"""Checks statements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import assert_never

from heurdsl.base.errors import did_you_mean
from heurdsl.language import values
from heurdsl.language.checker import (
    changes,
    functions,
    loops,
    maps,
    operators,
    parts,
    reductions,
    stated_types,
)
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.tree import Call, Expr, If, Jump, Let, Op, Opcode, Stmt, Var, While, nest, reads

_UNCHANGEABLE = {
    "input": "an input",
    "param": "a parameter",
    "constant": "a constant",
    "derived": "worked out from the state",
    "step": "counted by the search",
}


def check_block(scope: Scope, node: s.Block) -> list[Stmt]:
    scope, body = scope.inner(), list[Stmt]()
    for statement in node.statements:
        with scope.recovering():
            body += scope.top.deeper(statement, partial(_statement, scope, statement))
    return body


def _statement(scope: Scope, node: s.Statement) -> Sequence[Stmt]:
    match node:
        case s.Let():
            return check_let(scope, node)
        case s.Assign():
            return _assignment(scope, node.target, node.value)
        case s.Update():
            return _update(scope, node)
        case s.If(otherwise=otherwise):
            test, then = scope.condition(node.test), check_block(scope, node.then)
            if isinstance(otherwise, s.If):
                return [If(test, then, _statement(scope, otherwise))]
            return [If(test, then, check_block(scope, otherwise) if otherwise else ())]
        case s.For():
            inner = replace(scope.inner(), in_loop=True)
            return nest([loops.level(inner, node.names, node.values, [])], check_block(inner, node.body))
        case s.While():
            inner = replace(scope.inner(), in_loop=True)
            return [
                While(scope.condition(node.test), check_block(inner, node.body), bool(scope.prelude_call))
            ]
        case s.Return():
            return [
                functions.returned(scope, node.value) if node.value else functions.bare_return(scope, node)
            ]
        case s.Jump():
            if not scope.in_loop:
                raise Fault(node, f"`{node.word}` stands outside any loop")
            return [Jump(str(node.word))]
        case s.Effect():
            return [_effect(scope, node.value)]
    assert_never(node)


def _effect(scope: Scope, node: s.Expr) -> Expr:
    if s.word_of(node) == "pass":
        raise Fault(node, "there is no `pass`", "a block may be empty: `{}`")
    effect = scope.check(node)
    pops = isinstance(node, s.Call) and isinstance(node.callee, s.Attribute) and node.callee.name == "pop"
    if not (effect.type == t.NOTHING or pops or (isinstance(effect, Call) and effect.function.changes)):
        hint = "to assign, write `=`" if isinstance(node, s.Compare) else "working it out changes nothing"
        raise Fault(node, "this value is not used", hint)
    return effect


def check_let(scope: Scope, node: s.Let) -> list[Let]:
    names, lets = node.names, list[Let]()
    # A function with a result may use a state's name for its own, and change copies.
    acts = scope.function.result == t.NOTHING if scope.function else scope.in_apply
    acts = acts and not scope.prelude_call
    for name in names.words() if acts else ():
        if isinstance(scope.top.declarations.get(name), s.State):
            raise Fault(name, f"this `let` would hide the state `{name}`", "to change it, leave out `let`")
    try:
        item: loops.Item | None = None
        if len(names.targets) > 1 and not node.type:
            if isinstance(node.value, s.Tuple):
                item = tuple(scope.value(each) for each in node.value.items)
            else:
                item = reductions.best_views(scope, node.value, lets)
        item = item or initial_value(scope, node.type, node.value)
    except Fault:
        loops.forget(scope, names)
        raise
    if acts and isinstance(item, Expr) and _copies_state(item):
        item = replace(item, origin="borrowed")
    loops.bind(scope, names, item, lets)
    return lets


def _copies_state(value: Expr) -> bool:
    """In Python a change to an item of `[d for d in duties]` would reach `duties`. Here it would be lost."""
    type_ = value.type
    item = type_.item if isinstance(type_, t.List) else type_.value if isinstance(type_, t.Map) else t.INT
    if (
        not t.is_object(item)
        or value.origin != "fresh"
        or (isinstance(value, Op) and value.name == Opcode.COPY)
    ):
        return False
    return any(each.origin == "state" and t.is_object(each.type) for each in reads([value]))


def initial_value(scope: Scope, annotation: s.Expr | None, node: s.Expr) -> Expr:
    """The value of a `let` or `state`. With sizes in its type, one item fills the whole array."""
    if annotation is None:
        value = scope.check(node) if isinstance(node, s.Name) else scope.value(node)
        if value.type == t.NONE:
            hint = "state the type, as in `best: int | none = none`"
            raise Fault(node, "cannot tell what this will hold", hint)
        return value
    item, sizes = stated_types.sized_type(scope, annotation)
    type_ = stated_types.type_of(scope, annotation)
    is_item = isinstance(node, s.Items) and not node.items
    is_map = isinstance(item, t.Map) and isinstance(node, s.Pairs | s.MapComprehension)
    value = scope.check(node, item if not sizes or is_item or is_map else type_ if s.is_empty(node) else None)
    if not sizes or t.common(values.plain(value).type, item) is None:
        return values.convert(value, type_ if t.is_object(values.plain(value).type) else item)
    value = values.convert(value, item)
    for size in reversed(sizes):
        count, table = scope.check(size), stated_types.counted_table(scope, size)
        axis = t.Axis(table, strict=False) if table else None
        if isinstance(count.type, t.Rows):
            axis, count = t.Axis(count.type.name, strict=True), values.length(count, count.span)
        value = Op(
            t.List(value.type, axis=axis),
            scope.span(size),
            Opcode.FILL,
            [values.convert(count, t.INT), value],
        )
    return value


def _assignment(scope: Scope, left: s.Expr, right: s.Expr) -> list[Stmt]:
    if not isinstance(left, s.Tuple):
        target = _target(scope, left)
        type_ = target.type.value if isinstance(target, maps.Lookup) else target.type
        return _store(target, scope.value(right, type_))
    targets, lets = [_target(scope, each) for each in left.items], list[Let]()
    if isinstance(right, s.Tuple):
        items: list[Expr] = [values.hold(scope.value(each), lets) for each in right.items]
    else:
        whole = values.hold(values.present(scope.value(right)), lets)
        items = values.fields(whole) if t.is_tuple(whole.type) else [whole]
    if len(items) != len(targets):
        raise Fault(right, f"expected {len(targets)} values, but this is {len(items)}")
    return [*lets, *(each for pair in zip(targets, items, strict=True) for each in _store(*pair))]


def _store(target: Expr | maps.Lookup, value: Expr) -> list[Stmt]:
    if isinstance(target, maps.Lookup):
        return target.put(value)
    return [changes.assign(target, values.convert(value, target.type))]


def _update(scope: Scope, node: s.Update) -> list[Stmt]:
    target, span, lets = _target(scope, node.target), scope.span(node), list[Let]()
    target = target.place() if isinstance(target, maps.Lookup) else target
    if isinstance(target, Op):  # the place is worked out once
        target = replace(target, args=[values.simple(arg, lets) for arg in target.args])
    if isinstance(target.type, t.List) and node.operator == ("|" if target.type.is_set else "+"):
        changes.check_changeable(scope, target)
        changes.check_resizable(scope, target)
        more = values.stored(scope.value(node.value, target.type), "local")
        method = "update" if target.type.is_set else "extend"
        return [*lets, functions.prelude(scope, method, [target, more], span)]
    result = operators.binary(scope, node.operator, replace(target), scope.check(node.value), span)
    return [*lets, *_store(target, result)]


def _target(scope: Scope, node: s.Expr) -> Expr | maps.Lookup:
    if isinstance(node, s.Name):
        return _variable(scope, node)
    target = parts.place(scope, node) if isinstance(node, s.Index) else scope.check(node)
    if isinstance(target, maps.Lookup):
        changes.check_changeable(scope, target.place().args[0])
        return target
    if isinstance(target, Op) and target.name in (Opcode.COLUMN, Opcode.CELL):
        raise Fault(node, "inputs cannot be changed", "keep what changes in a `state`")
    if not isinstance(target, Op) or target.name not in (Opcode.FIELD, Opcode.INDEX):
        raise Fault(node, "this cannot be assigned to")
    owner = target.args[0]
    if t.is_tuple(owner.type) or (isinstance(owner.type, t.List) and owner.type.is_set):
        raise Fault(node, f"the items of {t.described(owner.type)} cannot be assigned to")
    changes.check_changeable(scope, owner)
    return target


def _variable(scope: Scope, node: s.Name) -> Var:
    name = node.word
    if not scope.lookup(name):
        known = [*scope.visible(), *scope.top.declarations]
        raise scope.undefined(name, did_you_mean(name, known) or f"write `let {name} = ...`")
    target = scope.check(node)
    assert isinstance(target, Var)
    variable = target.variable
    if reason := _UNCHANGEABLE.get(variable.role) or variable.fixed:
        hint = "" if variable.role in ("local", "step") else "what changes is declared with `state`"
        raise Fault(node, f"`{variable.name}` is {reason}, and cannot be assigned to", hint)
    if variable.role == "state":
        changes.check_changeable(scope, target)
    return target
