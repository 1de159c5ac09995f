"""How far a false condition is from true. A comparison of numbers tells; anything else is missed by 1."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from heurdsl.language import values
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import COMPARISONS, Block, Const, Expr, Op, Opcode, block, test, whole

_OPPOSITE = {
    Opcode.LESS: Opcode.AT_LEAST,
    Opcode.AT_MOST: Opcode.GREATER,
    Opcode.EQUAL: Opcode.UNEQUAL,
}
_OPPOSITE |= {b: a for a, b in _OPPOSITE.items()}
_STRICT = (Opcode.LESS, Opcode.GREATER)


def miss(false: Expr) -> Expr:
    """As a positive float, which never overflows."""
    return _distance(false, _float_gap, Const(t.FLOAT, false.span, 1.0)) or Const(t.FLOAT, false.span, 1.0)


def amount(false: Expr) -> Expr:
    """As a whole number, unless floats are compared."""
    return _distance(false, _exact_gap, whole(1, false.span)) or whole(1, false.span)


def _float_gap(false: Op) -> Expr:
    span = false.span
    least = 1e-9 if false.args[0].type == t.FLOAT else float(false.name in _STRICT)
    gap = Op(t.FLOAT, span, Opcode.APART, [values.convert(arg, t.FLOAT) for arg in false.args])
    return Op(t.FLOAT, span, Opcode.ADD, [gap, Const(t.FLOAT, span, max(least, 1e-300))])


def _exact_gap(false: Op) -> Expr:
    span, (a, b) = false.span, false.args
    if a.type == t.FLOAT:
        return _float_gap(false) if false.name in _STRICT else Op(t.FLOAT, span, Opcode.APART, [a, b])
    gap = Op(
        t.INT, span, Opcode.SUBTRACT, [b, a] if false.name in (Opcode.GREATER, Opcode.AT_LEAST) else [a, b]
    )
    if false.name == Opcode.EQUAL:
        return Op(t.INT, span, Opcode.ABS, [gap])
    return Op(t.INT, span, Opcode.ADD, [gap, whole(1, span)]) if false.name in _STRICT else gap


def _least(a: Expr, b: Expr, span: Span) -> Expr:
    both = values.unify([a, b])
    return Op(both[0].type, span, Opcode.MIN, both)


def _distance(false: Expr, gap: Callable[[Op], Expr], one: Expr) -> Expr | None:
    if isinstance(false, Block):
        inner = _distance(false.value, gap, one)
        return inner and block(false.body, inner)
    if not isinstance(false, Op):
        return None
    span, args = false.span, false.args
    if false.name == Opcode.NOT and isinstance(args[0], Op) and args[0].name in COMPARISONS:
        return _distance(test(_OPPOSITE[args[0].name], *args[0].args), gap, one)
    if false.name in COMPARISONS and false.name != Opcode.UNEQUAL and args[0].type in t.NUMBERS:
        return gap(false)
    if false.name == Opcode.IF:
        return values.either(
            args[0], _distance(args[1], gap, one) or one, _distance(args[2], gap, one) or one, span
        )
    if false.name not in (Opcode.OR, Opcode.AND):
        return None
    distances = [_distance(arg, gap, one) for arg in args]
    if not any(distances):
        return None
    if false.name == Opcode.OR:
        return reduce(lambda a, b: _least(a, b, span), [each for each in distances if each])
    result = distances[-1] or one  # only the first false part counts: it may guard the later ones
    for arg, distance in zip(args[-2::-1], distances[-2::-1], strict=True):
        result = values.either(arg, result, distance or one, span)
    return result
