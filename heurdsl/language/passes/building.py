"""Shorthand for the trees that passes write, and copying a tree with some parts changed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import assert_never

from heurdsl.base.stack import with_room
from heurdsl.model import types as t
from heurdsl.model.tree import (
    Assign,
    Block,
    Call,
    Const,
    Expr,
    For,
    Function,
    If,
    Jump,
    Let,
    Op,
    Opcode,
    Return,
    Stmt,
    Var,
    Variable,
    While,
    test,
    walk,
    whole,
)


def arithmetic(name: Opcode, a: Expr, b: Expr | int) -> Op:
    return Op(t.INT, a.span, name, [a, whole(b, a.span) if isinstance(b, int) else b])


def compared(name: Opcode, a: Expr, b: Expr | int) -> Op:
    return test(name, a, whole(b, a.span) if isinstance(b, int) else b)


def is_below(index: Expr, size: Expr) -> Op:
    return test(Opcode.AND, compared(Opcode.AT_LEAST, index, 0), compared(Opcode.LESS, index, size))


def seldom(value: Expr) -> Call:
    """A value that reads no local variable, in a function that is quick to compile rather than to run."""
    return Call(value.type, value.span, Function("", [], value.type, [Return(value)], seldom=True), [])


def free_variables(nodes: Sequence[Stmt]) -> set[Variable]:
    """What these read without giving it a value themselves."""
    read, bound = set[Variable](), set[Variable]()
    for node in walk(nodes, calls=True):
        match node:
            case Var():
                read.add(node.variable)
            case Let(variable) | For(variable):
                bound.add(variable)
            case Call():
                bound.update(node.function.parameters)
    return read - bound


def rewritten(node: Expr, change: Callable[[Expr], Expr | None]) -> Expr:
    """`node` with each outermost expression for which `change` has an answer replaced by it."""

    def expression(each: Expr) -> Expr:
        return change(each) or with_room(rebuilt, each, expression, body)

    def body(nodes: Sequence[Stmt]) -> list[Stmt]:
        return [
            expression(each) if isinstance(each, Expr) else rebuilt_statement(each, expression, body)
            for each in nodes
        ]

    return expression(node)


Expression = Callable[[Expr], Expr]
Body = Callable[[Sequence[Stmt]], list[Stmt]]


def rebuilt(node: Expr, expression: Expression, body: Body) -> Expr:
    """`node` with its children changed, or `node` itself if none is."""
    if isinstance(node, Op | Call):
        args = [*map(expression, node.args)]
        return node if args == list(node.args) else replace(node, args=args)
    if isinstance(node, Block):
        statements, value = body(node.body), expression(node.value)
        if statements != list(node.body) or value is not node.value:
            return Block(node.type, node.span, statements, value, origin=node.origin)
    else:
        assert isinstance(node, Const | Var)
    return node


def rebuilt_statement(node: Stmt, expression: Expression, body: Body) -> Stmt:
    new: Stmt
    match node:
        case Let() | Return():
            new = replace(node, value=expression(node.value))
        case Assign():
            new = Assign(value=expression(node.value), target=expression(node.target))
        case If():
            new = If(expression(node.test), body(node.then), body(node.otherwise))
        case For():
            new = For(node.index, expression(node.count), body(node.body))
        case While():
            new = replace(node, test=expression(node.test), body=body(node.body))
        case Jump():
            return node
        case Expr():
            return expression(node)
        case _:
            assert_never(node)
    return node if _parts(new) == _parts(node) else new


def _parts(node: Stmt) -> list[object]:
    return [list(each) if isinstance(each, tuple) else each for each in vars(node).values()]
