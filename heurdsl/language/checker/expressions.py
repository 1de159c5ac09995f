"""Checks expressions."""

from __future__ import annotations

import math
from typing import assert_never

from heurdsl.base.errors import did_you_mean
from heurdsl.language import hints, values
from heurdsl.language.checker import calls, functions, literals, loops, operators, parts
from heurdsl.language.checker.scope import Scope, Want
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Const, Expr, Let, Op, Opcode, block, var

_CONSTANTS = {"inf": (t.FLOAT, math.inf), "pi": (t.FLOAT, math.pi), "none": (t.NONE, t.ABSENT)}
BUILT_IN_VALUES = ("step", "penalty", *_CONSTANTS)


def check(scope: Scope, node: s.Expr, want: Want) -> Expr:
    span, inside = scope.span(node), want and t.required(want)
    match node:
        case s.Literal():
            return literals.constant(scope, node)
        case s.Name():
            return _name(scope, node.word, span)
        case s.Binary():
            a = scope.check(
                node.left, inside if isinstance(inside, t.List) and node.operator != "*" else None
            )
            b = scope.check(node.right, a.type if s.is_empty(node.right) else None)
            return operators.binary(scope, str(node.operator), a, b, span)
        case s.Unary():
            return operators.unary(node.operator, scope.check(node.operand), span)
        case s.Logic():
            return _logic(scope, node, want)
        case s.Compare():
            return _chain(scope, scope.check(node.operands[0]), node.operators, node.operands[1:], span)
        case s.Choice():
            return _choice(scope, node, want)
        case s.Attribute():
            return parts.attribute(scope, node)
        case s.Index():
            return parts.index(scope, node)
        case s.Call():
            return calls.check(scope, node, inside)
        case s.Tuple():
            return literals.tuple_of(scope, node, inside)
        case s.Items():
            return literals.items(scope, node, inside)
        case s.Pairs():
            return literals.pairs(scope, node, inside)
        case s.Comprehension():
            return literals.comprehension(scope, node, inside)
        case s.MapComprehension():
            return literals.map_comprehension(scope, node, inside)
        case s.Generator():
            levels, item, _ = loops.generator(scope, node)
            return loops.collect(scope, levels, item, False, span)
        case s.Keyword():
            raise functions.no_keyword(node.name)
        case s.Slice():
            raise Fault(node, "the key of a map cannot be a slice")
    assert_never(node)


def _name(scope: Scope, name: s.Word, span: Span) -> Expr:
    if variable := scope.lookup(name):
        return var(variable, span)
    if name in _CONSTANTS:
        return Const(_CONSTANTS[name][0], span, _CONSTANTS[name][1])
    if functions.overridden(scope, name) or name in calls.BUILT_IN:
        raise Fault(span, f"`{name}` must be called", f"write `{name}(...)`")
    known = [*scope.visible(), *scope.top.declarations, "step", *["penalty"] * bool(scope.top.soft_rules)]
    hint = hints.NAMES.get(name) or hints.constant(name) or did_you_mean(name, known)
    if name not in hints.NAMES and scope.top.model.source.text[: span.start].rstrip(" ").endswith("//"):
        hint = did_you_mean(name, known) or hints.SYNTAX["//"]
    raise scope.undefined(name, hint)


def _logic(scope: Scope, node: s.Logic, want: Want) -> Expr:
    name, operands = node.operator, [scope.check(operand, t.BOOL) for operand in node.operands]
    for operand in operands:
        if operand.type != t.BOOL and want != t.BOOL and name != "not":
            message = f"`{name}` joins conditions, but this is {t.described(operand.type)}"
            raise Fault(operand.span, message, "compare it, or write `a if condition else b`")
    return Op(t.BOOL, scope.span(node), Opcode(name), [values.truth(operand) for operand in operands])


def _chain(scope: Scope, left: Expr, names: list[str], rest: list[s.Expr], span: Span) -> Expr:
    right = scope.check(rest[0], left.type if s.is_empty(rest[0]) else None)
    if len(rest) == 1:
        return operators.compare(scope, names[0], left, right, span)
    lets: list[Let] = []
    left, right = values.simple(left, lets), values.simple(right, lets)
    links = [
        operators.compare(scope, names[0], left, right, span),
        _chain(scope, right, names[1:], rest[1:], span),
    ]
    return block(lets, Op(t.BOOL, span, Opcode.AND, links))


def _choice(scope: Scope, node: s.Choice, want: Want) -> Expr:
    if s.is_empty(node.yes):
        b = scope.check(node.no, want)
        a = scope.check(node.yes, want if b.type == t.NONE else b.type)
    else:
        a = scope.check(node.yes, want)
        b = scope.check(node.no, a.type if s.is_empty(node.no) and a.type != t.NONE else want)
    return values.either(scope.condition(node.test), a, b, scope.span(node))
