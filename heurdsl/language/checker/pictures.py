"""Checks `output` and `picture` declarations."""

from __future__ import annotations

from heurdsl.base.errors import did_you_mean
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.spec import Picture, PictureKind

# For each kind: the roles that it needs, and those that it takes.
ROLES: dict[PictureKind, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "gantt": (("lane", "start", "end"), ("label", "color")),
    "paths": (("x", "y"), ("group", "label", "via")),
    "loops": (("x", "y"), ("group", "label", "via")),
    "grid": (("row", "column"), ("label", "color")),
}


def check_output(scope: Scope, node: s.Output) -> None:
    if node.name in scope.top.model.outputs:
        raise Fault(node.name, f"there is already an output `{node.name}`")
    value = scope.value(node.rows)
    if not _columns(value.type):
        hint = "as in `[{item: i, weight: weight[i]} for i in chosen]`"
        raise Fault(node.rows, f"an output is a list of rows, but this is {t.described(value.type)}", hint)
    scope.top.model.outputs[str(node.name)] = value


def _columns(rows: t.Type) -> dict[str, t.Type]:
    row = rows.item if isinstance(rows, t.List) else None
    return dict(zip(row.fields, row.types, strict=False)) if isinstance(row, t.Record) else {}


def check_picture(scope: Scope, node: s.Picture) -> None:
    table, model = node.output, scope.top.model
    kind = next((each for each in ROLES if each == node.kind), None)
    if kind is None:
        hint = "use " + ", ".join(f"`{each}`" for each in ROLES)
        raise Fault(node.kind, f"there is no picture `{node.kind}`", hint)
    if table not in model.outputs:
        message = "" if scope.top.faults else f"there is no output `{table}`"
        raise Fault(table, message, did_you_mean(table, model.outputs))
    columns, (needed, optional) = _columns(model.outputs[table].type), ROLES[kind]
    picture = Picture(kind, str(table), {}, None)
    for role, value in ((each.name, each.value) for each in node.roles):
        if role not in needed + optional:
            raise Fault(role, f"a `{kind}` picture has no `{role}`", "it has " + ", ".join(needed + optional))
        if role == "via":
            picture.via = scope.value(value, t.Record("", (), (t.FLOAT, t.FLOAT)))
            continue
        column = model.source.quote(value.span).strip("\"'")
        if column not in columns:
            raise Fault(value, f"`{table}` has no column `{column}`", did_you_mean(column, columns))
        if role in ("start", "end", "x", "y") and columns[column] not in t.NUMBERS:
            raise Fault(value, f"`{role}` needs a column of numbers or times")
        if role in ("row", "column") and (
            t.is_object(columns[column]) or isinstance(columns[column], t.Optional)
        ):
            raise Fault(
                value, f"`{role}` needs a column of single values, but this is {t.described(columns[column])}"
            )
        picture.roles[str(role)] = column
    for name in needed:
        if name not in picture.roles:
            raise Fault(node.kind, f"a `{kind}` picture needs `{name}: column`")
    model.pictures.append(picture)
