"""Checks `input` and `param` declarations."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from heurdsl.base.errors import did_you_mean
from heurdsl.language import values
from heurdsl.language.checker import literals, stated_types
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.inputs import Column, Kind, Scalar, Size, TableInput, ValueInput
from heurdsl.model.tree import Const, Variable


def param(scope: Scope, node: s.Param) -> Variable:
    type_ = stated_types.type_of(scope, node.type) if node.type else scope.check(node.default).type
    if type_ not in t.SCALARS.values():
        raise Fault(
            node.default, "a parameter is one number, time, truth value or text", "use `let` or `input`"
        )
    variable = Variable(str(node.name), type_, "param", "constant")
    scope.top.model.params[variable] = _written_out(scope, node.default, type_)
    return variable


def value(scope: Scope, node: s.Input) -> Variable:
    if _table_sizes(node.type) is not None:
        raise Fault(node.type, "a table needs its columns", "as in `table {id: text, weight: int}`")
    item, sizes = stated_types.sized_type(scope, node.type)
    scalar, lists = _readable(item, node.type)
    if sizes and lists:
        raise Fault(node.type, "an input has either sizes or lists", "write `list[list[int]]`")
    shape, axes, type_ = tuple(_axis_size(scope, size) for size in sizes), list[t.Axis | None](), item
    for size in reversed(sizes):
        name = stated_types.counted_table(scope, size)
        axes.insert(0, t.Axis(name, strict=True) if name else None)
        type_ = t.List(type_, axis=axes[0])
        values.within_limits(type_, node.type.span)
    if len(sizes) == 2 and scalar in t.NUMBERS:
        type_ = t.Matrix(scalar, (axes[0], axes[1]))
    variable = Variable(str(node.name), type_, "input", "constant")
    given = _written_out(scope, node.default, item) if node.default else None
    scope.top.model.inputs[variable] = ValueInput(
        str(node.name), cast(Kind, scalar.name), shape, lists, given
    )
    return variable


def table(scope: Scope, node: s.TableInput) -> Variable:
    name, sizes = str(node.name), _table_sizes(node.type)
    if sizes is None or len(sizes) > 1:
        raise Fault(node.type, "columns belong to a `table` or a `table[size]`")
    columns: list[Column] = []
    types = scope.top.model.columns[name] = {}
    for column, field in zip(stated_types.field_names(node.fields), node.fields, strict=True):
        types[column] = stated_types.type_of(scope, field.type)
        columns.append(_column(scope, field, types[column]))
    for key in node.order:
        if key not in types:
            raise Fault(key, f"`{name}` has no column `{key}`", did_you_mean(key, types))
        if any(column.refers for column in columns if column.name == key):
            raise Fault(key, "a table cannot be sorted by a column of rows", "use `argsort` in a `let`")
    rows = _size(scope, sizes[0]) if sizes else None
    variable = Variable(name, t.Rows(name), "input", "constant")
    scope.top.model.inputs[variable] = TableInput(name, tuple(columns), rows, tuple(map(str, node.order)))
    return variable


def _table_sizes(node: s.Expr) -> list[s.Expr] | None:
    sizes: list[s.Expr] = []
    while isinstance(node, s.Index):
        sizes, node = sizes + node.subscripts, node.owner
    return sizes if s.word_of(node) == "table" else None


def _column(scope: Scope, field: s.Field, type_: t.Type) -> Column:
    (item, lists), default = _innermost(type_), field.default
    refers = item.table if isinstance(item, t.Row) else None
    scalar = t.TEXT if refers else _readable(type_, field.type)[0]
    if field.name == "id" and (lists or refers or not t.is_discrete(scalar)):
        raise Fault(field.type, "an `id` is text, a label or an int")
    other = scope.top.declarations.get(refers or "")
    if isinstance(other, s.TableInput) and "id" not in stated_types.field_names(other.fields):
        raise Fault(field.type, f"`{refers}` has no column `id` to name its rows by", "add `id: label` to it")
    column = Column(str(field.name), cast(Kind, scalar.name), lists=lists, refers=refers)
    if default is None:
        return column
    if refers and not (lists and isinstance(default, s.Items) and not default.items):
        hint = (
            "the default of a list of rows is `[]`" if lists else f"a cell of `list[{refers}]` may be empty"
        )
        raise Fault(default, "a column of rows has no default", hint)
    if lists:
        return replace(column, may_lack=True, items=_listed(scope, default, scalar, lists))
    return replace(column, default=_written_out(scope, default, type_))


def _listed(scope: Scope, node: s.Expr, item: t.Type, lists: int) -> tuple[object, ...]:
    if not isinstance(node, s.Items) or node.is_set:
        raise Fault(node, "the default of a list column is written out, such as `[]` or `[1, 2]`")
    if lists == 1:
        return tuple(_written_out(scope, each, item) for each in node.items)
    return tuple(_listed(scope, each, item, lists - 1) for each in node.items)


def _innermost(type_: t.Type) -> tuple[t.Type, int]:
    lists = 0
    while isinstance(type_, t.List) and not type_.is_set:
        type_, lists = type_.item, lists + 1
    return type_, lists


def _readable(type_: t.Type, at: s.Expr) -> tuple[t.Scalar, int]:
    type_, lists = _innermost(type_)
    if not isinstance(type_, t.Scalar):
        hint = "use a table, an array or a list"
        if isinstance(type_, t.Optional):
            hint = "for what the data may lack, give a default, or use a list that may be empty"
        raise Fault(at, f"an input cannot hold {t.described(type_)}", hint)
    return type_, lists


def _axis_size(scope: Scope, node: s.Expr) -> Size:
    name = s.word_of(node)
    variable = scope.lookup(name) if name else None
    declared = scope.top.model.inputs.get(variable) if variable else None
    if not isinstance(declared, TableInput):
        return _size(scope, node)
    if declared.sorted_by:
        raise Fault(node, f"`{name}` is sorted, so its rows do not match this input's order", "use a column")
    if declared.rows is None:
        hint = f"declare `input n: int` and `input {name}: table[n] {{...}}`"
        raise Fault(node, f"to be the axis of an input, `{name}` needs a size", hint)
    return declared.rows


def _size(scope: Scope, node: s.Expr) -> Size:
    if isinstance(node, s.Binary) and node.operator == "*":
        return _size(scope, node.left) + _size(scope, node.right)
    if isinstance(node, s.Literal) and node.kind == "int":
        return (int(literals.constant(scope, node).value),)
    name = s.word_of(node)
    variable = scope.lookup(name) if name else None
    if variable is None or variable.role != "input" or variable.type != t.INT:
        hint = f"declare `input {name}: int`; it is inferred from the data" if name and not variable else ""
        raise Fault(node, "an input's size is a number, an `int` input, or a product of these", hint)
    return (variable.name,)


def _written_out(scope: Scope, node: s.Expr, type_: t.Type) -> Scalar:
    given = scope.check(node)
    if not isinstance(given, Const) or given.type == t.NONE:
        raise Fault(node, 'a default is written out, such as `10`, `4h` or `""`', "compute values with `let`")
    values.convert(given, type_)
    if type_ == t.FLOAT:
        return float(given.value)
    return int(given.value) if type_ in t.WHOLE else given.value
