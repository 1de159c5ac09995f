"""The types of Python's operators, and their reduction to primitives."""

from __future__ import annotations

from functools import reduce

from heurdsl.language import values
from heurdsl.language.checker import functions, maps
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Const, Expr, Let, Op, Opcode, block, test, whole

_SET_OPERATORS = {"|": "union", "&": "intersection", "-": "difference", "^": "symmetric_difference"}


def binary(scope: Scope, name: str, a: Expr, b: Expr, span: Span) -> Expr:
    a, b = values.present(a), values.present(b)
    if isinstance(a.type, t.List) or isinstance(b.type, t.List):
        return _on_lists(scope, name, a, b, span)
    if name in ("&", "|", "^") and a.type == b.type == t.BOOL:
        return values.truth(binary(scope, name, values.number(a), b, span))
    a, b = values.number(a), values.number(b)
    if name in ("&", "|", "^", "<<", ">>"):
        return Op(t.INT, span, Opcode(name), [values.convert(a, t.INT), values.convert(b, t.INT)])
    negative_power = name == "**" and isinstance(b, Const) and float(b.value) < 0
    if name == "/" or negative_power or t.FLOAT in (a.type, b.type):
        return Op(t.FLOAT, span, Opcode(name), [values.convert(a, t.FLOAT), values.convert(b, t.FLOAT)])
    return Op(_unit(name, a.type, b.type), span, Opcode(name), [a, b])


def _unit(name: str, a: t.Type, b: t.Type) -> t.Type:
    """Which results print as clock times, and which as durations."""
    if name == "-" and a == b == t.TIME:
        return t.DURATION
    if name in ("+", "-", "%"):
        return t.common(a, b) or t.INT
    scaled = (name in ("*", "//") and (a, b) == (t.DURATION, t.INT)) or (
        name == "*" and (a, b) == (t.INT, t.DURATION)
    )
    return t.DURATION if scaled else t.INT


def _on_lists(scope: Scope, name: str, a: Expr, b: Expr, span: Span) -> Expr:
    sets = [side.type.is_set for side in (a, b) if isinstance(side.type, t.List)]
    if name == "*" and sets == [False]:
        items, times = (a, b) if isinstance(a.type, t.List) else (b, a)
        return functions.prelude(scope, "repeat", [items, values.convert(times, t.INT)], span)
    if name == "+" and sets == [False, False]:
        return functions.prelude(scope, "concatenate", values.unify([a, b]), span)
    if name in _SET_OPERATORS and sets == [True, True]:
        return functions.prelude(scope, _SET_OPERATORS[name], values.unify([a, b]), span)
    raise Fault(span, f"`{name}` does not work on {t.described(a.type)} and {t.described(b.type)}")


def unary(name: str, a: Expr, span: Span) -> Expr:
    a = values.number(a)
    if name == "~":
        return Op(t.INT, span, Opcode.BIT_XOR, [values.convert(a, t.INT), whole(-1, span)])
    if name == "-" and isinstance(a, Const) and isinstance(a.value, int | float):
        return Const(a.type, span, -a.value)
    return Op(a.type, span, Opcode.NEGATE, [a]) if name == "-" else a


def compare(scope: Scope, name: str, a: Expr, b: Expr, span: Span) -> Expr:
    scope.top.spend(span, 1)
    if name in ("in", "not in"):
        found = _member(scope, a, values.plain(values.present(b)), span)
        return found if name == "in" else Op(t.BOOL, span, Opcode.NOT, [found])
    if t.common(values.plain(a).type, values.plain(b).type) is None:
        hint = "text goes in quotes" if a.type in t.TEXTS or b.type in t.TEXTS else ""
        raise Fault(span, f"cannot compare {t.described(a.type)} with {t.described(b.type)}", hint)
    if t.NONE in (a.type, b.type) and not scope.prelude_call:
        return _compare_with_none(name, b if a.type == t.NONE else a, span)
    if name not in ("==", "!="):
        a, b = values.present(a), values.present(b)
    a, b = values.unify([a, b])
    if isinstance(t.required(a.type), t.Map):
        raise Fault(span, "maps cannot be compared", "compare `sorted(m.items())`")
    if isinstance(a.type, t.Optional) and t.is_object(a.type):
        a, b = (values.retyped(side, t.held_as(side.type)) for side in (a, b))
    if a.type == t.BOOL:
        a, b = values.number(a), values.number(b)
    if not t.is_object(a.type):
        return Op(t.BOOL, span, Opcode(name), [a, b])
    if name == "!=":
        return Op(t.BOOL, span, Opcode.NOT, [compare(scope, "==", a, b, span)])
    if isinstance(a.type, t.Record):
        return _compare_fields(scope, name, a, b, span)
    if name == "==":
        return functions.prelude(scope, "equal", [a, b], span)
    if isinstance(a.type, t.List) and a.type.is_set:
        relation = "subset" if "=" in name else "proper_subset"
        return functions.prelude(scope, relation, [a, b] if "<" in name else [b, a], span)
    return Op(t.BOOL, span, Opcode(name), [functions.prelude(scope, "compare", [a, b], span), whole(0, span)])


def _compare_with_none(name: str, value: Expr, span: Span) -> Expr:
    if name not in ("==", "!="):
        raise Fault(span, "`none` has no order", "compare it with `==` or `!=`")
    if not isinstance(value.type, t.Optional) and value.type != t.NONE:
        hint = "a type that allows it is written `T | none`"
        raise Fault(span, f"this compares {t.described(value.type)}, which is never none", hint)
    holds = Op(t.BOOL, span, Opcode(name), values.is_none(value, span).args)
    return values.opaque(holds, span) if name == "!=" or t.is_object(value.type) else holds


def _compare_fields(scope: Scope, name: str, a: Expr, b: Expr, span: Span) -> Expr:
    if name != "==" and not t.is_tuple(a.type):
        hint = "compare one of their fields; to sort, loop over `argsort(x.size for x in xs)`"
        if isinstance(a.type, t.Record) and not a.type.name:
            hint = "order the loop with `argsort`: `[{...} for x in argsort(x.size for x in xs)]`"
        raise Fault(span, f"`{a.type}` records have no order", hint)
    lets: list[Let] = []
    pairs = [*zip(values.fields(values.hold(a, lets)), values.fields(values.hold(b, lets)), strict=True)]
    if name == "==":
        return block(lets, test(Opcode.AND, *(compare(scope, "==", x, y, span) for x, y in pairs)), span)

    def earlier(rest: Expr, pair: tuple[Expr, Expr]) -> Expr:
        return test(Opcode.IF, compare(scope, "==", *pair, span), rest, compare(scope, name, *pair, span))

    return block(lets, reduce(earlier, pairs[-2::-1], compare(scope, name, *pairs[-1], span)), span)


def _member(scope: Scope, item: Expr, among: Expr, span: Span) -> Expr:
    lets: list[Let] = []
    is_sorted = isinstance(among.type, t.List) and among.type.is_set
    if isinstance(item.type, t.Optional) and (is_sorted or isinstance(among.type, t.Map)):
        item = values.hold(item, lets)
        there = test(Opcode.NOT, values.is_none(item, span))
        return block(lets, test(Opcode.AND, there, _member(scope, values.present(item), among, span)), span)
    if isinstance(among.type, t.Map):
        return maps.Lookup(scope, among, item, span).found()
    if t.is_tuple(among.type):
        item = values.hold(item, lets)
        options = values.fields(values.hold(among, lets))
        return block(lets, test(Opcode.OR, *(compare(scope, "==", item, x, span) for x in options)), span)
    if not isinstance(among.type, t.List):
        raise Fault(among.span, f"`in` needs a list, a set or a map, but this is {t.described(among.type)}")
    return functions.prelude(scope, "has" if among.type.is_set else "contains", [among, item], span)
