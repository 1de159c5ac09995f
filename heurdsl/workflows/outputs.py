"""Which output can be a plan, and its columns as whole numbers."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence, Sized

from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Expr, For, Let, Op, Opcode, Variable, block, var, whole


def row_type(model: Model, table: str) -> t.Record:
    rows = model.outputs[table].type
    assert isinstance(rows, t.List) and isinstance(rows.item, t.Record)
    return rows.item


def discrete_columns(model: Model, table: str) -> dict[str, t.Type]:
    """Those that can name something."""
    row = row_type(model, table)
    return {
        name: kind
        for name, kind in zip(row.fields, row.types, strict=True)
        if t.is_discrete(kind.item if isinstance(kind, t.Optional) else kind)
    }


def plan_table(model: Model, output: Mapping[str, Sized]) -> str | None:
    """The longest output that says of something where it goes, which takes two columns."""
    tables = [name for name in model.outputs if len(discrete_columns(model, name)) > 1]
    return max(tables, key=lambda name: len(output.get(name, ())), default=None)


def flattened(model: Model, table: str, columns: Sequence[Sequence[str]]) -> Expr:
    """The output as one list of whole numbers, row by row. Each of `columns` is folded into one number."""
    value, record = model.outputs[table], row_type(model, table)
    span, numbers = value.span, t.List(t.INT)
    rows, flat = var(Variable("", value.type), span), var(Variable("", numbers), span)
    index = var(Variable("", t.INT), span)

    def cell(name: str) -> Expr:
        number = record.fields.index(name)
        kind = t.held_as(record.types[number])
        field = Op(kind, span, Opcode.FIELD, [Op(record, span, Opcode.ITEM, [rows, index])], number)
        return as_number(field)

    body = [Op(t.NOTHING, span, Opcode.APPEND, [flat, folded(*map(cell, names))]) for names in columns]
    return block(
        [
            Let(rows.variable, value),
            Let(flat.variable, Op(numbers, span, Opcode.FILL, [whole(0, span), whole(0, span)])),
            For(index.variable, Op(t.INT, span, Opcode.LEN, [rows]), body),
        ],
        flat,
    )


def as_number(value: Expr) -> Expr:
    return Op(t.INT, value.span, Opcode.INT if value.type == t.BOOL else Opcode.SAME, [value])


def folded(*codes: Expr) -> Expr:
    return functools.reduce(lambda a, b: Op(t.INT, a.span, Opcode.MIX, [a, b]), codes)
