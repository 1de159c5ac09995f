"""Checks `input` and `param` declarations."""

from __future__ import annotations

from typing import cast

from heurdsl.base.errors import did_you_mean
from heurdsl.language import expressions, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.inputs import Column, Kind, Scalar, Size, TableInput, ValueInput
from heurdsl.model.source import Fault, Node
from heurdsl.model.tree import Const, Variable


def define(scope: Scope, node: Node) -> Variable:
    if node.data == "table":
        return _table(scope, node)
    model, (name, annotation, default) = scope.top.model, parts(node)
    if node.data == "param":
        type_ = scope.top.type(annotation) if annotation else expressions.check(scope, default).type
        if not isinstance(type_, t.Scalar):
            raise Fault(
                default, "a parameter is one number, time, truth value or text", "use `let` or `input`"
            )
        variable = Variable(str(name), type_, "param", "constant")
        model.params[variable] = _written_out(scope, default, type_)
        return variable
    if parts(annotation)[0] == "table":
        raise Fault(annotation, "a table needs its columns", "as in `table {id: text, weight: int}`")
    item, sizes = scope.top.sized_type(annotation)
    scalar, lists = _readable(item, annotation)
    if sizes and lists:
        raise Fault(annotation, "an input has either sizes or lists", "write `list[list[int]]`")
    is_matrix = len(sizes) == 2 and scalar in t.NUMBERS
    variable = Variable(
        str(name), t.Matrix(scalar) if is_matrix else scope.top.type(annotation), "input", "constant"
    )
    shape = tuple(_size(scope, size) for size in sizes)
    given = _written_out(scope, default, item) if default else None
    model.inputs[variable] = ValueInput(str(name), cast(Kind, scalar.name), shape, lists, given)
    return variable


def field_names(fields: Node) -> tuple[str, ...]:
    names = [parts(field)[0] for field in parts(fields)]
    for i, name in enumerate(names):
        if name in names[:i]:
            raise Fault(name, f"`{name}` is listed twice")
    return tuple(map(str, names))


def _table(scope: Scope, node: Node) -> Variable:
    name, annotation, fields, order = parts(node)
    word, *brackets = parts(annotation)
    if word != "table" or sum(len(parts(bracket)) for bracket in brackets) > 1:
        raise Fault(annotation, "columns belong to a `table` or a `table[size]`")
    columns: list[Column] = []
    types = scope.top.model.columns[str(name)] = {}
    for column, field in zip(field_names(fields), parts(fields), strict=True):
        _, declared, default = parts(field)
        types[column] = scope.top.type(declared)
        columns.append(_column(scope, column, types[column], declared, default))
    keys = parts(order) if order else []
    for key in keys:
        if key not in types:
            raise Fault(key, f"`{name}` has no column `{key}`", did_you_mean(key, types))
        if any(column.refers for column in columns if column.name == key):
            raise Fault(key, "a table cannot be sorted by a column of rows", "use `argsort` in a `let`")
    rows = _size(scope, parts(brackets[0])[0]) if brackets else None
    variable = Variable(str(name), t.Rows(str(name)), "input", "constant")
    scope.top.model.inputs[variable] = TableInput(str(name), tuple(columns), rows, tuple(map(str, keys)))
    return variable


def _column(scope: Scope, name: str, type_: t.Type, declared: Node, default: Node | None) -> Column:
    item, lists = _innermost(type_)
    refers = item.table if isinstance(item, t.Row) else None
    scalar = t.TEXT if refers else _readable(type_, declared)[0]
    if name == "id" and (lists or refers or not t.is_discrete(scalar)):
        raise Fault(declared, "an `id` is text, a label or an int")
    if refers and "id" not in field_names(parts(scope.top.declarations[refers])[2]):
        raise Fault(declared, f"`{refers}` has no column `id` to name its rows by", "add `id: label` to it")
    given = None
    if default and lists:
        if default.data != "list_of" or default.children:
            raise Fault(default, "the default of a list column can only be `[]`")
    elif default and refers:
        raise Fault(default, "a column of rows has no default", f"a cell of `list[{refers}]` may be empty")
    elif default:
        given = _written_out(scope, default, type_)
    return Column(name, cast(Kind, scalar.name), given, lists, refers, may_lack=bool(default and lists))


def _innermost(type_: t.Type) -> tuple[t.Type, int]:
    lists = 0
    while isinstance(type_, t.List) and not type_.is_set:
        type_, lists = type_.item, lists + 1
    return type_, lists


def _readable(type_: t.Type, at: Node) -> tuple[t.Scalar, int]:
    type_, lists = _innermost(type_)
    if not isinstance(type_, t.Scalar):
        raise Fault(at, f"an input cannot hold {t.described(type_)}", "use a table, an array or a list")
    return type_, lists


def _size(scope: Scope, node: Node) -> Size:
    if node.data == "binary" and parts(node)[1] == "*":
        return _size(scope, parts(node)[0]) + _size(scope, parts(node)[2])
    if node.data == "literal" and parts(node)[0].type == "INT":
        return (int(expressions.literal(parts(node)[0], scope.span(node)).value),)
    name = parts(node)[0] if node.data == "name" else None
    variable = scope.top.variable(name) if name else None
    if variable is None or variable.role != "input" or variable.type != t.INT:
        hint = f"declare `input {name}: int`; it is inferred from the data" if name and not variable else ""
        raise Fault(node, "an input's size is a number, an `int` input, or a product of these", hint)
    return (variable.name,)


def _written_out(scope: Scope, node: Node, type_: t.Type) -> Scalar:
    value = expressions.check(scope, node)
    if not isinstance(value, Const):
        raise Fault(node, 'a default is written out, such as `10`, `4h` or `""`', "compute values with `let`")
    values.convert(value, type_)
    if type_ == t.FLOAT:
        return float(value.value)
    return int(value.value) if type_ in t.WHOLE else value.value
