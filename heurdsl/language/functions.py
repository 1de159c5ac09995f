"""Checks functions, once for each set of argument types that they are called with."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from pathlib import Path

from lark import Token

from heurdsl.base import limits
from heurdsl.language import expressions, habits, statements, syntax, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Node, Source, Span
from heurdsl.model.tree import Block, Call, Expr, Function, Let, Return, Var, Variable, walk

_INLINED_OPERATIONS = 200  # beyond this, functions that each use the last one twice would explode


@functools.cache
def _prelude(name: str) -> Node | None:
    """Only the functions that a spec uses are parsed."""
    text = Path(__file__).with_name("prelude.heur").read_text(encoding="utf-8")
    found = re.search(rf"^fn {re.escape(name)}\(.*?(?=^fn |\Z)", text, re.MULTILINE | re.DOTALL)
    return syntax.parse(Source(found[0], "prelude.heur"))[0] if found else None


def overridden(scope: Scope, name: str) -> Node | None:
    """A spec's own function wins over a built-in one, so that new built-ins break no spec."""
    return _prelude(str(name)) if scope.prelude_call else scope.top.declared(name, "fn", "record")


def no_keyword(name: Token) -> Fault:
    hint = habits.KEYWORDS.get(name, "give the arguments in order, without names")
    return Fault(name, f"`{name}=` cannot be used here", hint)


def count_arguments(name: str, args: Sequence[Node], least: int, most: int, span: Span) -> None:
    if not least <= len(args) <= most:
        for arg in args[most:]:
            if arg.data == "keyword" and parts(arg)[0] in habits.KEYWORDS:
                raise no_keyword(parts(arg)[0])
        amount = str(least) if least == most else f"{least} to {most}"
        raise Fault(span, f"`{name}` takes {amount} argument{'s' * (most != 1)}, not {len(args)}")


def prelude(scope: Scope, name: str, args: Sequence[Expr], span: Span) -> Expr:
    """Call a function of prelude.heur. Its arguments keep their owners, so it can change them."""
    node = _prelude(str(name))
    assert node
    parameters = [
        Variable(parts(parameter)[0], arg.type, origin="local" if arg.origin == "fresh" else arg.origin)
        for parameter, arg in zip(parts(parts(node)[1]), args, strict=True)
    ]
    function = Function(name, parameters)
    try:
        _check_body(Scope(scope.top, in_apply=True, function=function, prelude_call=span), node)
    except Fault as fault:
        raise Fault(span, fault.message, fault.hint) from None
    return _call(function, args, span)


def call(scope: Scope, node: Node, arg_nodes: list[Node], span: Span) -> Expr:
    name, declared, *_ = parts(node)
    count_arguments(name, arg_nodes, len(parts(declared)), len(parts(declared)), span)
    args = []
    for parameter, arg in zip(parts(declared), arg_nodes, strict=True):
        want = scope.top.type(parts(parameter)[1]) if parts(parameter)[1] else None
        args.append(expressions.value(scope, arg, want) if want else expressions.check(scope, arg))
        if args[-1].type == t.NOTHING:
            raise Fault(args[-1].span, "this gives no value")
    if scope.prelude_call:
        return prelude(scope, name, args, span)
    function = version(scope, node, tuple(arg.type for arg in args), span)
    return _inlined(scope, node, function, args, span) if function.inline else _call(function, args, span)


def version(scope: Scope, node: Node, types: tuple[t.Type, ...], span: Span) -> Function:
    top, (name, declared, result, body) = scope.top, parts(node)
    if (name, types) in top.functions:
        known = top.functions[name, types]
        if known is None:
            raise Fault(span, "")
        if known in top.checking:
            if not result:
                hint = f"state its result, as in `fn {name}(...) -> int`"
                raise Fault(span, f"`{name}` calls itself, so its type cannot be worked out", hint)
            known.recursive, known.origin = True, "borrowed"
        return known
    if len(top.functions) >= limits.FUNCTION_VERSIONS:
        raise Fault(span, f"more functions than the limit of {limits.FUNCTION_VERSIONS}")
    names = [parts(parameter)[0] for parameter in parts(declared)]
    if len(set(names)) < len(names):
        raise Fault(declared, f"`{name}` has two parameters of the same name")
    parameters = [Variable(str(n), type_, origin="borrowed") for n, type_ in zip(names, types, strict=True)]
    function = Function(str(name), parameters, top.type(result) if result else None)
    top.functions[name, types] = function
    top.checking.append(function)
    faults, sound = len(top.faults), False
    try:
        _check_body(Scope(top, function=function), node)
        sound = len(top.faults) == faults
    finally:
        top.checking.pop()
        top.functions[name, types] = function if sound else None
    if not sound:
        raise Fault(span, "")
    if function.recursive and len([*walk(function.body, calls=True)]) > limits.RECURSIVE_OPERATIONS:
        most = f"the limit of {limits.RECURSIVE_OPERATIONS:,}"
        raise Fault(name, f"`{name}` calls itself, and has more operations than {most}", "use a loop")
    nodes = [*walk(function.body)]
    is_leaf = not any(isinstance(each, Call) for each in nodes)
    function.inline = body.data != "block" and is_leaf and len(nodes) <= _INLINED_OPERATIONS
    return function


def _check_body(scope: Scope, node: Node) -> None:
    function, name, body = scope.function, parts(node)[0], parts(node)[3]
    assert function
    scope.variables = {parameter.name: parameter for parameter in function.parameters}
    faults = len(scope.top.faults)
    if body.data == "block":
        function.body = statements.check_block(scope, body)
    else:
        function.body = [statements.returned(scope, body)]
    if function.result is None and scope.prelude_call:
        function.result = t.NOTHING
    elif len(scope.top.faults) == faults and not statements.always_returns(function.body):
        hint = "end it with `return ...`; only `apply` can change the state"
        raise Fault(name, f"`{name}` can end without a result", hint)
    for each in walk(function.body):
        if isinstance(each, Return) and function.result:
            each.value = values.convert(each.value, function.result)
            if function.origin == "state" and each.value.origin != "state":  # converted, so a copy
                function.origin = "borrowed"


def _call(function: Function, args: Sequence[Expr], span: Span) -> Expr:
    assert function.result
    return Call(function.result, span, function, args, origin=function.origin or "fresh")


def _inlined(scope: Scope, node: Node, function: Function, args: list[Expr], span: Span) -> Expr:
    """A one-line function in place of its call, so that the loops around it can see what it indexes."""
    inner, lets = Scope(scope.top), list[Let]()
    for parameter, arg in zip(function.parameters, args, strict=True):
        exact = isinstance(arg, Var) and arg.type == arg.variable.type and not t.is_object(arg.type)
        held = arg if exact else values.hold(arg, lets)
        assert isinstance(held, Var)
        inner.variables[parameter.name] = held.variable
    result = expressions.value(inner, parts(node)[3], function.result)
    return Block(result.type, span, lets, result, origin=result.origin)
