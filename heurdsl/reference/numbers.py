"""The numeric primitives: Python's own operators, within 64 bits."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from heurdsl.model.faults import MATH
from heurdsl.model.spec import mix
from heurdsl.model.tree import FAR

_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "%": operator.mod},
    **{"//": operator.floordiv, "**": operator.pow, "<<": operator.lshift, ">>": operator.rshift},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, "offset": operator.add, "mix": mix},
    **{"neg": operator.neg, "not": operator.not_, "abs": abs, "min": min, "max": max, "float": float},
    **{"int": int, "floor": math.floor, "ceil": math.ceil, "round": round},
    **{name: getattr(math, name) for name in MATH},
    "apart": lambda a, b: abs(a - b) if abs(a - b) < FAR else FAR,
    "finite": lambda a: a if math.isfinite(a) else math.nan,
}


class Refused(Exception):
    """An operation has no result. The argument is a cause that `language.faults` has words for."""


def calculate(name: str, args: list[Any]) -> Any:
    if name in _COMPARISONS:
        return _COMPARISONS[name](*((isinstance(arg, str), arg) for arg in args))  # labels: numbers first
    if name in ("**", "<<", ">>") and isinstance(args[1], int):
        if args[1] < 0:
            raise Refused("negative")
        args = [args[0], min(args[1], 64 + args[1] % 2)]  # no other outcome, and no endless arithmetic
    try:
        result = _OPERATIONS[name](*args)
    except ZeroDivisionError:
        raise Refused("number" if name == "**" else "zero") from None
    except OverflowError:
        raise Refused("overflow" if name in ("int", "floor", "ceil", "round") else "number") from None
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
