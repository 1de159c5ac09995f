"""Numbers to IR, with Python's meaning and a check wherever a result could be wrong."""

from __future__ import annotations

import functools
import math

from heurdsl.model import types as t
from heurdsl.model.spec import MIX
from heurdsl.model.tree import FAR, Const, Expr, Op, Opcode
from heurdsl.native.builder import F64, I1, I64, Builder, Value, constant
from heurdsl.native.emitter import Emitter

_BASIC = {Opcode.ADD: "add", Opcode.SUBTRACT: "sub", Opcode.MULTIPLY: "mul", Opcode.DIVIDE: "div"}
_WRAPPING = {Opcode.BIT_AND: "and", Opcode.BIT_OR: "or", Opcode.BIT_XOR: "xor", Opcode.OFFSET: "add"}
_ROUNDING = {Opcode.FLOOR: "floor", Opcode.CEIL: "ceil", Opcode.ROUND: "rint", Opcode.INT: "trunc"}
_LEAST = -(1 << 63)
_MODEST = 1e200


class Arithmetic:
    """One operation, with its arguments evaluated. Each public method emits a family of opcodes."""

    def __init__(self, e: Emitter, node: Op) -> None:
        self.e, self.b, self.node, self.name = e, e.b, node, Opcode(node.name)
        self.args = [e.value(arg) for arg in node.args]
        self.x, self.y = self.args[0], self.args[-1]
        self.on_floats = self.x.type == F64
        right = node.args[-1]
        self.literal = right.value if isinstance(right, Const) and not isinstance(right.value, str) else None

    def basic(self) -> Value:
        if (self.node, 0) in self.e.proven:  # a loop's counter plus a little
            return self.b.op("add nuw nsw", self.x, self.y)
        if not self.on_floats:
            return self._without_overflow(_BASIC[self.name], self.x, self.y)
        if self.name == Opcode.DIVIDE:
            self._refuse_zero()
        result = self.b.op("f" + _BASIC[self.name], self.x, self.y)
        # A sum with a modest term is neither NaN nor a new infinity.
        modest = self.name in (Opcode.ADD, Opcode.SUBTRACT) and min(map(_size, self.node.args)) < _MODEST
        return result if modest or _size(self.node) < _MODEST else self._number(result)

    def floor_division(self) -> Value:
        b, x, y, remainder = self.b, self.x, self.y, self.name == Opcode.MODULO
        self._refuse_zero()
        if self.on_floats:
            return self._number(_float_division(b, x, y, remainder))
        if self.literal is not None and self.literal > 0:
            return self._signed_division(remainder)
        natural = functools.partial(b.op, "urem" if remainder else "udiv", x, y)
        signed = b.compare("<", b.op("or", x, y), 0)
        return b.choose(signed, I64, lambda: self._signed_division(remainder), natural, rarely=True)

    def _signed_division(self, remainder: bool) -> Value:
        b, x, y = self.b, self.x, self.y
        if self.literal is None or self.literal < 0:
            traps = b.op("and", b.compare("==", x, _LEAST), b.compare("==", y, -1))
            if not remainder:
                self._refuse(traps, "overflow")
            x = b.select(traps, 0, x)
        rest = b.op("srem", x, y)
        rounds_up = b.op("and", b.compare("!=", rest, 0), b.compare("<", b.op("xor", rest, y), 0))
        if remainder:
            return b.select(rounds_up, b.op("add", rest, y), rest)
        return b.op("sub", b.op("sdiv", x, y), b.bits(rounds_up))

    def power(self) -> Value:
        b, x, y = self.b, self.x, self.y
        if self.on_floats:
            return self.function("pow")
        if self.literal == 2:
            return self._without_overflow("mul", x, x)
        self._refuse(b.compare("<", y, 0), "negative")
        # The wrapped result is right unless it is far from the estimate in floats.
        result = b.call(I64, "@heurdsl.power", x, y)
        base, exponent = _magnitude(b, b.cast("sitofp", x, F64)), b.cast("sitofp", y, F64)
        size = b.plain_call(F64, "@llvm.pow.f64", base, exponent)
        negative = b.op("and", b.compare("<", x, 0), b.compare("==", b.op("and", y, 1), 1))
        estimate = b.select(negative, b.emit(F64, f"fneg {size}"), size)
        error = _magnitude(b, b.op("fsub", estimate, b.cast("sitofp", result, F64)))
        self._refuse(b.compare(">", error, 1e18), "overflow")
        return result

    def shift(self) -> Value:
        b, x, y = self.b, self.x, self.y
        self._refuse(b.compare("<", y, 0), "negative")
        amount = b.plain_call(I64, "@llvm.smin.i64", y, 63)
        if self.name == Opcode.SHIFT_RIGHT:
            return b.op("ashr", x, amount)
        shifted = b.op("shl", x, amount)
        lost = b.op("or", b.compare("!=", b.op("ashr", shifted, amount), x), b.compare(">", y, 63))
        self._refuse(b.op("and", lost, b.compare("!=", x, 0)), "overflow")
        return shifted

    def wrapping(self) -> Value:
        if self.name == Opcode.MIX:
            return self.b.op("add", self.b.op("mul", self.x, MIX), self.y)
        return self.b.op(_WRAPPING[self.name], self.x, self.y)

    def sign(self) -> Value:
        b, x, negate = self.b, self.x, self.name == Opcode.NEGATE
        if self.on_floats:
            return b.emit(F64, f"fneg {x}") if negate else _magnitude(b, x)
        negated = self._without_overflow("sub", constant(0), x)
        return negated if negate else b.select(b.compare("<", x, 0), negated, x)

    def extreme(self) -> Value:
        better = self.b.compare("<" if self.name == Opcode.MIN else ">", self.y, self.x)
        return self.b.select(better, self.y, self.x)

    def conversion(self) -> Value:
        b = self.b
        if self.name == Opcode.FLOAT:
            return b.cast("sitofp", self.x, F64)
        if not self.on_floats:
            return b.bits(self.x)
        rounded = b.plain_call(F64, f"@llvm.{_ROUNDING[self.name]}.f64", self.x)
        outside = b.op("or", b.compare("<", rounded, -(2.0**63)), b.compare(">=", rounded, 2.0**63))
        self._refuse(outside, "overflow")
        return b.cast("fptosi", rounded, I64)

    def function(self, intrinsic: str) -> Value:
        return self._number(self.b.plain_call(F64, f"@llvm.{intrinsic}.f64", *self.args))

    def apart(self) -> Value:
        gap = _magnitude(self.b, self.b.op("fsub", self.x, self.y))
        return self.b.select(self.b.compare("<", gap, FAR), gap, FAR)

    def finite(self) -> Value:
        self._refuse(self.b.negation(_is_finite(self.b, self.x)), "number")
        return self.x

    def _refuse(self, bad: Value, cause: str) -> None:
        shown = ((value, t.FLOAT if value.type == F64 else t.INT) for value in self.args)
        self.e.fail_if(bad, self.node, cause, *shown)

    def _refuse_zero(self) -> None:
        if not self.literal and (self.node, 1) not in self.e.proven:
            self._refuse(self.b.compare("==", self.y, 0.0 if self.on_floats else 0), "zero")

    def _without_overflow(self, instruction: str, x: Value, y: Value) -> Value:
        both = self.b.plain_call("{i64, i1}", f"@llvm.s{instruction}.with.overflow.i64", x, y)
        self._refuse(self.b.extract(both, 1, I1), "overflow")
        return self.b.extract(both, 0, I64)

    def _number(self, result: Value) -> Value:
        """Refuse NaN, and infinity that does not come from infinity."""
        b = self.b
        zero = b.op("fsub", result, result)  # or NaN: the shortest test on a CPU
        with b.when(b.compare("!=", zero, zero), rarely=True):
            from_finite = b.op("and", _is_finite(b, self.x), _is_finite(b, self.y))
            self._refuse(b.op("or", b.compare("!=", result, result), from_finite), "number")
        return result


def _magnitude(b: Builder, x: Value) -> Value:
    return b.plain_call(F64, "@llvm.fabs.f64", x)


def _is_finite(b: Builder, x: Value) -> Value:
    return b.compare("<", _magnitude(b, x), math.inf)


def _size(node: Expr, depth: int = 8) -> float:
    """A bound on the magnitude of a float, from its form alone."""
    match node:
        case Const(value=float(value) | int(value)):
            return abs(value)
        case Op(name=Opcode.FLOAT):
            return 2.0**63
        case Op(name=Opcode.ADD | Opcode.SUBTRACT | Opcode.MULTIPLY, args=[x, y]) if depth:
            a, b = _size(x, depth - 1), _size(y, depth - 1)
            return math.inf if max(a, b) > _MODEST else a * b if node.name == Opcode.MULTIPLY else a + b
        case Op(name=Opcode.DIVIDE, args=[x, Op(name=Opcode.FLOAT)]) if depth:
            return _size(x, depth - 1)
        case Op(name=Opcode.DIVIDE, args=[x, Const(value=float(by))]) if depth and abs(by) >= 1:
            return _size(x, depth - 1)
    return math.inf


def _float_division(b: Builder, x: Value, y: Value, remainder: bool) -> Value:
    rest = b.op("frem", x, y)
    differ = b.op("xor", b.compare("<", rest, 0.0), b.compare("<", y, 0.0))
    rounds_up = b.op("and", b.compare("!=", rest, 0.0), differ)
    if remainder:
        return b.plain_call(F64, "@llvm.copysign.f64", b.select(rounds_up, b.op("fadd", rest, y), rest), y)
    quotient = b.op("fsub", b.op("fdiv", b.op("fsub", x, rest), y), b.select(rounds_up, 1.0, 0.0))
    whole = b.plain_call(F64, "@llvm.floor.f64", quotient)
    whole = b.select(b.compare(">", b.op("fsub", quotient, whole), 0.5), b.op("fadd", whole, 1.0), whole)
    return b.plain_call(F64, "@llvm.copysign.f64", whole, b.op("fdiv", x, y))
