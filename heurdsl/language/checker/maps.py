"""Reduces maps to lists.

A map is held as a record (`types.held_as`). Entry i is `keys[i]` and `values[i]`, in the order of insertion,
and `codes[i]` is its key's hash. A hash shifted right by `shift` is an index of `heads`, negative half of the
time, which gives the first entry of that bucket; `links` gives each next one, and -1 ends the chain. A lookup
is written out where it stands, so that it builds no tuple.
"""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

from heurdsl.language import values
from heurdsl.language.checker import functions
from heurdsl.language.checker.scope import Scope
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Assign, Expr, If, Let, Op, Opcode, Stmt, While, block, test, whole


def empty(type_: t.Map, span: Span) -> Expr:
    held = t.held_as(type_)
    assert isinstance(held, t.Record)
    lists = [Op(each, span, Opcode.LIST, []) for each in held.types[:4]]
    heads = Op(t.List(t.INT), span, Opcode.LIST, [whole(-1, span), whole(-1, span)])
    return values.retyped(Op(held, span, Opcode.MAKE, [*lists, heads, whole(63, span)]), type_)


def entries(of: Expr) -> tuple[Expr, Expr]:
    """The lists of keys and of values."""
    keys, items, *_ = values.fields(_held(of))
    return keys if keys.origin == "constant" else replace(keys, origin="borrowed"), items


def cleared(scope: Scope, of: Expr, span: Span) -> Expr:
    return functions.prelude(scope, "remove_entries", [_held(of)], span)


def _held(of: Expr) -> Expr:
    return values.retyped(of, t.held_as(of.type))


def _parts(key: Expr, lets: list[Let]) -> list[Expr]:
    if not t.is_tuple(key.type):
        return [values.hold(key, lets)]
    is_written = isinstance(key, Op) and key.name == Opcode.MAKE
    items = key.args if isinstance(key, Op) and is_written else values.fields(values.hold(key, lets))
    return [part for item in items for part in _parts(item, lets)]


def _leaves(key: Expr) -> list[Expr]:
    return [leaf for part in values.fields(key) for leaf in _leaves(part)] if t.is_tuple(key.type) else [key]


def _joined(type_: t.Type, parts: list[Expr], span: Span) -> Expr:
    """The inverse of `_parts`. It uses them up."""
    if isinstance(type_, t.Record):
        return values.make_tuple([_joined(each, parts, span) for each in type_.types], span)
    return parts.pop(0)


class Lookup:
    """The search for one key. Each method gives all the code for one use of it."""

    def __init__(self, scope: Scope, of: Expr, key: Expr, span: Span) -> None:
        assert isinstance(of.type, t.Map)
        self.scope, self.type, self.span, self._name = (
            scope,
            of.type,
            span,
            scope.top.model.source.quote(of.span),
        )
        self._before, lets = list[Let](), list[Let]()
        self._record = _held(values.simple(of, self._before))
        keys, self._values, codes, links, heads, shift = values.fields(self._record)
        self._key = _parts(values.convert(key, self.type.key), lets)
        numbers = [values.identity(part, span) for part in self._key]
        code = reduce(lambda a, b: Op(t.INT, span, Opcode.MIX, [a, b]), [*numbers, whole(0, span)])
        self._code = values.hold(code, lets)
        bucket = Op(t.INT, span, Opcode.SHIFT_RIGHT, [self._code, shift])
        self._at = at = values.hold(Op(t.INT, span, Opcode.INDEX, [heads, bucket]), lets)
        self._found = test(Opcode.AT_LEAST, at, whole(0, span))
        if len(numbers) == 1:  # no two numbers have the same hash
            other = test(Opcode.UNEQUAL, values.item_at(codes, at), self._code)
        else:
            theirs = [values.identity(leaf, span) for leaf in _leaves(values.item_at(keys, at))]
            other = test(
                Opcode.OR, *(test(Opcode.UNEQUAL, *pair) for pair in zip(theirs, numbers, strict=True))
            )
        follow = While(
            test(Opcode.AND, self._found, other), [Assign(at, values.item_at(links, at))], brief=True
        )
        self._search: list[Stmt] = [*lets, follow]
        scope.top.spend(span, 10 + 2 * len(numbers))

    def found(self) -> Expr:
        return block([*self._before, *self._search], values.opaque(self._found, self.span))

    def place(self) -> Op:
        """The key's value, which can be assigned to. A missing key is a fault."""
        at = block([*self._search, self._insist()], self._at)
        return values.part(block(self._before, self._values), self.type.value, self.span, Opcode.INDEX, at)

    def get(self, default: Expr) -> Expr:
        chosen = values.either(self._found, self._value(), default, self.span)
        return block([*self._before, *self._search], chosen)

    def put(self, value: Expr) -> list[Stmt]:
        lets: list[Let] = []
        value = values.hold(values.convert(value, self.type.value), lets)
        key = _joined(self.type.key, [*self._key], self.span)
        add = functions.prelude(self.scope, "add_entry", [self._record, key, value, self._code], self.span)
        change = Assign(self._value(), values.stored(value, self._record.origin))
        return [*lets, *self._before, *self._search, If(self._found, [change], [add])]

    def pop(self, default: Expr | None) -> Expr:
        lets: list[Let] = []
        value = values.hold(self._value(), lets)
        remove = functions.prelude(self.scope, "remove_entry", [self._record, self._at], self.span)
        taken = block([*lets, remove], value, self.span)
        if default:
            return block(
                [*self._before, *self._search], values.either(self._found, taken, default, self.span)
            )
        return block([*self._before, *self._search, self._insist()], taken)

    def _value(self) -> Expr:
        return values.part(self._values, self.type.value, self.span, Opcode.INDEX, self._at)

    def _insist(self) -> Stmt:
        shown = _joined(self.type.key, [*map(self._shown, self._key)], self.span)
        name = self._name.replace("{", "{{").replace("}", "}}")
        return If(self._found, [], [values.fail(f"`{name}` has no key {{!r}}", self.span, shown)])

    def _shown(self, part: Expr) -> Expr:
        if isinstance(part.type, t.Row) and (
            id_type := self.scope.top.model.columns[part.type.table].get("id")
        ):
            return Op(id_type, self.span, Opcode.COLUMN, [part], (part.type.table, "id"))
        return part
