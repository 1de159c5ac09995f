"""Numbers to IR, with Python's meaning and a check wherever a result could be wrong."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from heurdsl.model import types as t
from heurdsl.model.spec import MIX
from heurdsl.model.tree import COMPARISONS, FAR, Const, Expr, Op
from heurdsl.native.builder import F64, I1, I64, Builder, Value, constant

if TYPE_CHECKING:
    from heurdsl.native.emitter import Emitter

_CHECKED = {"+": "sadd", "-": "ssub", "*": "smul"}
_BITWISE = {"&": "and", "|": "or", "^": "xor", "offset": "add"}
_FLOAT = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_ROUNDING = {"floor": "floor", "ceil": "ceil", "round": "rint", "int": "trunc"}
_LEAST = -(1 << 63)


def emit(e: Emitter, node: Op, args: list[Value]) -> Value:
    b, name = e.b, node.name
    if name in COMPARISONS:
        return b.compare(name, args[0], args[1])
    if name in ("min", "max"):
        return b.select(b.compare("<" if name == "min" else ">", args[1], args[0]), args[1], args[0])
    if name == "same":
        return args[0]
    if name == "not":
        return b.negation(args[0])
    if name == "float":
        return b.cast("sitofp", args[0], F64)
    if args[0].type == I1:
        return b.bits(args[0])
    return (_on_floats if args[0].type == F64 else _on_ints)(_Checks(e, node, args), b, name, *args)


class _Checks:
    def __init__(self, e: Emitter, node: Op, args: list[Value]) -> None:
        self.e, self.node = e, node
        self.shown = [(value, t.FLOAT if value.type == F64 else t.INT) for value in args]
        right = node.args[-1]
        self.right = right.value if isinstance(right, Const) and not isinstance(right.value, str) else None

    def __call__(self, bad: Value, cause: str) -> None:
        self.e.fail_if(bad, self.node, cause, *self.shown)


def _on_ints(refuse: _Checks, b: Builder, name: str, x: Value, y: Value = constant(0)) -> Value:  # noqa: B008
    if name in _BITWISE:
        return b.op(_BITWISE[name], x, y)
    if name == "mix":
        return b.op("add", b.op("mul", x, MIX), y)
    if name in _CHECKED:
        both = b.plain_call("{i64, i1}", f"@llvm.{_CHECKED[name]}.with.overflow.i64", x, y)
        refuse(b.extract(both, 1, I1), "overflow")
        return b.extract(both, 0, I64)
    if name in ("neg", "abs"):
        refuse(b.compare("==", x, _LEAST), "overflow")
        negated = b.op("sub", 0, x)
        return negated if name == "neg" else b.select(b.compare("<", x, 0), negated, x)
    if name in ("//", "%"):
        return _floor_division(refuse, b, name, x, y)
    refuse(b.compare("<", y, 0), "negative")
    if name == "**":
        return _power(refuse, b, x, y)
    amount = b.plain_call(I64, "@llvm.smin.i64", y, 63)
    if name == ">>":
        return b.op("ashr", x, amount)
    shifted = b.op("shl", x, amount)
    lost = b.op("or", b.compare("!=", b.op("ashr", shifted, amount), x), b.compare(">", y, 63))
    refuse(b.op("and", lost, b.compare("!=", x, 0)), "overflow")
    return shifted


def _floor_division(refuse: _Checks, b: Builder, name: str, x: Value, y: Value) -> Value:
    if refuse.right is None or refuse.right <= 0:
        refuse(b.compare("==", y, 0), "zero")
        traps = b.op("and", b.compare("==", x, _LEAST), b.compare("==", y, -1))
        if name == "//":
            refuse(traps, "overflow")
        x = b.select(traps, 0, x)
    rest = b.op("srem", x, y)
    rounds_up = b.op("and", b.compare("!=", rest, 0), b.compare("<", b.op("xor", rest, y), 0))
    if name == "%":
        return b.select(rounds_up, b.op("add", rest, y), rest)
    return b.op("sub", b.op("sdiv", x, y), b.bits(rounds_up))


def _power(refuse: _Checks, b: Builder, x: Value, y: Value) -> Value:
    if refuse.right == 2:
        return _on_ints(refuse, b, "*", x, x)
    # The wrapped result is right unless it is far from the estimate in floats.
    result = b.call(I64, "@heurdsl.power", x, y)
    size = b.plain_call(
        F64, "@llvm.pow.f64", _magnitude(b, b.cast("sitofp", x, F64)), b.cast("sitofp", y, F64)
    )
    negative = b.op("and", b.compare("<", x, 0), b.compare("==", b.op("and", y, 1), 1))
    estimate = b.select(negative, b.emit(F64, f"fneg {size}"), size)
    error = _magnitude(b, b.op("fsub", estimate, b.cast("sitofp", result, F64)))
    refuse(b.compare(">", error, 1e18), "overflow")
    return result


def _magnitude(b: Builder, x: Value) -> Value:
    return b.plain_call(F64, "@llvm.fabs.f64", x)


def _is_finite(b: Builder, x: Value) -> Value:
    return b.compare("<", _magnitude(b, x), math.inf)


def _on_floats(refuse: _Checks, b: Builder, name: str, *args: Value) -> Value:
    x, y = args[0], args[-1]
    if name == "neg":
        return b.emit(F64, f"fneg {x}")
    if name == "abs":
        return _magnitude(b, x)
    if name == "apart":
        gap = _magnitude(b, b.op("fsub", x, y))
        return b.select(b.compare("<", gap, FAR), gap, FAR)
    if name == "finite":
        refuse(b.negation(_is_finite(b, x)), "number")
        return x
    if name in _ROUNDING:
        rounded = b.plain_call(F64, f"@llvm.{_ROUNDING[name]}.f64", x)
        refuse(b.op("or", b.compare("<", rounded, -(2.0**63)), b.compare(">=", rounded, 2.0**63)), "overflow")
        return b.cast("fptosi", rounded, I64)
    if name in ("/", "//", "%") and not refuse.right:
        refuse(b.compare("==", y, 0.0), "zero")
    if name in _FLOAT:
        result = b.op(_FLOAT[name], x, y)
        if name in "+-" and any(map(_is_modest, refuse.node.args)):
            return result
    elif name in ("//", "%"):
        result = _float_division(b, name, x, y)
    else:
        result = b.plain_call(F64, f"@llvm.{'pow' if name == '**' else name}.f64", *args)
    with b.when(b.negation(_is_finite(b, result)), rarely=True):  # infinity may only come from infinity
        refuse(
            b.op("or", b.compare("!=", result, result), b.op("and", _is_finite(b, x), _is_finite(b, y))),
            "number",
        )
    return result


def _is_modest(node: Expr) -> bool:
    """Adding such a number to any float gives neither NaN nor a new infinity."""
    if isinstance(node, Const):
        return abs(float(node.value)) < 1e200
    return isinstance(node, Op) and node.name == "float"


def _float_division(b: Builder, name: str, x: Value, y: Value) -> Value:
    rest = b.op("frem", x, y)
    differ = b.op("xor", b.compare("<", rest, 0.0), b.compare("<", y, 0.0))
    rounds_up = b.op("and", b.compare("!=", rest, 0.0), differ)
    if name == "%":
        return b.plain_call(F64, "@llvm.copysign.f64", b.select(rounds_up, b.op("fadd", rest, y), rest), y)
    quotient = b.op("fsub", b.op("fdiv", b.op("fsub", x, rest), y), b.select(rounds_up, 1.0, 0.0))
    whole = b.plain_call(F64, "@llvm.floor.f64", quotient)
    whole = b.select(b.compare(">", b.op("fsub", quotient, whole), 0.5), b.op("fadd", whole, 1.0), whole)
    return b.plain_call(F64, "@llvm.copysign.f64", whole, b.op("fdiv", x, y))
