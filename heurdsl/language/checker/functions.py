"""Checks functions, once for each set of argument types that they are called with."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from heurdsl.base import limits
from heurdsl.language import hints, syntax, values
from heurdsl.language.checker import changes
from heurdsl.language.checker.scope import Scope
from heurdsl.language.checker.stated_types import type_of
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Source, Span
from heurdsl.model.tree import (
    Block,
    Call,
    Const,
    Expr,
    Function,
    If,
    Jump,
    Let,
    Origin,
    Return,
    Stmt,
    Var,
    Variable,
    While,
    walk,
)

_INLINED_OPERATIONS = 200  # beyond this, functions that each use the last one twice would explode
_ONCE_RETURNED: dict[Origin, Origin] = {"local": "fresh", "constant": "borrowed"}


@functools.cache
def _prelude(name: str) -> s.Function | None:
    """Only the functions that a spec uses are parsed."""
    text = Path(__file__).with_name("prelude.heur").read_text(encoding="utf-8")
    found = re.search(rf"^fn {re.escape(name)}\(.*?(?=^fn |\Z)", text, re.MULTILINE | re.DOTALL)
    node = syntax.parse(Source(found[0], "prelude.heur"))[0] if found else None
    return node if isinstance(node, s.Function) else None


def overridden(scope: Scope, name: str) -> s.Function | s.Record | None:
    """A spec's own function wins over a built-in one, so that new built-ins break no spec."""
    node = _prelude(str(name)) if scope.prelude_call else scope.top.declarations.get(name)
    return node if isinstance(node, s.Function | s.Record) else None


def built_in(scope: Scope, node: s.Call) -> str | None:
    """The name in a call of anything but a method or the spec's own function."""
    name = s.word_of(node.callee)
    return name if name and not overridden(scope, name) else None


def no_keyword(name: s.Word) -> Fault:
    hint = hints.KEYWORDS.get(name, "give the arguments in order, without names")
    return Fault(name, f"`{name}=` cannot be used here", hint)


def count_arguments(name: str, args: Sequence[s.Expr], least: int, most: int, span: Span) -> None:
    if not least <= len(args) <= most:
        for arg in args[most:]:
            if isinstance(arg, s.Keyword) and arg.name in hints.KEYWORDS:
                raise no_keyword(arg.name)
        amount = str(least) if least == most else f"{least} to {most}"
        raise Fault(span, f"`{name}` takes {amount} argument{'s' * (most != 1)}, not {len(args)}")


def named(arg: s.Expr, name: str) -> s.Expr:
    """An argument that may be given with its name."""
    return arg.value if isinstance(arg, s.Keyword) and arg.name == name else arg


def prelude(scope: Scope, name: str, args: Sequence[Expr], span: Span) -> Expr:
    """Call a function of prelude.heur. Its arguments keep their owners, so it can change them."""
    node = _prelude(str(name))
    assert node
    parameters = [
        Variable(str(parameter.name), arg.type, origin="local" if arg.origin == "fresh" else arg.origin)
        for parameter, arg in zip(node.parameters, args, strict=True)
    ]
    function = Function(str(name), parameters)
    try:
        _check_body(replace(scope.outermost(), in_apply=True, prelude_call=span), function, node)
    except Fault as fault:
        raise Fault(span, fault.message, fault.hint) from None
    return _call(function, args, span)


def call(scope: Scope, node: s.Function, arg_nodes: list[s.Expr], span: Span) -> Expr:
    count_arguments(node.name, arg_nodes, len(node.parameters), len(node.parameters), span)
    args = []
    for parameter, arg in zip(node.parameters, arg_nodes, strict=True):
        want = type_of(scope.outermost(), parameter.type) if parameter.type else None
        args.append(scope.value(arg, want) if want else scope.check(arg))
        if args[-1].type == t.NOTHING:
            raise Fault(args[-1].span, "this gives no value")
    if scope.prelude_call:
        return prelude(scope, node.name, args, span)
    views = [arg.origin == "state" for arg in args]
    function = version(scope, node, [arg.type for arg in args], views, span)
    if function.changes and not scope.in_apply:
        if scope.function is None:
            raise Fault(span, f"`{node.name}` changes the state, so only `apply` can call it")
        scope.function.changes = True
    return _inlined(scope, node, function, args, span) if function.inline else _call(function, args, span)


def version(
    scope: Scope, node: s.Function, types: list[t.Type], of_state: list[bool], span: Span
) -> Function:
    """The function for arguments of these types, of which some may be parts of the state."""
    top, name = scope.top, node.name
    views = tuple(is_part and t.is_object(type_) for type_, is_part in zip(types, of_state, strict=True))
    if any(views) and not changes.may_change_arguments(node):
        views = (False,) * len(views)
    signature = (str(name), tuple(types), views)
    if signature in top.functions:
        return _known(scope, node, top.functions[signature], span)
    if len(top.functions) >= limits.FUNCTION_VERSIONS:
        raise Fault(span, f"more functions than the limit of {limits.FUNCTION_VERSIONS}")
    if len({parameter.name for parameter in node.parameters}) < len(node.parameters):
        raise Fault(node.parameters[0], f"`{name}` has two parameters of the same name")
    parameters = [
        Variable(str(parameter.name), type_, origin="state" if is_view else "borrowed")
        for parameter, type_, is_view in zip(node.parameters, types, views, strict=True)
    ]
    result = type_of(scope.outermost(), node.result) if node.result else None
    function = Function(str(name), parameters, result if changes.has_result(node) else t.NOTHING)
    top.notes.functions.append((name.span, function))
    top.functions[signature] = function
    top.checking.append(function)
    faults, sound = len(top.faults), False
    try:
        _check_body(scope.outermost(), function, node)
        sound = len(top.faults) == faults
    finally:
        top.checking.pop()
        top.functions[signature] = function if sound else None
    if not sound:
        raise Fault(span, "")
    if function.recursive:
        _settle_recursion(function, name)
    nodes = [*walk(function.body)]
    is_leaf = not function.changes and not any(isinstance(each, Call) for each in nodes)
    function.inline = not isinstance(node.body, s.Block) and is_leaf and len(nodes) <= _INLINED_OPERATIONS
    return function


def _known(scope: Scope, node: s.Function, function: Function | None, span: Span) -> Function:
    if function is None:
        raise Fault(span, "")
    if function in scope.top.checking:
        if not node.result and function.result != t.NOTHING:
            hint = f"state its result, as in `fn {node.name}(...) -> int`"
            raise Fault(span, f"`{node.name}` calls itself, so its type cannot be worked out", hint)
        function.recursive, function.origin = True, "borrowed"
    return function


def _settle_recursion(function: Function, name: s.Word) -> None:
    nodes = [*walk(function.body, calls=True)]
    if len(nodes) > limits.RECURSIVE_OPERATIONS:
        most = f"the limit of {limits.RECURSIVE_OPERATIONS:,}"
        raise Fault(name, f"`{name}` calls itself, and has more operations than {most}", "use a loop")
    if function.changes:  # those that call it back were checked before this was known
        for other in {each.function for each in nodes if isinstance(each, Call)}:
            calls = (each for each in walk(other.body, calls=True) if isinstance(each, Call))
            other.changes |= any(each.function is function for each in calls)


def _check_body(scope: Scope, function: Function, node: s.Function) -> None:
    scope.function, faults = function, len(scope.top.faults)
    for declared, parameter in zip(node.parameters, function.parameters, strict=True):
        scope.name(declared.name, parameter)
    function.body = scope.block(node.body) if isinstance(node.body, s.Block) else [returned(scope, node.body)]
    if function.result is None and scope.prelude_call:
        function.result = t.NOTHING
    elif len(scope.top.faults) == faults:
        if function.result != t.NOTHING and not _always_returns(function.body):
            raise Fault(node.name, f"`{node.name}` can end without a result", "end it with `return ...`")
        if function.result == t.NOTHING and not function.changes and not _calls_back(scope, function):
            message = f"`{node.name}` has no result, and does not change the state"
            raise Fault(node.name, message, "end it with `return ...`")
    for each in walk(function.body):
        if isinstance(each, Return) and function.result:
            each.value = values.convert(each.value, function.result)
            if function.origin == "state" and each.value.origin != "state":  # converted, so a copy
                function.origin = "borrowed"


def _calls_back(scope: Scope, function: Function) -> bool:
    """Whether it calls a function that is still being checked, which may yet change the state."""
    waiting = scope.top.checking[:-1]
    return any(
        isinstance(each, Call) and each.function in waiting for each in walk(function.body, calls=True)
    )


def returned(scope: Scope, node: s.Expr) -> Return:
    function = scope.function
    if function is None:
        raise Fault(node, "`return` stands outside any function")
    is_told = s.is_empty(node) or isinstance(node, s.Tuple)
    known = function.result if is_told or isinstance(function.result, t.Map) else None
    value = values.plain(scope.check(node, known))
    declared = overridden(scope, function.name)
    is_stated = isinstance(declared, s.Function) and declared.result
    if function.result is None or not (function.recursive or is_stated):
        function.result = t.common(function.result or value.type, value.type) or function.result
    origin = _ONCE_RETURNED.get(value.origin, value.origin)
    function.origin = origin if function.origin in (None, origin) else "borrowed"
    assert function.result
    values.convert(value, function.result)
    return Return(value)


def bare_return(scope: Scope, node: s.Return) -> Return:
    if scope.function is None:
        raise Fault(node, "`return` stands outside any function")
    if scope.function.result != t.NOTHING:
        raise Fault(node, f"`{scope.function.name}` has a result, so `return` needs a value")
    return Return(Const(t.NOTHING, node.span, 0))


def _always_returns(body: Sequence[Stmt]) -> bool:
    last = body[-1] if body else None
    if isinstance(last, If):
        return _always_returns(last.then) and _always_returns(last.otherwise)
    if isinstance(last, While) and isinstance(last.test, Const) and last.test.value:
        return not any(isinstance(each, Jump) and each.kind == "break" for each in walk(last.body))
    return isinstance(last, Return)


def _call(function: Function, args: Sequence[Expr], span: Span) -> Expr:
    assert function.result
    return Call(function.result, span, function, args, origin=function.origin or "fresh")


def _inlined(scope: Scope, node: s.Function, function: Function, args: list[Expr], span: Span) -> Expr:
    """A one-line function in place of its call, so that the loops around it can see what it indexes."""
    inner, lets = scope.outermost(), list[Let]()
    for parameter, arg in zip(node.parameters, args, strict=True):
        exact = isinstance(arg, Var) and arg.type == arg.variable.type and not t.is_object(arg.type)
        held = arg if exact else values.hold(arg, lets)
        assert isinstance(held, Var)
        inner.variables[parameter.name] = held.variable
    assert not isinstance(node.body, s.Block)
    uses = len(scope.top.notes.uses)
    result = inner.value(node.body, function.result)
    del scope.top.notes.uses[uses:]  # here the parameters' names stand for the caller's variables
    return Block(result.type, span, lets, result, origin=result.origin)
