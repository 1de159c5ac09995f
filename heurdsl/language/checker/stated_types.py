"""Reads the types that a spec states."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.base.errors import did_you_mean
from heurdsl.language import hints, values
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span

CONTAINERS = {"list": "list[int]", "set": "set[int]", "tuple": "tuple[int, int]", "map": "map[text, int]"}
TYPE_NAMES = (*t.SCALARS, *CONTAINERS)


def type_of(scope: Scope, node: s.Expr) -> t.Type:
    type_, sizes = sized_type(scope, node)
    for size in reversed(sizes):
        table = counted_table(scope, size)
        type_ = t.List(type_, axis=t.Axis(table, strict=False) if table else None)
        values.within_limits(type_, node.span)
    return type_


def sized_type(scope: Scope, node: s.Expr) -> tuple[t.Type, list[s.Expr]]:
    """`list[int][n, m]` is the item type `list[int]` with the sizes n and m."""
    brackets: list[list[s.Expr]] = []
    while isinstance(node, s.Index):
        brackets.insert(0, node.subscripts)
        node = node.owner
    match node:
        case s.Name(word=name):
            item = _named(scope, name, brackets)
        case s.Tuple():
            item = t.Record("", (), tuple(_inner(scope, each) for each in node.items))
        case s.Binary(operator="|"):
            sides = [side for side in (node.left, node.right) if s.word_of(side) != "none"]
            if len(sides) != 1:
                raise Fault(node, "`|` joins one type with `none`", "as in `int | none`")
            item = t.optional(_inner(scope, sides[0]))
        case _:
            raise Fault(node, "expected a type")
    values.within_limits(item, node.span)
    return item, [size for bracket in brackets for size in bracket]


def counted_table(scope: Scope, size: s.Expr) -> str | None:
    """The table of which a size is the length: `staff`, `len(staff)`, or a top-level name for that."""
    declared = scope.top.declarations.get(s.word_of(size) or "")
    if isinstance(declared, s.Let) and s.word_of(size) not in scope.visible():
        size = declared.value
    if isinstance(size, s.Call) and s.word_of(size.callee) == "len" and len(size.args) == 1:
        size = size.args[0]
    name = str(s.word_of(size) or "")
    is_table = isinstance(scope.top.declarations.get(name), s.TableInput)
    return name if is_table and name not in scope.visible() else None


def record(scope: Scope, node: s.Record) -> t.Record:
    def define() -> t.Record:
        names = field_names(node.fields)
        types = tuple(type_of(scope.outermost(), each.type) for each in node.fields)
        made = t.Record(str(node.name), names, types)
        values.within_limits(made, node.name.span)
        return made

    if node.name not in scope.top.records:
        scope.top.records[str(node.name)] = scope.top.define(node.name, node, define)
    return scope.top.records[node.name]


def field_names(fields: Sequence[s.Field]) -> tuple[str, ...]:
    names = [field.name for field in fields]
    for i, name in enumerate(names):
        if name in names[:i]:
            raise Fault(name, f"`{name}` is listed twice")
    return tuple(map(str, names))


def map_type(key: t.Type, value: t.Type, at: Span) -> t.Map:
    def is_key(type_: t.Type) -> bool:
        if isinstance(type_, t.Record) and t.is_tuple(type_):
            return all(map(is_key, type_.types))
        return t.is_discrete(type_)

    if not is_key(key):
        hint = "use a row, a whole number, text or a tuple of these"
        raise Fault(at, f"the key of a map cannot be {t.described(key)}", hint)
    values.within_limits(t.Map(key, value), at)
    return t.Map(key, value)


def _named(scope: Scope, name: s.Word, brackets: list[list[s.Expr]]) -> t.Type:
    """A container takes the first of `brackets` for itself."""
    top, declared = scope.top, scope.top.declarations.get(name)
    if isinstance(declared, s.Record):
        return record(scope, declared)
    if isinstance(declared, s.TableInput):
        if name not in top.model.columns:  # else it is checked, or one of its own columns asks
            scope.outermost().lookup(name)
        return t.Row(str(name))
    if name in t.SCALARS:
        return t.SCALARS[name]
    if name not in CONTAINERS:
        known = [*TYPE_NAMES, *top.names_of(s.Record, s.TableInput)]
        hint = "write `T | none`" if name == "none" else hints.TYPES.get(name) or did_you_mean(name, known)
        raise Fault(name, f"there is no type `{name}`", hint)
    count = len(brackets[0]) if brackets else 0
    if not (count > 1 if name == "tuple" else count == 1 + (name == "map")):
        raise Fault(name, f"say what the {name} holds", f"as in `{CONTAINERS[name]}`")
    nodes = brackets.pop(0)
    items = [_inner(scope, each) for each in nodes]
    if name == "tuple":
        return t.Record("", (), tuple(items))
    if name == "map":
        return map_type(items[0], items[1], nodes[0].span)
    return values.empty(items[0], name == "set", name.span).type


def _inner(scope: Scope, node: s.Expr) -> t.Type:
    type_, sizes = sized_type(scope, node)
    if sizes:
        raise Fault(sizes[0], "a type inside another has no size", "write `list[...]`")
    return type_
