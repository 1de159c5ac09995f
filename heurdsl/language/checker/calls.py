"""Checks calls: of built-in functions, methods, record constructors and the spec's own functions."""

from __future__ import annotations

from heurdsl.base.errors import did_you_mean
from heurdsl.language import hints, values
from heurdsl.language.checker import functions, loops, methods, operators, reductions, stated_types
from heurdsl.language.checker.reductions import EXTREMES, REDUCTIONS
from heurdsl.language.checker.scope import Scope, Want
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.faults import MATH
from heurdsl.model.source import Span
from heurdsl.model.tree import Const, Expr, Let, Op, Opcode, block

_MATH = tuple(map(str, MATH))
_OF_ONE_VALUE = ("len", "abs", "floor", "ceil", "round", "int", "float", "bool", "time", "duration", "copy")
BUILT_IN = (*EXTREMES, *REDUCTIONS, "next", *_OF_ONE_VALUE, *_MATH, *loops.SEQUENCES)


def check(scope: Scope, node: s.Call, want: Want) -> Expr:
    callee, args, span = node.callee, node.args, scope.span(node)
    if isinstance(callee, s.Attribute):
        if callee.name in loops.MAP_VIEWS:
            return reductions.reduction(scope, "list", node, span)
        return methods.check(scope, callee, args, span)
    if not isinstance(callee, s.Name):
        raise Fault(callee, "only a function can be called", "is an operator missing?")
    name = callee.word
    if declared := functions.overridden(scope, name):
        if isinstance(declared, s.Record):
            return _construct(scope, declared, args, span)
        return functions.call(scope, declared, args, span)
    if scope.prelude_call and name in ("fail", "empty"):
        first, *rest = map(scope.check, args)
        if isinstance(first.type, t.List):
            return Op(t.List(first.type.item, first.type.is_set), span, Opcode.LIST, [])
        assert isinstance(first, Const)
        return values.fail(str(first.value), span, *rest)
    if name in loops.SEQUENCES:
        return reductions.reduction(scope, "list", node, span)
    if name in EXTREMES:
        return reductions.extreme(scope, str(name), args, span)
    if name == "next":
        return reductions.first(scope, args, span)
    if name in ("list", "set") and not args and isinstance(want, t.List):
        return values.empty(want.item, name == "set", span)
    if name == "round" and len(args) == 2:
        return _round_to(scope, args, span)
    if name not in BUILT_IN:
        known = [*BUILT_IN, *scope.top.names_of(s.Function, s.Record)]
        hint = hints.NAMES.get(name) or did_you_mean(name, known)
        if name in scope.visible() or name in scope.top.declarations:
            hint = "to index it, write `[...]`"
        raise Fault(name, f"there is no function `{name}`", hint)
    functions.count_arguments(name, args, *(2, 2) if name == "atan2" else (1, 1), span)
    if name in REDUCTIONS:
        return reductions.reduction(scope, name, args[0], span)
    if name in _MATH:
        return Op(t.FLOAT, span, Opcode(name), [scope.value(arg, t.FLOAT) for arg in args])
    return _of_one_value(str(name), scope.check(args[0]), span)


def _of_one_value(name: str, value: Expr, span: Span) -> Expr:
    if name == "len":
        return values.length(value, span)
    if name == "copy":
        return values.stored(values.plain(value), "local")
    if name == "bool":
        return values.truth(value)
    is_row = isinstance(t.required(value.type), t.Row)
    value = values.position(value) if name == "int" and is_row else values.number(value)
    if name == "abs":
        return Op(value.type, span, Opcode.ABS, [value])
    if name == "float":
        return values.convert(value, t.FLOAT)
    if value.type == t.FLOAT:
        value = Op(t.INT, span, Opcode.ROUND if name in ("time", "duration") else Opcode(name), [value])
    return values.convert(value, t.SCALARS.get(name, value.type))


def _round_to(scope: Scope, args: list[s.Expr], span: Span) -> Expr:
    lets: list[Let] = []
    value = values.hold(scope.value(args[0], t.FLOAT), lets)
    digits = scope.value(args[1], t.INT)
    scale = values.hold(operators.binary(scope, "**", Const(t.FLOAT, span, 10.0), digits, span), lets)
    rounded = Op(t.INT, span, Opcode.ROUND, [operators.binary(scope, "*", value, scale, span)])
    return block(lets, operators.binary(scope, "/", rounded, scale, span))


def _construct(scope: Scope, declared: s.Record, args: list[s.Expr], span: Span) -> Expr:
    record = stated_types.record(scope, declared)
    functions.count_arguments(record.name, args, 0, len(record.fields), span)
    given: dict[str, Expr] = {}
    for field, arg in zip(record.fields, args, strict=False):
        if isinstance(arg, s.Keyword):
            if arg.name not in record.fields:
                hint = did_you_mean(arg.name, record.fields)
                raise Fault(arg.name, f"`{record}` has no field `{arg.name}`", hint)
            field, arg = arg.name, arg.value
        if field in given:
            raise Fault(arg, f"`{field}` is given twice")
        given[field] = scope.value(arg, record.types[record.fields.index(field)])
    for each, type_ in zip(declared.fields, record.types, strict=True):
        if each.name not in given:
            if each.default is None:
                raise Fault(span, f"this `{record}` lacks its `{each.name}`", "give it, or declare a default")
            given[each.name] = scope.outermost().value(each.default, type_)
    return values.make(record, [given[field] for field in record.fields], span)
