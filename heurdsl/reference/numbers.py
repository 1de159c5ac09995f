"""The numeric primitives: Python's own operators, within 64 bits."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from heurdsl.model.faults import MATH
from heurdsl.model.spec import mix
from heurdsl.model.tree import FAR, Opcode

_COMPARISONS = {
    Opcode.LESS: operator.lt,
    Opcode.AT_MOST: operator.le,
    Opcode.GREATER: operator.gt,
    Opcode.AT_LEAST: operator.ge,
    Opcode.EQUAL: operator.eq,
    Opcode.UNEQUAL: operator.ne,
}
_ROUNDING: dict[Opcode, Callable[..., Any]] = {
    Opcode.INT: int,
    Opcode.FLOOR: math.floor,
    Opcode.CEIL: math.ceil,
    Opcode.ROUND: round,
}
_OPERATIONS: dict[Opcode, Callable[..., Any]] = {
    Opcode.ADD: operator.add,
    Opcode.SUBTRACT: operator.sub,
    Opcode.MULTIPLY: operator.mul,
    Opcode.DIVIDE: operator.truediv,
    Opcode.FLOOR_DIVIDE: operator.floordiv,
    Opcode.MODULO: operator.mod,
    Opcode.POWER: operator.pow,
    Opcode.SHIFT_LEFT: operator.lshift,
    Opcode.SHIFT_RIGHT: operator.rshift,
    Opcode.BIT_AND: operator.and_,
    Opcode.BIT_OR: operator.or_,
    Opcode.BIT_XOR: operator.xor,
    Opcode.NEGATE: operator.neg,
    Opcode.NOT: operator.not_,
    Opcode.ABS: abs,
    Opcode.MIN: min,
    Opcode.MAX: max,
    Opcode.FLOAT: float,
    Opcode.OFFSET: operator.add,
    Opcode.MIX: mix,
    Opcode.APART: lambda a, b: abs(a - b) if abs(a - b) < FAR else FAR,
    Opcode.FINITE: lambda a: a if math.isfinite(a) else math.nan,
    **_ROUNDING,
    **{name: getattr(math, name) for name in MATH},
}


class Refused(Exception):
    """An operation has no result. The argument is a cause that `model.faults` has words for."""


def calculate(name: Opcode, args: list[Any]) -> Any:
    if name in _COMPARISONS:
        return _COMPARISONS[name](*((isinstance(arg, str), arg) for arg in args))  # labels: numbers first
    if name in (Opcode.POWER, Opcode.SHIFT_LEFT, Opcode.SHIFT_RIGHT) and isinstance(args[1], int):
        if args[1] < 0:
            raise Refused("negative")
        args = [args[0], min(args[1], 64 + args[1] % 2)]  # no other outcome, and no endless arithmetic
    try:
        result = _OPERATIONS[name](*args)
    except ZeroDivisionError:
        raise Refused("number" if name == Opcode.POWER else "zero") from None
    except OverflowError:
        raise Refused("overflow" if name in _ROUNDING else "number") from None
    except ValueError:
        raise Refused("number") from None
    if isinstance(result, int):
        if not -(1 << 63) <= result < 1 << 63:
            raise Refused("overflow")
    elif (
        isinstance(result, complex)
        or math.isnan(result)
        or (math.isinf(result) and all(map(math.isfinite, args)))
    ):
        raise Refused("number")
    return result
