"""Checks calls: built-in functions, methods of lists and sets, and record constructors."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

from lark import Token

from heurdsl.base.errors import did_you_mean
from heurdsl.language import expressions, functions, habits, loops, operators, statements, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.faults import MATH
from heurdsl.model.source import Fault, Node, Span
from heurdsl.model.tree import Const, Expr, Let, Op, block, exists, test, whole

_EXTREMES = ("min", "max", "argmin", "argmax")
_REDUCTIONS = ("sum", "any", "all", "list", "set", "sorted", "argsort")
_OF_ONE_VALUE = ("len", "abs", "floor", "ceil", "round", "int", "float", "bool", "time", "duration", "copy")
BUILT_IN = (*_EXTREMES, *_REDUCTIONS, *_OF_ONE_VALUE, *MATH, *loops.SEQUENCES)

# Each method's arguments: an item, a position, or many items.
_LIST_METHODS = {
    **{"append": "i", "insert": "pi", "pop": "p", "remove": "i", "extend": "m", "index": "i", "count": "i"},
    **{"clear": "", "reverse": "", "sort": ""},
}
_SET_METHODS = {"add": "i", "discard": "i", "remove": "i", "update": "m", "clear": ""}


def check(scope: Scope, node: Node, want: t.Type | None) -> Expr:
    (callee, *args), span = parts(node), scope.span(node)
    if callee.data == "attribute":
        return _method(scope, expressions.check(scope, parts(callee)[0]), parts(callee)[1], args, span)
    if callee.data != "name":
        raise Fault(callee, "only a function can be called", "is an operator missing?")
    name = parts(callee)[0]
    if declared := functions.overridden(scope, name):
        if declared.data == "record":
            return _construct(scope, declared, args, span)
        return functions.call(scope, declared, args, span)
    if scope.prelude_call and name in ("fail", "empty"):
        first, *rest = [expressions.check(scope, arg) for arg in args]
        if isinstance(first, Const):
            return Op(t.NOTHING, span, "fail", rest, first.value)
        return Op(first.type, span, "list", [])
    if name in loops.SEQUENCES:
        return _reduction(scope, "list", node, None, span)
    if name in _EXTREMES:
        return _extreme(scope, str(name), args, span)
    if name in ("list", "set") and not args and isinstance(want, t.List):
        return loops.empty(want.item, name == "set", span)
    if name == "round" and len(args) == 2:
        return _round_to(scope, args, span)
    if name not in BUILT_IN:
        known = [*BUILT_IN, *(n for n in scope.top.declarations if scope.top.declared(n, "fn", "record"))]
        is_value = name in scope.visible() or name in scope.top.declarations
        hint = (
            "to index it, write `[...]`" if is_value else habits.NAMES.get(name) or did_you_mean(name, known)
        )
        raise Fault(name, f"there is no function `{name}`", hint)
    functions.count_arguments(name, args, *(2, 2) if name == "atan2" else (1, 1), span)
    if name in _REDUCTIONS:
        return _reduction(scope, name, args[0], want, span)
    if name in MATH:
        return Op(t.FLOAT, span, str(name), [expressions.value(scope, arg, t.FLOAT) for arg in args])
    return _of_one_value(str(name), expressions.check(scope, args[0]), span)


def _of_one_value(name: str, value: Expr, span: Span) -> Expr:
    if name == "len":
        return values.length(value, span)
    if name == "copy":
        return values.stored(values.plain(value), "local")
    if name == "bool":
        return values.truth(value)
    value = (
        values.position(value) if name == "int" and isinstance(value.type, t.Row) else values.number(value)
    )
    if name == "abs":
        return Op(value.type, span, name, [value])
    if name == "float":
        return values.convert(value, t.FLOAT)
    if value.type == t.FLOAT:
        value = Op(t.INT, span, "round" if name in ("time", "duration") else name, [value])
    return values.convert(value, t.SCALARS.get(name, value.type))


def _round_to(scope: Scope, args: list[Node], span: Span) -> Expr:
    lets: list[Let] = []
    value = values.hold(expressions.value(scope, args[0], t.FLOAT), lets)
    digits = expressions.value(scope, args[1], t.INT)
    scale = values.hold(operators.binary(scope, "**", Const(t.FLOAT, span, 10.0), digits, span), lets)
    rounded = Op(t.INT, span, "round", [operators.binary(scope, "*", value, scale, span)])
    return block(lets, operators.binary(scope, "/", rounded, scale, span))


def _reduction(scope: Scope, name: str, over: Node, want: t.Type | None, span: Span) -> Expr:
    levels, item, where = loops.generator(scope, over)
    if name == "sum":
        return loops.total(levels, item, span)
    if name == "any":
        return exists(levels, values.truth(item), span)
    if name == "all":
        return Op(t.BOOL, span, "not", [exists(levels, test("not", values.truth(item)), span)])
    if name == "argsort":
        return loops.arrange(scope, levels, item, where, span)
    listed = loops.collect(scope, levels, item, name == "set", span)
    return functions.prelude(scope, "sorted_list", [listed], span) if name == "sorted" else listed


def _extreme(scope: Scope, name: str, args: list[Node], span: Span) -> Expr:
    default = None
    if len(args) == 2 and args[1].data == "keyword" and parts(args[1])[0] == "default":
        default = expressions.value(scope, parts(args.pop())[1])
    functions.count_arguments(name, args, 1, 1 if name.startswith("arg") else 30, span)
    if len(args) == 1:
        levels, key, where = loops.generator(scope, args[0])
        return loops.extreme(scope, name, levels, key, where if "arg" in name else None, default, span)

    def pick(a: Expr, b: Expr) -> Expr:
        if a.type in t.NUMBERS:
            return Op(a.type, span, name, [a, b])
        lets: list[Let] = []
        a, b = values.hold(a, lets), values.hold(b, lets)
        better = operators.compare(scope, "<" if name == "min" else ">", b, a, span)
        return block(lets, Op(a.type, span, "if", [better, b, a], origin="borrowed"))

    return reduce(pick, values.unify([expressions.check(scope, arg) for arg in args]))


def _method(scope: Scope, owner: Expr, name: Token, args: list[Node], span: Span) -> Expr:
    type_ = owner.type
    if not isinstance(type_, t.List):
        raise Fault(name, f"{t.described(type_)} has no method `{name}`")
    methods = _SET_METHODS if type_.is_set and not scope.prelude_call else _LIST_METHODS
    if name not in methods:
        hint = {"add": "write `append`", "append": "write `add`"}.get(name) or did_you_mean(name, methods)
        raise Fault(
            name, f"{t.described(type_)} has no method `{name}`", hint or "it has " + ", ".join(methods)
        )
    kinds = methods[name]
    functions.count_arguments(name, args, 0 if name == "pop" else len(kinds), len(kinds), span)
    checked = [_argument(scope, arg, kind, type_) for arg, kind in zip(args, kinds, strict=False)]
    if name not in ("index", "count"):
        statements.check_changeable(scope, owner)
    keep = owner.origin == "state"
    if name in ("append", "insert"):
        checked[-1] = values.stored(checked[-1], owner.origin)
    if name in ("append", "insert", "clear"):
        return Op(t.NOTHING, span, str(name), [owner, *checked], keep=keep)
    if name == "pop":
        return replace(
            values.part(owner, type_.item, span, "pop", *(checked or [whole(-1, span)])), keep=keep
        )
    called = "remove_member" if type_.is_set and name == "remove" else name
    return functions.prelude(scope, called, [owner, *checked], span)


def _argument(scope: Scope, node: Node, kind: str, of: t.List) -> Expr:
    if kind == "p":
        return values.position(expressions.check(scope, node))
    if kind == "i":
        return expressions.value(scope, node, of.item)
    levels, item, _ = loops.generator(scope, node)
    return loops.collect(scope, levels, values.convert(item, of.item), False, scope.span(node))


def _construct(scope: Scope, declared: Node, args: list[Node], span: Span) -> Expr:
    record = scope.top.record(declared)
    functions.count_arguments(record.name, args, 0, len(record.fields), span)
    given: dict[str, Expr] = {}
    for field, arg in zip(record.fields, args, strict=False):
        if arg.data == "keyword":
            field, arg = parts(arg)
            if field not in record.fields:
                raise Fault(field, f"`{record}` has no field `{field}`", did_you_mean(field, record.fields))
        if field in given:
            raise Fault(arg, f"`{field}` is given twice")
        given[field] = expressions.value(scope, arg, record.types[record.fields.index(field)])
    for field_node, type_ in zip(parts(parts(declared)[1]), record.types, strict=True):
        field, _, default = parts(field_node)
        if field not in given:
            if default is None:
                raise Fault(span, f"this `{record}` lacks its `{field}`", "give it, or declare a default")
            given[field] = expressions.value(Scope(scope.top), default, type_)
    return values.make(record, [given[field] for field in record.fields], span)
