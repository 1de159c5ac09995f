"""Sends each statement, expression and operation to the code that emits it."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import assert_never

from heurdsl.base import limits
from heurdsl.model import types as t
from heurdsl.model.tree import (
    Assign,
    Attempt,
    Block,
    Call,
    Const,
    Expr,
    For,
    If,
    Jump,
    Let,
    Op,
    Opcode,
    Return,
    Stmt,
    Var,
    While,
    walk,
    whole,
)
from heurdsl.native import loops, matrices, objects, temporaries
from heurdsl.native.arithmetic import Arithmetic
from heurdsl.native.builder import I64, NOTHING, PTR, VOID, Value, constant
from heurdsl.native.emitter import Emitter
from heurdsl.native.layout import llvm_type


class Dispatcher(Emitter):
    def _statement(self, node: Stmt) -> None:
        b = self.b
        match node:
            case Let(variable, value):
                self.set(variable, self.value(value))
                if (
                    not variable.name
                    and isinstance(value, Op)
                    and value.name == Opcode.LIST
                    and not value.args
                ):
                    self.collecting.add(variable)
            case Assign(Var(variable=variable), value):
                self.set(variable, self.value(value))
                self.changed(variable)
            case Assign():
                assert isinstance(node.target, Op)
                b.store(self.value(node.value), *objects.place(self, node.target))
                self.changed(None)
            case If() if tally := _without_branch(node):
                self._statement(tally)
            case If(test, then, otherwise):
                b.either(self.value(test), lambda: self.run(then), lambda: self.run(otherwise))
            case For():
                loops.emit_for(self, node)
            case While():
                loops.emit_while(self, node)
            case Jump(kind):
                b.go(b.loops[-1][kind == "break"])
            case Return(value):
                b.give(None if value.type == t.NOTHING else self.value(value))
            case Expr():
                self.value(node)
            case _:
                assert_never(node)

    def _value(self, node: Expr) -> Value:
        match node:
            case Const():
                return self._constant(node)
            case Var():
                return self.get(node.variable)
            case Block():
                with temporaries.freed(self, [node], unless=t.is_object(node.type)):
                    self.run(node.body)
                    return self.value(node.value)
            case Attempt():
                with temporaries.freed(self, [node]):
                    return self._attempt(node)
            case Call():
                with temporaries.freed(self, [node], unless=t.is_object(node.type)):
                    return self._call(node)
        assert isinstance(node, Op)
        return self._operation(node)

    def _constant(self, node: Const) -> Value:
        if isinstance(node.value, str):
            return self.fixed(I64, node.value)
        if llvm_type(node.type) == PTR:
            return Value(PTR, "null")
        type_ = t.held_as(node.type)
        if type_ == t.FLOAT:
            return constant(float(node.value))
        return constant(bool(node.value) if type_ == t.BOOL else int(node.value))

    def _call(self, node: Call) -> Value:
        b, args = self.b, [self.value(arg) for arg in node.args]
        name = self.unit.function(node.function)
        if not node.function.recursive:
            return b.call(llvm_type(node.type), name, self.machine, *args)
        depth = self.read("depth")
        self.fail_if(b.compare(">=", depth, limits.RECURSION), node, "recursion")
        self.write("depth", b.op("add", depth, 1))
        value, failed = b.attempt(llvm_type(node.type), name, self.machine, *args)
        self.write("depth", depth)
        b.leave_if(failed, "failed", rarely=True)
        return value

    def _attempt(self, node: Attempt) -> Value:
        b, args = self.b, [self.value(arg) for arg in node.args]
        loops_inside = any(isinstance(each, For | While) for each in walk(node.function.body))
        name = self.unit.function(node.function, "" if loops_inside or self.cold else "alwaysinline")
        _, failed = b.attempt(VOID, name, self.machine, *args)
        with b.when(failed, rarely=True):
            b.leave_if(b.compare("<=", self.read("fault"), 0), "failed")
        return b.negation(failed)

    def _operation(self, node: Op) -> Value:
        b, later = self.b, [functools.partial(self.value, arg) for arg in node.args]
        name = Opcode(node.name)
        match name:
            case Opcode.ADD | Opcode.SUBTRACT | Opcode.MULTIPLY | Opcode.DIVIDE:
                return Arithmetic(self, node).basic()
            case Opcode.FLOOR_DIVIDE | Opcode.MODULO:
                return Arithmetic(self, node).floor_division()
            case Opcode.POWER:
                return Arithmetic(self, node).power()
            case Opcode.SHIFT_LEFT | Opcode.SHIFT_RIGHT:
                return Arithmetic(self, node).shift()
            case Opcode.BIT_AND | Opcode.BIT_OR | Opcode.BIT_XOR | Opcode.OFFSET | Opcode.MIX:
                return Arithmetic(self, node).wrapping()
            case Opcode.NEGATE | Opcode.ABS:
                return Arithmetic(self, node).sign()
            case Opcode.MIN | Opcode.MAX:
                return Arithmetic(self, node).extreme()
            case Opcode.FLOAT | Opcode.INT | Opcode.FLOOR | Opcode.CEIL | Opcode.ROUND:
                return Arithmetic(self, node).conversion()
            case Opcode.SQRT | Opcode.EXP | Opcode.LOG | Opcode.SIN | Opcode.COS | Opcode.TAN:
                return Arithmetic(self, node).function(name.value)
            case Opcode.ASIN | Opcode.ACOS | Opcode.ATAN | Opcode.ATAN2:
                return Arithmetic(self, node).function(name.value)
            case Opcode.APART:
                return Arithmetic(self, node).apart()
            case Opcode.FINITE:
                return Arithmetic(self, node).finite()
            case Opcode.LESS | Opcode.AT_MOST | Opcode.GREATER | Opcode.AT_LEAST:
                return b.compare(name.value, later[0](), later[1]())
            case Opcode.EQUAL | Opcode.UNEQUAL:
                return b.compare(name.value, later[0](), later[1]())
            case Opcode.NOT:
                return b.negation(later[0]())
            case Opcode.AND | Opcode.OR:
                return b.short_circuit(name == Opcode.OR, later)
            case Opcode.IF:
                return b.choose(later[0](), llvm_type(node.type), later[1], later[2])
            case Opcode.MAKE:
                return objects.make(self, node)
            case Opcode.FIELD | Opcode.INDEX | Opcode.ITEM:
                return objects.load(self, node)
            case Opcode.ROW:
                return objects.row(self, node)
            case Opcode.COLUMN:
                return objects.column(self, node)
            case Opcode.CELL:
                return matrices.cell(self, node)
            case Opcode.EXTENT:
                return matrices.extent(self, later[0](), node.number)
            case Opcode.LIST:
                return objects.new_list(self, node)
            case Opcode.FILL:
                return objects.fill(self, node)
            case Opcode.LEN:
                return objects.header(self, later[0](), "size", node.args[0])
            case Opcode.APPEND:
                return objects.append(self, node)
            case Opcode.INSERT:
                return objects.insert(self, node)
            case Opcode.POP:
                return objects.pop(self, node)
            case Opcode.CLEAR:
                return objects.resize(self, later[0](), 0)
            case Opcode.MARK:
                return objects.mark(self, node)
            case Opcode.SAME:
                return later[0]()
            case Opcode.COPY:
                return objects.copy(self, node)
            case Opcode.FAIL:
                self.fail_if(
                    constant(True), node, "fail", *((self.value(arg), arg.type) for arg in node.args)
                )
                return NOTHING
            case _:
                assert_never(name)


def _without_branch(node: If) -> Assign | None:
    """`if test { count += 1 }` as `count += 1 if test else 0`, since a CPU seldom predicts such a test."""
    match node:
        case If(
            test, [Assign(Var() as total, Op(name=Opcode.ADD, args=[Var() as old, Const() as by]) as add)], []
        ):
            is_pure = not any(isinstance(each, Call) for each in walk([test]))
            if is_pure and old.variable is total.variable and add.type in t.WHOLE:
                addend = Op(by.type, by.span, Opcode.IF, [test, by, whole(0, by.span)])
                return Assign(total, replace(add, args=[old, addend]))
    return None
