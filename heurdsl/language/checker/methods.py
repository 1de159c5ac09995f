"""Checks the methods of lists, sets and maps."""

from __future__ import annotations

from dataclasses import replace

from heurdsl.base.errors import did_you_mean
from heurdsl.language import values
from heurdsl.language.checker import changes, functions, loops, maps
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Expr, Op, Opcode, whole

# Each method's arguments: an item, a position, or many items.
_LIST_METHODS = {
    **{"append": "i", "insert": "pi", "pop": "p", "remove": "i", "extend": "m", "index": "i", "count": "i"},
    **{"clear": "", "reverse": "", "sort": ""},
}
_SET_METHODS = {"add": "i", "discard": "i", "remove": "i", "update": "m", "clear": ""}
_MAP_METHODS = ("get", "pop", "clear", *loops.MAP_VIEWS)


def methods(type_: t.Type) -> tuple[str, ...]:
    type_ = t.required(type_)
    if isinstance(type_, t.List):
        return tuple(_SET_METHODS if type_.is_set else _LIST_METHODS)
    return _MAP_METHODS if isinstance(type_, t.Map) else ()


def members(type_: t.Type) -> tuple[str, ...]:
    """What can follow a dot, apart from fields and columns."""
    return (*(("first", "last") if isinstance(t.required(type_), t.List | t.Rows) else ()), *methods(type_))


def check(scope: Scope, callee: s.Attribute, args: list[s.Expr], span: Span) -> Expr:
    owner, name = values.present(scope.check(callee.owner)), callee.name
    type_ = owner.type
    known = tuple(_LIST_METHODS) if scope.prelude_call else methods(type_)
    if name not in known:
        other = {"add": "append", "append": "add"}.get(name)
        hint = f"write `{other}`" if other in known else did_you_mean(name, known)
        hint = hint or ("it has " + ", ".join(known) if known else "")
        raise Fault(name, f"{t.described(type_)} has no method `{name}`", hint)
    if isinstance(type_, t.Map):
        return _of_map(scope, owner, type_, name, args, span)
    assert isinstance(type_, t.List)
    kinds = (_LIST_METHODS | _SET_METHODS)[name]
    functions.count_arguments(name, args, 0 if name == "pop" else len(kinds), len(kinds), span)
    checked = [_argument(scope, arg, kind, type_) for arg, kind in zip(args, kinds, strict=False)]
    if name not in ("index", "count"):
        changes.check_changeable(scope, owner)
        if name not in ("reverse", "sort"):
            changes.check_resizable(scope, owner)
    keep = owner.origin == "state"
    if name in ("append", "insert"):
        checked[-1] = values.stored(checked[-1], owner.origin)
    if name in ("append", "insert", "clear"):
        return Op(t.NOTHING, span, Opcode(name), [owner, *checked], keep=keep)
    if name == "pop":
        at = checked or [whole(-1, span)]
        return replace(values.part(owner, type_.item, span, Opcode.POP, *at), keep=keep)
    called = "remove_member" if type_.is_set and name == "remove" else name
    return functions.prelude(scope, called, [owner, *checked], span)


def _argument(scope: Scope, node: s.Expr, kind: str, of: t.List) -> Expr:
    if kind == "p":
        return values.position(scope.check(node))
    if kind == "i":
        return scope.value(node, of.item)
    levels, item, _ = loops.generator(scope, node)
    return loops.collect(scope, levels, values.convert(item, of.item), False, scope.span(node))


def _of_map(scope: Scope, owner: Expr, type_: t.Map, name: str, args: list[s.Expr], span: Span) -> Expr:
    functions.count_arguments(name, args, *(0, 0) if name == "clear" else (1, 2), span)
    if name != "get":
        changes.check_changeable(scope, owner)
    if name == "clear":
        return maps.cleared(scope, owner, span)
    lookup, default = maps.Lookup(scope, owner, scope.value(args[0], type_.key), span), None
    if len(args) == 2:
        node = functions.named(args[1], "default")
        default = scope.value(node, type_.value if s.is_empty(node) else None)
    return lookup.get(default or values.none(t.NONE, span)) if name == "get" else lookup.pop(default)
